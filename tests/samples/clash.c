/* A member that needs the helper, and defines one of its symbols too. */
#include "tests/samples/samples.h"

uint64_t sample_hidden(void)
{
    return 3;
}

uint64_t sample_clash(void)
{
    return sample_helper();
}
