/* discsub_call() for the host, where the shipped routines are simply linked in. */
#pragma once

#include "kernel/rex/discsub.h"

/* Makes every call fail as it does when DISCSUBS is missing. */
extern bool discsubs_are_missing;
