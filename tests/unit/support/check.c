/* The unit test harness: see check.h. */
#include "tests/unit/support/check.h"

#include <stdio.h>
#include <string.h>

#include "lib/host/env.h"

static struct {
    const char *name;
    void (*run)(void);
} tests[256];
static size_t test_count;

static char reports[64 * KIB];
static size_t reports_length;

void check_add(const char *name, void (*test)(void))
{
    ASSERT(test_count < COUNT_OF(tests));
    tests[test_count].name = name;
    tests[test_count++].run = test;
}

void check_text(const char *file, int line, const char *what, const char *actual,
                const char *expected)
{
    if (strcmp(actual, expected) != 0)
        panic("%s:%d: %s is \"%s\", expected \"%s\"", file, line, what, actual, expected);
}

static void keep_report(const char *line)
{
    size_t room = sizeof reports - reports_length;

    if (strlen(line) + 1 < room)
        reports_length += snprintf(reports + reports_length, room, "%s\n", line);
}

bool was_reported(const char *part)
{
    return reports_length > 0 && strstr(reports, part);
}

void forget_reports(void)
{
    reports_length = 0;
}

/* A linear congruential step, with the weak low bits folded over. */
uint64_t next_random(uint64_t *state)
{
    *state = *state * 6364136223846793005UL + 1442695040888963407UL;
    return *state ^ *state >> 32;
}

void fill_random(void *data, size_t length, uint64_t seed)
{
    for (size_t at = 0; at < length; at += sizeof(uint64_t)) {
        uint64_t value = next_random(&seed);

        memcpy((char *)data + at, &value, MIN(sizeof value, length - at));
    }
}

int main(int argc, char **argv)
{
    bool listing = argc > 1 && strcmp(argv[1], "--list") == 0;
    bool found = false;

    host_report = keep_report;
    for (size_t i = 0; i < test_count; i++) {
        if (argc > 1 && !listing && strcmp(argv[1], tests[i].name) != 0)
            continue;
        found = true;
        puts(tests[i].name);
        fflush(stdout);
        forget_reports();
        if (!listing)
            tests[i].run();
    }
    if (!found)
        fputs("no such test\n", stderr);
    return !found;
}
