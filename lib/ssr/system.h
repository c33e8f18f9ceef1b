/* What the calls system_info and next_file return. The kernel copies as much of a structure as
 * the area holds, so fields may be added at the end. Times are milliseconds. */
#pragma once

#include "lib/base.h"

struct system_info {
    uint64_t port;
    uint64_t privilege;
    uint64_t connect_time; /* since log-on */
    uint64_t memory;       /* in bytes */
    uint64_t free_memory;
    uint64_t blocks; /* of logical unit 0 */
    uint64_t free_blocks;
    char account[32]; /* empty before log-on */
    char name[64];    /* the machine's */
};

struct file_entry {
    char name[64];
    uint64_t type; /* the header's TYPE: protection in bits 14-9, the file type in bits 4-0 */
    uint64_t privilege;
    uint64_t group;
    uint64_t user;
    uint64_t cost; /* in hundredths */
    uint64_t blocks;
    uint64_t bytes;
    uint64_t created; /* since 1970 */
    uint64_t last_used;
    uint64_t header; /* its RDA; 0 if the header is damaged, and only the name is known */
};
