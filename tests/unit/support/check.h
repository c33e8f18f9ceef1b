/* The unit test harness. Each tests/unit/test_*.c becomes one program:
 *
 *     PROGRAM           runs all its tests
 *     PROGRAM NAME      runs one
 *     PROGRAM --list    names them
 *
 * The first failed check ends the program. Leaks fail it too, through the sanitizer. */
#pragma once

#include "lib/base.h"

#define TEST(name)                                                                                 \
    static void test_##name(void);                                                                 \
    __attribute__((constructor)) static void add_##name(void)                                      \
    {                                                                                              \
        check_add(#name, test_##name);                                                             \
    }                                                                                              \
    static void test_##name(void)

#define CHECK(condition) ASSERT(condition)

#define CHECK_EQUAL(actual, expected)                                                              \
    check_equal(__FILE__, __LINE__, #actual, (uint64_t)(actual), (uint64_t)(expected))
#define CHECK_TEXT(actual, expected) check_text(__FILE__, __LINE__, #actual, actual, expected)
#define CHECK_OK(call)               CHECK_EQUAL(call, OK)

void check_add(const char *name, void (*test)(void));
void check_text(const char *file, int line, const char *what, const char *actual,
                const char *expected);

static inline void check_equal(const char *file, int line, const char *what, uint64_t actual,
                               uint64_t expected)
{
    if (actual != expected)
        panic("%s:%d: %s is %lu, expected %lu", file, line, what, actual, expected);
}

/* Whether report() was given a line containing `part`, since the test began or forget_reports(). */
bool was_reported(const char *part);
void forget_reports(void);

/* Repeatable pseudo-random numbers and bytes. */
uint64_t next_random(uint64_t *state);
void fill_random(void *data, size_t length, uint64_t seed);
