/* The Gregorian calendar from 1970 to 9999, for CNVDA and CNVAD. Times are milliseconds, in UTC. */
#pragma once

#include "lib/base.h"

#define FIRST_YEAR 1970
#define LAST_YEAR  9999
#define DAY        86400000UL

/* The days from the start of 1970 to the first of a month, from 1 to 13. */
uint64_t days_before(uint64_t year, uint64_t month);
