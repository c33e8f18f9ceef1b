/* CSTR: compares two texts, blind to case unless the value is 1. The result is 0 if they are equal,
 * 1 if the first sorts after the second, and -1 if before. */
#include <ctype.h>

#include "kernel/rex/discsub.h"

static enum status cstr(struct discsub_call *call)
{
    const unsigned char *first = (const unsigned char *)call->texts[0];
    const unsigned char *second = (const unsigned char *)call->texts[1];
    int difference;

    if (call->values[0] > 1)
        return ERR_PARAMETER;
    do {
        difference = call->values[0] ? *first - *second : toupper(*first) - toupper(*second);
        second++;
    } while (difference == 0 && *first++);
    call->result = (difference > 0) - (difference < 0);
    return OK;
}

DISCSUB(010, FOR_PROGRAMS, cstr);
