/* A spool store whose three areas share one bad card, and so its cache, its flush and its cut. */
#pragma once

#include "spool/store/writer.h"
#include "tests/unit/support/bad_card.h"

enum {
    AREA_DATA,
    AREA_LOG0,
    AREA_LOG1,
    AREAS
};

struct rig_area {
    struct disc disc;
    struct spool_rig *rig;
    uint64_t first; /* on the card */
    uint64_t limit; /* it grows up to this many blocks */
};

struct spool_rig {
    struct bad_card *card;
    struct rig_area areas[AREAS];
    struct store store;
    bool open;
    uint64_t starts;
    uint64_t reads;
    /* Optional. Runs inside each write and flush, as other tasks would. */
    void (*meanwhile)(struct spool_rig *rig);
    void *context;
};

/* A blank card, with the store not yet opened. */
struct spool_rig *rig_blank(uint64_t data_limit, uint64_t log_limit);
struct spool_rig *rig_new(uint64_t data_limit, uint64_t log_limit);

/* Another card with what this one holds now, not yet opened. */
struct spool_rig *rig_copy(const struct spool_rig *rig);
void rig_free(struct spool_rig *rig);

enum status rig_open(struct spool_rig *rig);

/* Cuts the power; `seed` is as for card_power_cycle(). */
void rig_cut(struct spool_rig *rig, uint64_t seed);
void rig_restart(struct spool_rig *rig, uint64_t seed);

uint8_t *rig_log_block(struct spool_rig *rig, uint64_t block);
uint64_t rig_data_address(struct spool_rig *rig, const struct spool *spool, uint64_t index);

/* Takes a job of one file through a commit. `*job` is set even if it is refused. */
enum status submit_job(struct store *store, uint8_t group, const void *data, size_t length,
                       uint64_t *job);

/* Checks that the spool holds exactly these bytes. */
void check_spool_holds(struct store *store, struct spool *spool, const void *data, size_t length);

/* Checks that every block is free or belongs to a spool. Nothing may be staged or open. */
void check_no_block_leaked(const struct store *store);
