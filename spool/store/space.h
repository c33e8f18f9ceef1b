/* Which blocks of SPOOL.DATA are taken. The map is never stored: recovery rebuilds it. */
#pragma once

#include "lib/base.h"

/* All zeros is a space without blocks. */
struct space {
    uint64_t *map;
    uint64_t blocks;
    uint64_t free;
    uint64_t rover; /* where the next search starts, so that writes move along the card */
};

/* Adds free blocks, up to a total of `blocks`. */
enum status space_extend(struct space *space, uint64_t blocks);

/* Takes a run of at most `wanted` blocks and returns its length, which is 0 if none is free. */
uint64_t space_take(struct space *space, uint64_t wanted, uint64_t *first);

/* Takes exactly this run. False, with nothing taken, unless all of it is free. */
bool space_claim(struct space *space, uint64_t first, uint64_t count);

void space_give(struct space *space, uint64_t first, uint64_t count);
