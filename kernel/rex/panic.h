/* panic() is declared in lib/base.h, and kernel_fault() in arch.h. */
#pragma once

#include "kernel/handover.h"

/* Lets backtraces name their functions. */
void panic_init(const struct handover *handover);

/* Reports a device that has not answered in time. The system goes on. */
void peripheral_error(const char *device, enum status error);
