/* A device's interrupt, which the firmware may or may not have told us about. */
#pragma once

#include "kernel/rex/interrupt.h"

struct irq {
    bool known;
    struct interrupt_line line;
};

/* Attaches the handler to the line. Without a usable line the handler is polled instead, with
 * interrupts off as ever, so that the device is slow and not dead. `name` is for the log. */
enum status irq_attach(struct irq irq, const char *name, bool (*handler)(void *), void *device);
