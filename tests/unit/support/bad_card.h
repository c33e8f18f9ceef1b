/* A disc in memory that is as bad as lib/disc.h allows.
 *
 * Writes stay in a cache until a flush. When the power is cut, each cached block is kept, lost,
 * torn or turned to rubbish, independently of the others, so writes are reordered too. */
#pragma once

#include "lib/disc.h"

#define NEVER UINT64_MAX

/* Any seed above these gives each unflushed block a random fate. */
enum {
    LOSE_ALL,
    KEEP_ALL
};

struct bad_card {
    struct disc disc;
    uint64_t steps;      /* write and flush calls so far */
    uint64_t cut_at;     /* the step at which the power fails; every later call fails too */
    uint64_t fail_at;    /* the one step that gives ERR_IO; a flush then loses the cache */
    uint64_t bad_block;  /* reading this one gives ERR_IO */
    uint64_t size_limit; /* disc_grow() goes up to this many blocks */
    uint64_t blocks_read;
    uint64_t blocks_written;
    uint64_t flushes;
    bool dead;
    uint8_t **current; /* per block; NULL reads as zeros, so a huge card costs little */
    struct unflushed *unflushed;
};

/* A card of `blocks` zero blocks that can grow to `size_limit`. */
struct bad_card *card_new(uint64_t blocks, uint64_t size_limit);
void card_free(struct bad_card *card);

/* A new card with what this one holds now, all of it safe. */
struct bad_card *card_copy(const struct bad_card *card);

/* Cuts the power, if it is not cut yet, and brings it back with no fault armed. */
void card_power_cycle(struct bad_card *card, uint64_t seed);

/* A block's bytes, for a test to inspect or damage. */
uint8_t *card_block(struct bad_card *card, uint64_t block);
