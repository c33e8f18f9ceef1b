/* A member that AUTOLINK takes. It adds to the root's table, and overrules its weak symbol. */
#include "kernel/rex/table.h"
#include "tests/samples/samples.h"

TABLE_ENTRY(letters, char, second) = 'b';

uint64_t sample_common[8] __attribute__((common));

uint64_t sample_helper(void)
{
    return sample_common[1] + sample_common[7];
}

uint64_t sample_choice(void)
{
    return 2;
}

uint64_t sample_hidden(void)
{
    return 400;
}
