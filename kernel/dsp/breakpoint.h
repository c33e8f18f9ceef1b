/* DSP's breakpoints. A port has at most one, and only while DSP runs there.
 *
 * Every run has its own copy of the code, so the trapping instruction is planted in runs of that
 * port alone, and is swapped with their pages. The file is never changed. */
#pragma once

#include "lib/base.h"

struct run;

/* For a run that is about to start. */
void breakpoint_plant(struct run *run);

/* For a run that has faulted. If that was at the breakpoint, shows the registers, saves the
 * snapshot, ends the run and returns true. */
bool breakpoint_stop(struct run *run);

/* For a run that has ended. If it was DSP, the port's breakpoint goes with it. */
void debugging_end(struct run *run);
