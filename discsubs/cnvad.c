/* CNVAD: the text YYYY-MM-DD, with HH:MM or HH:MM:SS after a blank or without, as a time. */
#include <ctype.h>

#include "discsubs/calendar.h"
#include "kernel/rex/discsub.h"

enum field {
    YEAR,
    MONTH,
    DAY_OF_MONTH,
    HOUR,
    MINUTE,
    SECOND,
    FIELDS
};

static bool read_fields(const char *text, uint64_t fields[FIELDS])
{
    static const char pattern[] = "9999-99-99 99:99:99";
    size_t field = YEAR;
    size_t at = 0;

    for (; text[at]; at++) {
        if (pattern[at] == '9' && isdigit((unsigned char)text[at]))
            fields[field] = fields[field] * 10 + (text[at] - '0');
        else if (text[at] == pattern[at])
            field++;
        else
            return false;
    }
    return pattern[at] != '9' && (field == DAY_OF_MONTH || field >= MINUTE);
}

static enum status cnvad(struct discsub_call *call)
{
    uint64_t f[FIELDS] = {0};

    if (!read_fields(call->texts[0], f) || f[YEAR] < FIRST_YEAR || f[MONTH] < 1 || f[MONTH] > 12 ||
        f[DAY_OF_MONTH] < 1 || f[HOUR] > 23 || f[MINUTE] > 59 || f[SECOND] > 59)
        return ERR_DATE;

    uint64_t days = days_before(f[YEAR], f[MONTH]) + f[DAY_OF_MONTH] - 1;

    if (days >= days_before(f[YEAR], f[MONTH] + 1))
        return ERR_DATE;
    call->result = days * DAY + ((f[HOUR] * 60 + f[MINUTE]) * 60 + f[SECOND]) * 1000;
    return OK;
}

DISCSUB(043, FOR_PROGRAMS, cnvad);
