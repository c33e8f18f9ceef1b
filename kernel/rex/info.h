/* INFO: the configuration in force and the system's run-time cells. The kernel goes by these, and
 * DSP shows them at the manual's addresses, which the comments give in octal. */
#pragma once

#include "lib/base.h"

struct pcb;

struct info {
    uint64_t channels;         /* 603 NDCH */
    struct pcb *ports;         /* 604 LPCA */
    uint64_t port_count;       /* 605 TNAP */
    uint64_t free_nodes;       /* 614 NNOD */
    uint64_t time_slice;       /* 617 KTSL, in milliseconds */
    uint64_t partitions;       /* 620 NPAR */
    uint64_t active_file_size; /* 621 SAF, in KiB */
    uint64_t hours;            /* 630 HRS, since 1973 */
    uint64_t tenths;           /* 631 TSC: tenths of a second in the hour */
    uint64_t partition_size;   /* in KiB; the manual keeps it in CONFIG alone */
    uint64_t free_at_start;    /* bytes of memory that SIR had to share out */
    uint64_t power_failed;     /* 665 PFRF: time sharing stands still */
};

extern struct info rex_info;

/* Starts the 10 Hz task, which keeps the clock cells and the pause counters, and ages the queue. */
enum status tick_start(void);
