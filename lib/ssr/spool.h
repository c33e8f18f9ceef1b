/* What the spool calls of group 60 return. The kernel copies as much of a structure as the area
 * holds, so fields may be added at the end. Texts are NUL-terminated, printable UTF-8. */
#pragma once

#include "lib/config.h"

#define SPOOL_FILES_MAX 64   /* data files in one job */
#define SPOOL_ORDER_MAX 9999 /* entries given to spool_order */

enum spool_state {
    SPOOL_OPENED,
    SPOOL_ACTIVE,
    SPOOL_CLOSED,
    SPOOL_READY,
    SPOOL_PRINT,
    SPOOL_STOPPED,
    SPOOL_TERMINATED,
};

struct spool_info {
    uint64_t job;
    uint64_t state; /* enum spool_state */
    uint64_t group;
    uint64_t copies;
    uint64_t blocks;
    uint64_t bytes;
    uint64_t pages_done;
    uint64_t created; /* milliseconds since 1970 */
    char name[16];    /* SPOOL-M's: snam, group and running number */
    char queue[QUEUE_NAME_SIZE];
    char owner[64];
    char origin[64];
    char title[128];
    char reason[64]; /* why it is STOPPED */
};

struct queue_info {
    uint64_t group;
    uint64_t port; /* for raw jobs, or 0 */
    char name[QUEUE_NAME_SIZE];
    char device[DEVICE_NAME_SIZE];
    char state[64]; /* for people: "idle", "printing", "printer absent", "out of paper" */
};

struct spool_totals {
    uint64_t blocks; /* that the spool file has now */
    uint64_t free_blocks;
    uint64_t spools;
};

/* As SPOOL-M lists it. */
static inline const char *spool_state_name(uint64_t state)
{
    static const char *const names[] = {
        "OPENED", "ACTIVE", "CLOSED", "READY", "PRINT", "STOPPED", "TERM.",
    };

    return state < COUNT_OF(names) ? names[state] : "?";
}
