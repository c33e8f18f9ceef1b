/* What the files that supply newlib's system calls share. */
#pragma once

#include <errno.h>

#include "user/libc/rexos.h"

/* newlib's two targets disagree about the names. */
#ifdef __aarch64__
#define NEWLIB(name) _##name
#else
#define NEWLIB(name) name
#endif

/* newlib's headers declare most of the calls only while newlib itself is built. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"

static inline int fail(int error)
{
    errno = error;
    return -1;
}
