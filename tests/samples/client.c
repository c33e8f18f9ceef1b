/* A member that needs another image, and two symbols that are nowhere. */
#include "tests/samples/samples.h"

uint64_t sample_client(void)
{
    return 100 + sample_count();
}

void sample_stray(void)
{
    sample_absent();
    sample_absent_data = 1;
}
