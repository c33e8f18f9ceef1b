/* A printer at the end of a serial line, with XON/XOFF flow control.
 *
 * The output task fills a ring and the line's interrupt empties it. After an XOFF, no more leaves
 * than the UART already holds: 16 bytes on a 16550. */
#include "drivers/printer/serial_printer.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/rex/clock.h"
#include "kernel/rex/interrupt.h"
#include "kernel/rex/task.h"
#include "lib/text.h"

#define RING_SIZE    (2 * KIB)
#define DEFAULT_BAUD 9600
#define XON          0x11
#define XOFF         0x13

struct serial_printer {
    struct printer printer;
    struct line *line;
    uint32_t baud; /* 0 until the first job */
    struct event progress;
    /* Shared with the interrupt handler. The counts never wrap. */
    bool stopped;
    size_t filled;
    size_t sent;
    uint8_t ring[RING_SIZE];
};

static struct serial_printer *serial_of(struct printer *printer)
{
    return OWNER_OF(printer, struct serial_printer, printer);
}

/* With interrupts off. Goes on until the line refuses, as only then is on_room() certain. */
static void send_more(void *user)
{
    struct serial_printer *port = user;

    while (!port->stopped && port->sent < port->filled) {
        size_t place = port->sent % RING_SIZE;
        size_t length = MIN(port->filled - port->sent, RING_SIZE - place);
        size_t count = port->line->ops->send(port->line, port->ring + place, length);

        port->sent += count;
        if (count < length)
            break;
    }
    if (port->filled - port->sent <= RING_SIZE / 2)
        event_raise(&port->progress);
}

static void hear(void *user, uint8_t byte)
{
    struct serial_printer *port = user;

    if (byte == XON || byte == XOFF) {
        port->stopped = byte == XOFF;
        send_more(port);
    }
}

static bool serial_is_present(struct printer *printer)
{
    struct serial_printer *port = serial_of(printer);

    return !port->line->user || port->line->user == port;
}

static enum status serial_open(struct printer *printer, const struct queue_config *queue)
{
    struct serial_printer *port = serial_of(printer);
    struct line *line = port->line;
    uint32_t baud = queue->baud ? queue->baud : DEFAULT_BAUD;

    if (!serial_is_present(printer))
        return ERR_BUSY;
    if (baud != port->baud)
        TRY(line->ops->set_baud(line, baud));
    port->baud = baud;

    bool were_on = interrupts_off();
    line->user = port;
    line->on_byte = hear;
    line->on_room = send_more;
    interrupts_restore(were_on);
    return OK;
}

/* Puts what fits in one piece into the ring, and says how much. */
static size_t fill(struct serial_printer *port, const uint8_t *bytes, size_t length)
{
    bool were_on = interrupts_off();
    size_t place = port->filled % RING_SIZE;
    size_t room = MIN(RING_SIZE - (port->filled - port->sent), RING_SIZE - place);
    size_t count = MIN(length, room);

    memcpy(port->ring + place, bytes, count);
    port->filled += count;
    if (count > 0)
        send_more(port);
    interrupts_restore(were_on);
    return count;
}

static enum status serial_write(struct printer *printer, const uint8_t *bytes, size_t length,
                                uint64_t deadline, size_t *taken)
{
    struct serial_printer *port = serial_of(printer);

    *taken = 0;
    if (port->line->user != port)
        return ERR_NOT_OPEN;

    for (;;) {
        size_t count = fill(port, bytes + *taken, length - *taken);

        *taken += count;
        if (*taken == length)
            return OK;
        if (clock_now() >= deadline)
            return ERR_NO_ANSWER;
        if (count == 0)
            event_wait(&port->progress, deadline);
        else
            task_yield(); /* a line that is never full must not keep other tasks waiting */
    }
}

static enum status serial_drain(struct printer *printer, uint64_t deadline)
{
    struct serial_printer *port = serial_of(printer);

    for (;;) {
        bool were_on = interrupts_off();
        bool ring_is_empty = port->sent == port->filled;
        bool drained = ring_is_empty && port->line->ops->is_drained(port->line);
        interrupts_restore(were_on);

        uint64_t now = clock_now();
        if (drained)
            return OK;
        if (now >= deadline)
            return ERR_NO_ANSWER;
        /* No interrupt tells when the UART's last byte has left. */
        event_wait(&port->progress, ring_is_empty ? MIN(deadline, now + MILLISECOND) : deadline);
    }
}

static enum printer_state serial_state(struct printer *printer)
{
    return serial_of(printer)->stopped ? PRINTER_OFF_LINE : PRINTER_READY;
}

static const struct printer_ops serial_ops = {
    .open = serial_open,
    .write = serial_write,
    .drain = serial_drain,
    .state = serial_state,
    .is_present = serial_is_present,
};

enum status serial_printer_add(struct line *line, const char *name)
{
    struct serial_printer *port = calloc(1, sizeof *port);
    if (!port)
        return ERR_NO_MEMORY;

    port->printer.ops = &serial_ops;
    port->line = line;
    text_copy(port->printer.name, sizeof port->printer.name, name);
    printer_add(&port->printer);
    return OK;
}
