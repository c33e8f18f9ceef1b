/* The interrupt handler table (INT).
 *
 * There are two levels: the clock can break into a device's handler, but no device can. A handler
 * quiets its device, moves a few bytes at most, and leaves the rest to a task through
 * event_raise(). It may not wait, allocate or report(). */
#pragma once

#include "lib/base.h"

struct interrupt_line {
    uint32_t number; /* ACPI's global system interrupt, which on a GIC is the interrupt ID */
    bool level;      /* else edge */
    bool active_low;
};

/* A line may have several handlers, which are all called. Each says whether its device asked. A
 * line that keeps asking while no handler claims it is switched off. */
enum status interrupt_attach(struct interrupt_line line, bool (*handler)(void *), void *device);

/* Keeps handlers out, for data that a task shares with one. Pairs may nest. */
bool interrupts_off(void);
void interrupts_restore(bool were_on);

/* For the interrupt controller's code: runs the handlers of a line. */
void interrupt_dispatch(uint32_t number);

/* Whether an interrupt that comes now has broken into a handler. */
bool interrupt_is_nested(void);
