/* The system calls that newlib rests on, but for those of files.c. The heap is the page window of
 * group 51. */
#include <sys/time.h>

#include "user/libc/newlib.h"

#define TIME_ABSOLUTE    2
#define TICKS_PER_SECOND 100000

int NEWLIB(gettimeofday)(struct timeval *now, void *zone)
{
    struct ssr_result result = {0};

    (void)zone;
    SSR(time, &result, .t = TIME_ABSOLUTE);
    now->tv_sec = result.ra / TICKS_PER_SECOND;
    now->tv_usec = result.ra % TICKS_PER_SECOND * 10;
    return 0;
}

void *NEWLIB(sbrk)(ptrdiff_t change)
{
    static size_t size;
    size_t had = divide_up(size, SSR_PAGE_SIZE);
    size_t needs = divide_up(size + change, SSR_PAGE_SIZE);
    enum status status = needs >= had ? SSR(take_pages, NULL, .first = had, .count = needs - had)
                                      : SSR(free_pages, NULL, .first = needs, .count = had - needs);

    if (status != OK)
        return (void *)(intptr_t)fail(ENOMEM);
    size += change;
    return (char *)SSR_PAGE_WINDOW + size - change;
}

_Noreturn void _exit(int status)
{
    if (status != 0)
        SSR(fail_run, NULL, .f = status);
    for (;;)
        SSR(end_run, NULL, 0);
}

/* For abort(), which signals the program itself. */
int NEWLIB(getpid)(void)
{
    return 1;
}

int NEWLIB(kill)(int process, int signal)
{
    (void)process;
    _exit(128 + signal);
}
