/* What the store's files share, and nobody else uses. */
#pragma once

#include "spool/store/store.h"

#define BUFFER_BLOCKS 16 /* that a writer or reader moves at once */

/* spool.c */

/* A new spool among the jobs, held once, by the store. */
enum status spool_new(struct store *store, uint64_t job, struct spool **spool);

/* Frees a spool at once, with no record and no change to the map of blocks. */
void spool_forget(struct store *store, struct spool *spool);

enum status spool_add_extent(struct spool *spool, const struct extent *extent);
const struct extent *spool_extent_of(const struct spool *spool, uint64_t index);

/* The index after the spool's last allotted block. */
uint64_t spool_allotted(const struct spool *spool);

/* Cuts the extents off at this index. The blocks go back to `space`, unless that is NULL. */
void spool_cut(struct spool *spool, uint64_t index, struct space *space);

/* room.c */

uint64_t store_new_stamp(struct store *store);

/* Takes between 1 and `wanted` blocks in a row, and grows SPOOL.DATA if need be. */
enum status store_take_run(struct store *store, uint64_t wanted, struct extent *run);

/* Makes both logs big enough for a snapshot of store->weight. */
enum status store_fit_logs(struct store *store);

/* BUFFER_BLOCKS blocks of any content, or NULL. */
struct data_block *store_take_buffer(struct store *store);
void store_give_buffer(struct store *store, struct data_block *buffer);

/* records.c */

uint64_t groups_weight(void);
uint64_t spool_weight(const struct spool *spool);
enum status record_group(struct store *store, unsigned group);
enum status record_spool(struct store *store, const struct spool *spool, bool with_extents,
                         bool unverified);
enum status record_delete(struct store *store, const struct spool *spool);

/* Replays a record. Spools end up on store->staged, in the order of their last records, with
 * extents that are not claimed yet. `*spool` is set for a spool's entry. */
enum status record_apply(struct store *store, uint32_t type, const void *body, size_t size,
                         struct spool **spool);

/* commit.c */

enum status store_flush(struct store *store);

/* Says that the card may have dropped everything that was not flushed. */
void store_lose_unflushed(struct store *store, enum status cause);
