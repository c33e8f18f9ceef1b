/* lib/env.h on the host, where there is one task. */
#include "lib/env.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "lib/host/env.h"

static void report_to_stderr(const char *line)
{
    fprintf(stderr, "%s\n", line);
}

void (*host_report)(const char *line) = report_to_stderr;

void report(const char *format, ...)
{
    char line[512];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    host_report(line);
}

void panic(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    abort();
}

void lock_take(struct lock *lock)
{
    ASSERT(!lock->held);
    lock->held = true;
}

void lock_give(struct lock *lock)
{
    ASSERT(lock->held);
    lock->held = false;
}

void task_compute(void (*work)(void *), void *argument)
{
    work(argument);
}

uint64_t time_of_day(void)
{
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);
    return (uint64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}
