/* DISCSUBs for the tests alone. 160 to 170 each call the next, until the value is used up, and give
 * how many calls were open. 171 is of a version to come. */
#include "kernel/rex/discsub.h"

static enum status pass_on(struct discsub_call *call, unsigned next)
{
    call->result++;
    return --call->values[0] ? discsub_call(next, call) : OK;
}

#define NESTING(number)                                                                            \
    static enum status nest_##number(struct discsub_call *call)                                    \
    {                                                                                              \
        return pass_on(call, (number) + 1);                                                        \
    }                                                                                              \
    DISCSUB(number, FOR_PROGRAMS, nest_##number)

NESTING(0160);
NESTING(0161);
NESTING(0162);
NESTING(0163);
NESTING(0164);
NESTING(0165);
NESTING(0166);
NESTING(0167);
NESTING(0170);

const struct discsub discsub_0171 = {DISCSUB_VERSION + 1, FOR_PROGRAMS, nest_0160};
