/* The clock: the CPU's counter, scaled, and one timer that is set only when somebody needs it. */
#include "kernel/rex/clock.h"

#include "kernel/arch/arch.h"
#include "kernel/rex/task.h"

static uint64_t start_ticks;
static uint64_t scale; /* nanoseconds per tick, times 2^32 */
static uint64_t day_time_at_start;
static uint64_t alarm_time = FOREVER;

void clock_init(uint64_t ticks_per_second, uint64_t start, uint64_t day_time)
{
    scale = (SECOND << 32) / ticks_per_second;
    start_ticks = start;
    day_time_at_start = day_time;
}

uint64_t clock_now(void)
{
    return (unsigned __int128)(arch_ticks() - start_ticks) * scale >> 32;
}

uint64_t time_of_day(void)
{
    return day_time_at_start + clock_now() / MILLISECOND;
}

void clock_set(uint64_t day_time)
{
    day_time_at_start = day_time - clock_now() / MILLISECOND;
}

void clock_delay(uint64_t nanoseconds)
{
    uint64_t end = clock_now() + nanoseconds;

    while (clock_now() < end)
        continue;
}

/* Most deadlines are never reached, so an alarm is never taken back: that would cost more than
 * the odd interrupt with nothing to do. */
void clock_alarm(uint64_t time)
{
    if (time >= alarm_time)
        return;

    uint64_t now = clock_now();

    alarm_time = time;
    arch_timer_set(time > now ? time - now : 0);
}

void clock_interrupt(void)
{
    alarm_time = FOREVER;
    task_wake_overdue(clock_now());
}
