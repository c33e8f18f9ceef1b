/* CIA and MESSA, which share a block in NIROS too: numbers as digits, and errors as words. */
#include <string.h>

#include "kernel/rex/discsub.h"
#include "lib/text.h"

/* The values are the number, the base and the width. A number wider than that is not cut. */
static enum status cia(struct discsub_call *call)
{
    static const char digits[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    uint64_t number = call->values[0];
    uint64_t base = call->values[1];
    uint64_t length = 1;

    if (base < 2 || base > sizeof digits - 1 || call->values[2] >= DISCSUB_OUTPUT_SIZE)
        return ERR_PARAMETER;
    for (uint64_t rest = number; rest >= base; rest /= base)
        length++;
    length = MAX(length, call->values[2]);
    memset(call->output, ' ', length);
    call->output[length] = '\0';
    call->result = length;
    do {
        call->output[--length] = digits[number % base];
        number /= base;
    } while (number);
    return OK;
}

/* The value is an error key. */
static enum status messa(struct discsub_call *call)
{
    if (call->values[0] > UINT8_MAX)
        return ERR_PARAMETER;
    text_copy(call->output, DISCSUB_OUTPUT_SIZE, status_text(call->values[0]));
    call->result = strlen(call->output);
    return OK;
}

DISCSUB(007, FOR_PROGRAMS, cia);
DISCSUB(013, FOR_PROGRAMS, messa);
