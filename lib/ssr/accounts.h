/* An account as the calls of group 65 give and take it. Fields may be added at the end. */
#pragma once

#include "lib/ssr/units.h"

#define NO_LIMIT UINT64_MAX

struct account_entry {
    char name[32];
    uint64_t privilege;
    uint64_t group;
    uint64_t priority;
    uint64_t unit;
    uint64_t connect_left; /* milliseconds, or NO_LIMIT */
    uint64_t cpu_left;
    uint64_t quota; /* blocks on each logical unit, or NO_LIMIT */

    /* Only given, never taken. The last three are those on the account's own unit. */
    uint64_t user;
    uint64_t has_password;
    uint64_t blocks;
    uint64_t peak;
    uint64_t charges; /* in hundredths */
};

/* The fields that account_change is to change. */
enum {
    SET_PRIVILEGE = 1,
    SET_GROUP = 2,
    SET_PRIORITY = 4,
    SET_UNIT = 8,
    SET_CONNECT = 16,
    SET_CPU = 32,
    SET_QUOTA = 64,
    SET_ALL = 127,
};
