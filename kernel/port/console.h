/* The console: line 0, which carries port 0 and the log that report() writes. */
#pragma once

#include "kernel/port/ccb.h"

struct ccb *console_ccb(void);

/* From now on report() returns only when its line has been sent, and needs no interrupts. */
void console_poll_from_now(void);
