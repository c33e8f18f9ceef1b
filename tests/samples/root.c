/* A root member: needs a helper and the kernel, and has a table, weak and common symbols. */
#include <stdio.h>

#include "kernel/rex/table.h"
#include "tests/samples/samples.h"

TABLE(letters, char);
TABLE_ENTRY(letters, char, third) = 'c';
TABLE_ENTRY(letters, char, first) = 'a';

void sample_optional(void) __attribute__((weak));
uint64_t sample_common[2] __attribute__((common));
char sample_greeting[6] = "hello";
static uint64_t calls;

__attribute__((weak)) uint64_t sample_choice(void)
{
    return 1;
}

uint64_t sample_count(void)
{
    return ++calls;
}

uint64_t sample_root(char *text)
{
    if (sample_optional)
        sample_optional();
    snprintf(text, 32, "%s %.*s", sample_greeting, (int)(TABLE_END(letters) - TABLE_FIRST(letters)),
             TABLE_FIRST(letters));
    sample_common[1] = 30;
    return sample_helper() + sample_choice() + sample_hidden();
}

__attribute__((noinline)) static void break_in_private(void)
{
    panic("broken after %lu calls", calls);
}

void sample_break(void)
{
    break_in_private();
}
