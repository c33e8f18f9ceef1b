/* Time since start-up, in nanoseconds. The time of day is in lib/env.h. */
#pragma once

#include "lib/base.h"

#define MICROSECOND 1000UL
#define MILLISECOND (1000 * MICROSECOND)
#define SECOND      (1000 * MILLISECOND)
#define FOREVER     UINT64_MAX

uint64_t clock_now(void);

/* Spins. For the microseconds that a device's signals need, and no longer. */
void clock_delay(uint64_t nanoseconds);

/* Time 0 is `start`, the counter's value at the firmware's hand-over, when it was `day_time`. */
void clock_init(uint64_t ticks_per_second, uint64_t start, uint64_t day_time);

/* Sets the time of day, until the next start. */
void clock_set(uint64_t day_time);

/* Asks for a clock interrupt no later than this. Interrupts must be off. */
void clock_alarm(uint64_t time);
