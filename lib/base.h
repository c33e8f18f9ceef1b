/* Small things that every part needs.
 *
 * Portable code may use this much of the C library, which the kernel and the boot stage supply
 * too: what lib/freestanding declares in <string.h>, <ctype.h>, <stdio.h> and <stdlib.h>.
 * Both CPUs are little-endian, so a stored structure is a plain struct without padding. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lib/status.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored formats are little-endian");

#define KIB 1024UL
#define MIB (1024 * KIB)

#define COUNT_OF(array)             (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b)                   ((a) < (b) ? (a) : (b))
#define MAX(a, b)                   ((a) > (b) ? (a) : (b))
#define OWNER_OF(part, type, field) ((type *)((char *)(part)-offsetof(type, field)))

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))
#define PACKED                __attribute__((packed))

static inline uint64_t round_down(uint64_t value, uint64_t unit)
{
    return value - value % unit;
}

static inline uint64_t divide_up(uint64_t value, uint64_t unit)
{
    return value / unit + (value % unit != 0);
}

static inline uint64_t round_up(uint64_t value, uint64_t unit)
{
    return divide_up(value, unit) * unit;
}

/* Whether [offset, offset + length) lies within [0, size), with no overflow. */
static inline bool range_fits(uint64_t offset, uint64_t length, uint64_t size)
{
    return offset <= size && length <= size - offset;
}

/* For a broken invariant only: never for bad input or a failing device. */
_Noreturn void panic(const char *format, ...) PRINTF_LIKE(1);

#define ASSERT(condition)                                                                          \
    ((condition) ? (void)0 : panic("%s:%d: %s", __FILE__, __LINE__, #condition))
