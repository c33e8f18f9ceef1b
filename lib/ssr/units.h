/* What the calls of group 63 take and return. docs/discs.md explains them. */
#pragma once

#include "lib/base.h"

#define UNITS_MOST     32 /* MILU */
#define NO_UNIT        UINT64_MAX
#define DISC_NAME_SIZE 16 /* "D1" is a whole drive, and "D1.2" its second partition */

enum disc_content {
    HOLDS_OTHER,
    HOLDS_PARTITIONS,
    HOLDS_BOOT, /* an EFI system partition */
    HOLDS_DATA_UNIT,
    HOLDS_SYSTEM_UNIT,
    HOLDS_UNREADABLE, /* block zero is unreadable, damaged, or of a newer Rexos */
};

/* ERRC: failed attempts since start-up. */
struct disc_errors {
    uint64_t reads; /* the manual's data check */
    uint64_t writes;
    uint64_t flushes;
    uint64_t time_outs; /* data channel late */
    uint64_t refusals;  /* write protect, address check, no such disc */
    uint64_t recovered; /* transfers that a retry has saved */
};

/* The kernel copies as much of this as the area holds, so fields may be added at the end. */
struct disc_info {
    char name[DISC_NAME_SIZE];
    uint64_t blocks;
    uint64_t content; /* enum disc_content */
    uint64_t unit;    /* the number that it is installed under, or NO_UNIT */
    uint64_t free_blocks;
    uint64_t bad_blocks; /* that spares stand in for. These two are 0 unless it is installed. */
    struct disc_errors errors;
};

/* Something that a check has found. */
struct finding {
    char message[128];
    char name[64]; /* of the file, if it is about one */
    char kept[64]; /* the name under which the damaged file is kept, if it is */
};

enum making {
    MAKE_EMPTY,
    MAKE_TESTED, /* the formatter: tests every block first */
    MAKE_COPY,
};

struct making_progress {
    uint64_t done;
    uint64_t total;
    uint64_t bad_blocks;
};
