/* What the kernel needs from the subsystem manager. dssm/ supplies it. */
#pragma once

#include "lib/base.h"

struct call;
struct run;

/* Begins to start the catalog's subsystems, and returns at once. */
void subsystems_start(void);

/* Waits for those that SYSTEM READY follows. Whether jobs can be accepted. */
bool subsystems_await_ready(void);

/* Stops those that ask for it, within a few seconds. */
void subsystems_shut_down(void);

/* Passes an SSR that the kernel does not serve to the subsystem that does. `version` is its
 * FUNCTION-VERSION. */
enum status subsystems_call(struct call *call, uint64_t version);

/* Release the running task's connections. Neither waits. */
void subsystems_run_ended(struct run *run);
void subsystems_task_ended(void);
