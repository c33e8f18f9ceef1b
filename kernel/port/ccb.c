/* The channel control block: see ccb.h. */
#include "kernel/port/ccb.h"

#include "kernel/rex/interrupt.h"
#include "kernel/rex/task.h"

#define POLL_PATIENCE 10000000 /* tries without progress */

static void transmit(struct ccb *ccb)
{
    while (ccb->line && ccb->sent < ccb->queued) {
        size_t at = ccb->sent % sizeof ccb->output;
        size_t length = MIN(ccb->queued - ccb->sent, sizeof ccb->output - at);
        size_t taken = ccb->line->ops->send(ccb->line, ccb->output + at, length);

        ccb->sent += taken;
        if (taken < length)
            break;
    }
}

static void on_room(void *user)
{
    struct ccb *ccb = user;

    transmit(ccb);
    if (ccb->sent == ccb->queued)
        event_raise(&ccb->changed);
}

/* One place stays empty, so that ccb_unget() finds its byte. */
static void on_byte(void *user, uint8_t byte)
{
    struct ccb *ccb = user;

    if (ccb->received - ccb->consumed < sizeof ccb->input - 1)
        ccb->input[ccb->received++ % sizeof ccb->input] = byte;
    event_raise(&ccb->changed);
}

void ccb_connect(struct ccb *ccb, struct line *line)
{
    bool were_on = interrupts_off();

    ccb->line = line;
    line->user = ccb;
    line->on_byte = on_byte;
    line->on_room = on_room;
    transmit(ccb);
    interrupts_restore(were_on);
}

size_t ccb_room(const struct ccb *ccb)
{
    return sizeof ccb->output - (ccb->queued - ccb->sent);
}

static void queue_byte(struct ccb *ccb, uint8_t byte)
{
    if (ccb_room(ccb) > 0)
        ccb->output[ccb->queued++ % sizeof ccb->output] = byte;
}

static void follow_column(struct ccb *ccb, char c)
{
    if (c == '\n' || c == '\r') {
        ccb->column = 0;
    } else if (c == '\b') {
        while (ccb->column > 0 && (ccb->last_line[--ccb->column] & 0xc0) == 0x80)
            continue;
    } else if (ccb->column < sizeof ccb->last_line) {
        ccb->last_line[ccb->column++] = c;
    }
}

void ccb_put(struct ccb *ccb, const char *text, size_t length)
{
    bool were_on = interrupts_off();

    for (size_t i = 0; i < length; i++) {
        if (text[i] == '\n')
            queue_byte(ccb, '\r');
        queue_byte(ccb, text[i]);
        follow_column(ccb, text[i]);
    }
    transmit(ccb);
    interrupts_restore(were_on);
}

void ccb_drain_by_polling(struct ccb *ccb)
{
    for (long tries = 0; ccb->sent < ccb->queued && tries < POLL_PATIENCE; tries++) {
        size_t before = ccb->sent;

        transmit(ccb);
        if (ccb->sent > before)
            tries = 0;
    }
}

int ccb_get(struct ccb *ccb, uint64_t deadline)
{
    while (ccb->consumed == ccb->received) {
        if (!event_wait(&ccb->changed, deadline))
            return -1;
    }

    bool were_on = interrupts_off();
    uint8_t byte = ccb->input[ccb->consumed++ % sizeof ccb->input];

    interrupts_restore(were_on);
    return byte;
}

void ccb_unget(struct ccb *ccb)
{
    ccb->consumed--;
}
