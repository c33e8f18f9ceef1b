/* The PC's parallel port, in IEEE 1284's compatibility (Centronics) mode.
 *
 * A printer with room takes a byte in microseconds, which is not worth an interrupt. When it stays
 * busy, the task waits for the interrupt of its ACK, and looks again at lengthening intervals,
 * since many ports have no interrupt wired.
 *
 * The printer is never reset: after a power cut of ours, it may still be printing what it has. */
#include <stdio.h>
#include <stdlib.h>

#include "drivers/bus/platform.h"
#include "drivers/printer/printer.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/task.h"

enum {
    DATA,
    STATUS,
    CONTROL,
    REGISTER_COUNT
};

enum {
    STATUS_NO_FAULT = 0x08,
    STATUS_ON_LINE = 0x10,
    STATUS_NO_PAPER = 0x20,
    STATUS_NOT_BUSY = 0x80,
};

enum {
    CONTROL_STROBE = 0x01,
    CONTROL_NO_RESET = 0x04,
    CONTROL_SELECT = 0x08,
    CONTROL_INTERRUPT = 0x10,
    CONTROL_IDLE = CONTROL_NO_RESET | CONTROL_SELECT,
};

#define SIGNAL_TIME   750 /* nanoseconds: the least for data set-up, strobe and data hold */
#define BRIEF_LOOKS   32  /* about a microsecond each */
#define FIRST_PAUSE   (100 * MICROSECOND)
#define LONGEST_PAUSE (100 * MILLISECOND)
#define BYTES_A_TURN  64

struct parallel {
    struct printer printer;
    struct registers registers;
    struct event acknowledged;
    volatile bool listening;
};

static struct parallel *port_of(struct printer *printer)
{
    return OWNER_OF(printer, struct parallel, printer);
}

static enum printer_state state_in(uint8_t status)
{
    if (status & STATUS_NO_PAPER)
        return PRINTER_NO_PAPER;
    if (!(status & STATUS_ON_LINE))
        return PRINTER_OFF_LINE;
    return status & STATUS_NO_FAULT ? PRINTER_READY : PRINTER_FAULT;
}

static bool is_ready_soon(const struct parallel *port)
{
    for (int i = 0; i < BRIEF_LOOKS; i++) {
        uint8_t status = register_read(&port->registers, STATUS);

        if ((status & STATUS_NOT_BUSY) && state_in(status) == PRINTER_READY)
            return true;
    }
    return false;
}

static void listen(struct parallel *port, bool on)
{
    bool were_on = interrupts_off();

    port->listening = on;
    register_write(&port->registers, CONTROL, CONTROL_IDLE | (on ? CONTROL_INTERRUPT : 0));
    interrupts_restore(were_on);
}

static bool parallel_interrupt(void *device)
{
    struct parallel *port = device;

    if (!port->listening)
        return false;
    listen(port, false);
    register_read(&port->registers, STATUS); /* some ports hold the line until this */
    event_raise(&port->acknowledged);
    return true;
}

static bool await_ready(struct parallel *port, uint64_t deadline)
{
    for (uint64_t pause = FIRST_PAUSE; !is_ready_soon(port);
         pause = MIN(2 * pause, LONGEST_PAUSE)) {
        uint64_t now = clock_now();
        if (now >= deadline)
            return false;

        listen(port, true);
        if (!is_ready_soon(port)) /* its ACK may have come just before we listened */
            event_wait(&port->acknowledged, MIN(deadline, now + pause));
        listen(port, false);
    }
    return true;
}

static void strobe(const struct parallel *port, uint8_t byte)
{
    register_write(&port->registers, DATA, byte);
    clock_delay(SIGNAL_TIME);

    bool were_on = interrupts_off(); /* a strobe may last 500 microseconds at most */
    register_write(&port->registers, CONTROL, CONTROL_IDLE | CONTROL_STROBE);
    clock_delay(SIGNAL_TIME);
    register_write(&port->registers, CONTROL, CONTROL_IDLE);
    interrupts_restore(were_on);
    clock_delay(SIGNAL_TIME);
}

static enum status parallel_write(struct printer *printer, const uint8_t *bytes, size_t length,
                                  uint64_t deadline, size_t *taken)
{
    struct parallel *port = port_of(printer);

    for (*taken = 0; *taken < length; ++*taken) {
        if (*taken > 0 && *taken % BYTES_A_TURN == 0) {
            task_yield();
            if (clock_now() >= deadline)
                return ERR_NO_ANSWER;
        }
        if (!await_ready(port, deadline))
            return ERR_NO_ANSWER;
        strobe(port, bytes[*taken]);
    }
    return OK;
}

/* The port has no buffer: a byte that was taken has been strobed. */
static enum status parallel_drain(struct printer *printer, uint64_t deadline)
{
    (void)printer;
    (void)deadline;
    return OK;
}

static enum printer_state parallel_state(struct printer *printer)
{
    return state_in(register_read(&port_of(printer)->registers, STATUS));
}

static const struct printer_ops parallel_ops = {
    .write = parallel_write,
    .drain = parallel_drain,
    .state = parallel_state,
};

static enum status parallel_start(const struct platform_device *device)
{
    static unsigned count;
    struct region region = {device->region.ports, device->region.start, REGISTER_COUNT};
    struct registers registers;

    TRY(registers_claim(&registers, region, 1, 1));

    /* Without a strobe, the printer takes no notice of the data lines. */
    register_write(&registers, CONTROL, CONTROL_IDLE);
    register_write(&registers, DATA, 0);
    if (register_read(&registers, DATA) != 0)
        return ERR_NO_DEVICE;

    struct parallel *port = malloc(sizeof *port);
    if (!port)
        return ERR_NO_MEMORY;
    *port = (struct parallel){.printer.ops = &parallel_ops, .registers = registers};
    snprintf(port->printer.name, sizeof port->printer.name, "parallel:%u", count++);

    /* If this fails, the timed looks do the work. */
    if (device->irq.known)
        interrupt_attach(device->irq.line, parallel_interrupt, port);
    report("%s is at %s %lx", port->printer.name, region_kind(region), region.start);
    printer_add(&port->printer);
    return OK;
}

/* PNP0401 is a port that can also do ECP, and starts in the mode used here. */
PLATFORM_DRIVER(parallel) = {.ids = {"PNP0400", "PNP0401"}, .start = parallel_start};
