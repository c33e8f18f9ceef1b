/* What portable code needs from its surroundings, besides memory and discs. The kernel, the boot
 * stage and lib/host each supply these.
 *
 * Kernel tasks give up the CPU only where they wait: in a disc or printer call, or for a lock.
 * Portable code therefore needs a lock only for state that must hold across such a call. */
#pragma once

#include "lib/base.h"

struct task;

/* Something that tasks can wait for. All zeros is a valid event. */
struct event {
    struct task *waiters;
    bool raised;
};

/* Held by one task at a time, and not twice by the same. All zeros is a free lock. */
struct lock {
    bool held;
    struct event freed;
};

void lock_take(struct lock *lock);
void lock_give(struct lock *lock);

/* Runs a long computation that touches no shared state, letting other tasks break in. */
void task_compute(void (*work)(void *), void *argument);

/* Milliseconds since 1970-01-01 00:00 UTC. */
uint64_t time_of_day(void);

/* Tells the operator: one line, given without its line end. */
void report(const char *format, ...) PRINTF_LIKE(1);
