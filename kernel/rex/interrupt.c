/* The interrupt handler table: for each line, a chain of the devices that share it. */
#include "kernel/rex/interrupt.h"

#include <stdlib.h>

#include "kernel/arch/arch.h"

#define LINES         1020  /* the most that a GIC has */
#define UNCLAIMED_MAX 10000 /* in a row */

struct handler {
    struct handler *next;
    bool (*handle)(void *device);
    void *device;
};

static struct {
    struct handler *handlers;
    unsigned unclaimed;
} lines[LINES];

static bool in_handler;

enum status interrupt_attach(struct interrupt_line line, bool (*handle)(void *), void *device)
{
    if (line.number >= LINES)
        return ERR_NO_DEVICE;

    struct handler *handler = malloc(sizeof *handler);

    if (!handler)
        return ERR_NO_MEMORY;
    *handler = (struct handler){lines[line.number].handlers, handle, device};

    bool were_on = interrupts_off();
    enum status status = arch_line_enable(line);

    if (status == OK)
        lines[line.number].handlers = handler;
    else
        free(handler);
    interrupts_restore(were_on);
    return status;
}

void interrupt_dispatch(uint32_t number)
{
    bool claimed = false;

    in_handler = true;
    arch_admit_clock(true); /* PUSH */
    for (struct handler *handler = lines[number].handlers; handler; handler = handler->next)
        claimed |= handler->handle(handler->device);
    arch_admit_clock(false); /* POP */
    in_handler = false;
    if (claimed)
        lines[number].unclaimed = 0;
    else if (++lines[number].unclaimed >= UNCLAIMED_MAX)
        arch_line_disable(number);
}

bool interrupt_is_nested(void)
{
    return in_handler;
}
