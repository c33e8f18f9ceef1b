/* A member of position-independent code, which reaches its data through the table of addresses. */
#include <string.h>

#include "tests/samples/samples.h"

uint64_t sample_moved = 70;
const char *sample_word = "seven77";

uint64_t sample_movable(void)
{
    return sample_moved + strlen(sample_word);
}
