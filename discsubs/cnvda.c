/* CNVDA: a time, the value, as the text YYYY-MM-DD HH:MM:SS. */
#include <stdio.h>

#include "discsubs/calendar.h"
#include "kernel/rex/discsub.h"

static enum status cnvda(struct discsub_call *call)
{
    uint64_t days = call->values[0] / DAY;
    uint64_t seconds = call->values[0] % DAY / 1000;
    uint64_t year = FIRST_YEAR + days / 366;
    uint64_t month = 12;

    if (days >= days_before(LAST_YEAR + 1, 1))
        return ERR_DATE;
    while (days_before(year + 1, 1) <= days)
        year++;
    while (days_before(year, month) > days)
        month--;
    call->result = snprintf(call->output, DISCSUB_OUTPUT_SIZE, "%lu-%02lu-%02lu %02lu:%02lu:%02lu",
                            year, month, days - days_before(year, month) + 1, seconds / 3600,
                            seconds / 60 % 60, seconds % 60);
    return OK;
}

DISCSUB(042, FOR_PROGRAMS, cnvda);
