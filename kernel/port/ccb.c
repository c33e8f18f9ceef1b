/* The channel control block: see ccb.h. */
#include "kernel/port/ccb.h"

#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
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
    if (ccb->port)
        port_set_flag(ccb->port, FLAG_OUTPUT, ccb->sent < ccb->queued);
}

static void on_room(void *user)
{
    struct ccb *ccb = user;

    transmit(ccb);
    if (ccb->port && ccb->sent == ccb->queued)
        event_raise(&ccb->port->changed);
}

size_t ccb_input_room(const struct ccb *ccb)
{
    return sizeof ccb->input - (ccb->received - ccb->consumed);
}

/* A break key gets through even when the ring is full, in place of the last byte. */
static void on_byte(void *user, uint8_t byte)
{
    struct ccb *ccb = user;
    bool may_break = byte == KEY_ESCAPE || byte == CONTROL('C');

    if (ccb_input_room(ccb) == 0 && may_break)
        ccb->received--;
    if (ccb_input_room(ccb) > 0)
        ccb->input[ccb->received++ % sizeof ccb->input] = byte;
    ccb->may_hold_break |= may_break;
    ccb->last_arrival = clock_now();
    if (ccb->port)
        event_raise(&ccb->port->changed);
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

void ccb_abort_output(struct ccb *ccb)
{
    bool were_on = interrupts_off();

    ccb->queued = ccb->sent;
    interrupts_restore(were_on);
}

int ccb_peek(const struct ccb *ccb, size_t ahead)
{
    bool were_on = interrupts_off();
    size_t at = ccb->consumed + ahead;
    int byte = at < ccb->received ? ccb->input[at % sizeof ccb->input] : -1;

    interrupts_restore(were_on);
    return byte;
}

void ccb_skip(struct ccb *ccb, size_t count)
{
    ccb->consumed += count;
    if (ccb->line && ccb->line->ops->input_taken)
        ccb->line->ops->input_taken(ccb->line);
}

static int find_break(struct ccb *ccb, uint64_t *look_again)
{
    int byte;

    for (size_t at = 0; (byte = ccb_peek(ccb, at)) >= 0; at++) {
        int next = ccb_peek(ccb, at + 1);

        if (byte == KEY_ESCAPE && next < 0 && clock_now() < ccb->last_arrival + SEQUENCE_TIME) {
            *look_again = MIN(*look_again, ccb->last_arrival + SEQUENCE_TIME);
            return 0;
        }
        if (byte == CONTROL('C') || (byte == KEY_ESCAPE && next != '[' && next != 'O')) {
            ccb_skip(ccb, at + 1);
            return byte;
        }
    }
    ccb->may_hold_break = false;
    return 0;
}

int ccb_take_break(struct ccb *ccb, uint64_t *look_again)
{
    bool were_on = interrupts_off();
    int key = ccb->may_hold_break ? find_break(ccb, look_again) : 0;

    interrupts_restore(were_on);
    return key;
}
