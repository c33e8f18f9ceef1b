/* Attaches handlers, or polls them when a device has no usable interrupt. */
#include "drivers/bus/irq.h"

#include <stdlib.h>

#include "kernel/rex/clock.h"
#include "kernel/rex/task.h"

#define POLL_PERIOD (2 * MILLISECOND)

struct poll {
    bool (*handler)(void *);
    void *device;
};

static void poll_for_ever(void *argument)
{
    const struct poll *poll = argument;

    for (;;) {
        bool were_on = interrupts_off();
        poll->handler(poll->device);
        interrupts_restore(were_on);
        task_sleep(POLL_PERIOD);
    }
}

enum status irq_attach(struct irq irq, const char *name, bool (*handler)(void *), void *device)
{
    if (irq.known && interrupt_attach(irq.line, handler, device) == OK)
        return OK;

    struct poll *poll = malloc(sizeof *poll);
    if (!poll)
        return ERR_NO_MEMORY;
    *poll = (struct poll){.handler = handler, .device = device};

    enum status status = task_start("POLL", PRIORITY_SYSTEM, poll_for_ever, poll);
    if (status != OK) {
        free(poll);
        return status;
    }
    report("%s has no usable interrupt and is polled", name);
    return OK;
}
