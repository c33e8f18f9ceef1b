/* The calendar: see calendar.h. AUTOLINK adds it to the routines that need it. */
#include "discsubs/calendar.h"

static uint64_t leap_years_through(uint64_t year)
{
    return year / 4 - year / 100 + year / 400;
}

uint64_t days_before(uint64_t year, uint64_t month)
{
    static const uint16_t in_year[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    uint64_t leap_days =
        leap_years_through(month > 2 ? year : year - 1) - leap_years_through(FIRST_YEAR - 1);

    return (year - FIRST_YEAR) * 365 + leap_days + in_year[month - 1];
}
