/* The system calls that newlib rests on, made from SSRs. Standard input, output and error are the
 * port; the heap is the page window of group 51. */
#include <errno.h>
#include <sys/stat.h>
#include <sys/time.h>

#include "user/libc/rexos.h"

/* newlib's two targets disagree about the names. */
#ifdef __aarch64__
#define NEWLIB(name) _##name
#else
#define NEWLIB(name) name
#endif

#define TIME_ABSOLUTE    2
#define TICKS_PER_SECOND 100000

/* newlib's headers declare most of these only while newlib itself is built. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"

static int fail(int error)
{
    errno = error;
    return -1;
}

static bool is_port(int file)
{
    return file >= 0 && file <= 2;
}

int NEWLIB(write)(int file, const void *data, size_t length)
{
    if (!is_port(file))
        return fail(EBADF);
    if (SSR(port_write, NULL, .area = (uintptr_t)data, .length = length) != OK)
        return fail(EFAULT);
    return (int)length;
}

/* Gives a line at a time, with its end. ESC is the end of the input. */
int NEWLIB(read)(int file, void *data, size_t size)
{
    struct ssr_result result;

    if (!is_port(file))
        return fail(EBADF);
    if (size == 0)
        return 0;

    enum status status = SSR(port_read, &result, .area = (uintptr_t)data, .length = size - 1);

    if (status != OK)
        return status == ERR_ESCAPE ? 0 : fail(EINVAL);
    ((char *)data)[result.ra] = '\n';
    return (int)result.ra + 1;
}

int NEWLIB(close)(int file)
{
    return is_port(file) ? 0 : fail(EBADF);
}

int NEWLIB(isatty)(int file)
{
    return is_port(file);
}

int NEWLIB(fstat)(int file, struct stat *status)
{
    *status = (struct stat){.st_mode = S_IFCHR};
    return is_port(file) ? 0 : fail(EBADF);
}

off_t NEWLIB(lseek)(int file, off_t offset, int whence)
{
    (void)offset;
    (void)whence;
    return fail(is_port(file) ? ESPIPE : EBADF);
}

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
