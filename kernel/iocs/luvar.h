/* LUFIX and LUVAR: the way from a logical unit to its driver, for every transfer.
 *
 * A disc is a whole drive or one of its partitions. Here its failed transfers are tried again, and
 * its errors are classified and counted. */
#pragma once

#include "lib/disc.h"
#include "lib/env.h"
#include "lib/ssr/units.h"

#define DISC_TRIES 3 /* RWRTC */

/* One for each drive. */
struct lufix {
    struct disc *driver; /* its entries, and the drive's size */
    struct lock flushing;
    uint64_t losses; /* how often its cache may have been lost */
};

/* One for each disc. AVBC and FUDA are in the mounted unit, which journals them. */
struct luvar {
    struct disc disc;
    struct lufix *lufix;
    uint64_t first;            /* PART */
    struct disc_errors errors; /* ERRC */
    uint64_t losses;           /* the drive's count, when this disc's user last heard */
    char name[DISC_NAME_SIZE];
    bool is_boot;  /* an EFI system partition */
    bool is_taken; /* installed, or being made into a unit */
};

/* Leaves the name empty. */
void luvar_init(struct luvar *luvar, struct lufix *lufix, uint64_t first, uint64_t blocks);

/* For a new user of the disc, who has no writes that an earlier failure could have lost. */
void luvar_take(struct luvar *luvar);

bool luvars_overlap(const struct luvar *a, const struct luvar *b);
