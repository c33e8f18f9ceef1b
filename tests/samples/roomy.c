/* A member that spans several large pages, of code as well as of data. */
#include "tests/samples/samples.h"

__asm__(".pushsection .roomy, \"ax\", @nobits; .skip 0x300000; .popsection");

static volatile uint8_t room[3 * MIB];

uint64_t sample_roomy(void)
{
    return room[0] + ++room[sizeof room - 1];
}
