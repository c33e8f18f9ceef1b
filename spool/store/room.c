/* Finds room: blocks for data, log space for the catalog, and buffers.
 *
 * Both logs can always hold a snapshot, so deletes and checkpoints work on a full card. */
#include <stdlib.h>

#include "lib/checksum.h"
#include "spool/store/private.h"

#define DATA_STEP_LEAST (16 * MIB / BLOCK_SIZE)
#define DATA_STEP_MOST  (256 * MIB / BLOCK_SIZE)

/* Areas never shrink. So that one huge job cannot leave the catalog without room for many small
 * ones later, each log keeps pace with the data, up to a size that holds 20,000 spools. */
#define LOG_SHARE      8
#define LOG_SHARE_MOST (16 * MIB / BLOCK_SIZE)

uint64_t store_new_stamp(struct store *store)
{
    return checksum_seed(store->log.incarnation, store->stamps++);
}

/* Growing flushes the drive, so its failure may have cost what was not flushed. */
static enum status grow(struct store *store, struct disc *area, uint64_t least, uint64_t most)
{
    enum status status = disc_grow(area, least, most);

    if (status != OK && status != ERR_DISC_FULL && status != ERR_NO_MEMORY)
        store_lose_unflushed(store, status);
    return status;
}

static uint64_t smaller_log(const struct store *store)
{
    return MIN(store->log.areas[0]->blocks, store->log.areas[1]->blocks);
}

static uint64_t log_blocks_wanted(const struct store *store)
{
    uint64_t share = MIN(store->data->blocks / LOG_SHARE, LOG_SHARE_MOST);

    return MAX(log_limit_for(log_blocks_for(store->weight)), share);
}

/* What is needed comes first for both, so that one log's comfort cannot starve the other. */
static enum status grow_logs(struct store *store)
{
    uint64_t needed = log_blocks_for(store->weight);
    uint64_t wanted = log_blocks_wanted(store);

    for (size_t i = 0; i < 2; i++) {
        struct disc *area = store->log.areas[i];

        if (area->blocks < needed)
            TRY(grow(store, area, needed - area->blocks, needed - area->blocks));
    }
    for (size_t i = 0; i < 2; i++) {
        struct disc *area = store->log.areas[i];

        if (area->blocks < wanted)
            grow(store, area, 1, MAX(wanted - area->blocks, area->blocks / 4));
    }
    return OK;
}

enum status store_fit_logs(struct store *store)
{
    if (smaller_log(store) >= log_blocks_wanted(store))
        return OK;
    lock_take(&store->growing);

    enum status status = grow_logs(store);

    lock_give(&store->growing);
    return status;
}

static enum status grow_data(struct store *store, uint64_t wanted)
{
    uint64_t step = MIN(MAX(store->data->blocks / 4, DATA_STEP_LEAST), DATA_STEP_MOST);

    TRY(space_extend(&store->space, store->data->blocks));
    if (store->space.free >= wanted)
        return OK;
    TRY(grow(store, store->data, 1, step));
    TRY(space_extend(&store->space, store->data->blocks));
    return grow_logs(store);
}

enum status store_take_run(struct store *store, uint64_t wanted, struct extent *run)
{
    enum status status = OK;

    if (store->space.free < wanted) {
        lock_take(&store->growing);
        status = grow_data(store, wanted);
        lock_give(&store->growing);
    }
    run->count = space_take(&store->space, wanted, &run->block);
    if (run->count > 0)
        return OK;
    return status == OK ? ERR_DISC_FULL : status;
}

/* Buffers are kept because fresh memory of this size comes zeroed, at a cost to every job. */
struct data_block *store_take_buffer(struct store *store)
{
    if (store->spare_count > 0)
        return store->spare_buffers[--store->spare_count];
    return malloc(BUFFER_BLOCKS * sizeof(struct data_block));
}

void store_give_buffer(struct store *store, struct data_block *buffer)
{
    if (buffer && store->spare_count < SPARE_BUFFERS)
        store->spare_buffers[store->spare_count++] = buffer;
    else
        free(buffer);
}
