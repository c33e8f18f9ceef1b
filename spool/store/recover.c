/* Opens the store: replays the catalog, drops what a cut left unfinished, and rebuilds the map of
 * blocks. Whatever is dropped or repaired is made final by a snapshot, which is all or nothing. */
#include <stdlib.h>
#include <string.h>

#include "spool/store/private.h"
#include "spool/store/reader.h"

#define JOBS_ON_A_PAGE_MOST (PAGE_ROOM / (sizeof(struct record_head) + sizeof(uint64_t)))

struct recovery {
    struct replay replay;
    struct store *store;
    uint64_t batch;       /* the newest that has unverified spools */
    struct list doubtful; /* those spools, by their `waiting` links */
};

static void trust_all(struct recovery *recovery)
{
    while (!list_is_empty(&recovery->doubtful))
        list_remove(recovery->doubtful.next);
}

static enum status apply(struct replay *replay, uint32_t type, const void *body, size_t size)
{
    struct recovery *recovery = OWNER_OF(replay, struct recovery, replay);
    struct spool *spool = NULL;

    if (replay->batch != recovery->batch)
        trust_all(recovery);
    recovery->batch = replay->batch;
    TRY(record_apply(recovery->store, type, body, size, &spool));
    if (spool && spool->entry.unverified && list_is_empty(&spool->waiting))
        list_append(&recovery->doubtful, &spool->waiting);
    return OK;
}

static bool claim_blocks(struct store *store, struct spool *spool)
{
    const struct spool_entry *entry = &spool->entry;
    size_t claimed = 0;

    spool_cut(spool, entry->end_block, NULL);
    if (spool_allotted(spool) != entry->end_block ||
        (spool->extent_count > 0 && spool->extents[0].index > entry->first_block))
        return false;
    while (claimed < spool->extent_count &&
           space_claim(&store->space, spool->extents[claimed].block, spool->extents[claimed].count))
        claimed++;
    if (claimed == spool->extent_count)
        return true;
    spool->extent_count = claimed;
    spool_cut(spool, 0, &store->space);
    return false;
}

/* Newest first: where a lost DELETE leaves two spools on one block, the later one owns it. */
static void rebuild_map(struct store *store)
{
    while (!list_is_empty(&store->staged)) {
        struct spool *spool = OWNER_OF(store->staged.previous, struct spool, change);

        list_remove(&spool->change);
        if (!spool->listed) {
            spool_forget(store, spool); /* extents whose entry never arrived */
        } else if (!claim_blocks(store, spool)) {
            report("SPOOL: job %lu is dropped: its catalog entry is damaged", spool->entry.job);
            spool_forget(store, spool);
            store->needs_snapshot = true;
        } else {
            spool->extents_logged = true;
            spool->weight = spool_weight(spool);
            store->weight += spool->weight;
        }
    }
}

static enum status read_through(struct store *store, struct spool *spool)
{
    const struct spool_entry *entry = &spool->entry;
    struct reader reader;
    const uint8_t *bytes;
    size_t length;
    enum status status;

    TRY(reader_open(&reader, store, spool));
    reader_seek(&reader, entry->first_block, entry->end_block - entry->first_block);
    do
        status = reader_next(&reader, &bytes, &length);
    while (status == OK);
    reader_close(&reader);
    return status == ERR_END ? OK : status;
}

/* A spool that cannot be read may have been acknowledged, so it is kept. */
static enum status verify(struct store *store, struct spool *spool)
{
    enum status status = read_through(store, spool);

    if (status == OK || status == ERR_NO_MEMORY)
        return status;
    store->needs_snapshot = true;
    if (status == ERR_DAMAGED) {
        report("SPOOL: job %lu is dropped: it was cut off while being accepted", spool->entry.job);
        spool_delete(store, spool);
    } else {
        spool_stop(store, spool, STOP_UNREADABLE);
    }
    return OK;
}

/* Areas come with any content, which may be the header of a store that was deleted. */
static enum status format(struct store *store)
{
    if (store->data->blocks > 0)
        report("SPOOL: the catalog is lost; starting with an empty one");
    TRY(store_fit_logs(store));
    TRY(log_wipe_header(&store->log, store->log.current));
    store->header_in_doubt = true;
    store->needs_snapshot = true;
    return store_commit(store);
}

static enum status recover(struct store *store, struct recovery *recovery)
{
    struct replay *replay = &recovery->replay;

    /* After a restart without a cut, what is about to be read may still be in the card's cache. */
    TRY(store_flush(store));
    TRY(space_extend(&store->space, store->data->blocks));
    TRY(log_replay(&store->log, replay));
    if (store->log.header.generation == 0)
        return format(store);

    store->next_job = MAX(store->next_job, store->log.header.next_job);
    store->needs_snapshot = replay->frail || replay->lost > 0;
    if (replay->lost > 0) {
        report("SPOOL: %lu pages of the catalog are damaged; jobs may be lost", replay->lost);
        store->next_job += replay->lost * JOBS_ON_A_PAGE_MOST;
    }
    if (replay->batch != recovery->batch)
        trust_all(recovery);
    rebuild_map(store);
    while (!list_is_empty(&recovery->doubtful)) {
        struct spool *spool = OWNER_OF(recovery->doubtful.next, struct spool, waiting);

        list_remove(&spool->waiting);
        TRY(verify(store, spool));
    }
    return store->needs_snapshot ? store_commit(store) : OK;
}

enum status store_open(struct store *store, struct disc *data, struct disc *log0, struct disc *log1,
                       uint64_t incarnation)
{
    struct recovery recovery = {.replay.apply = apply, .store = store};

    memset(store, 0, sizeof *store);
    store->data = data;
    store->log.areas[0] = log0;
    store->log.areas[1] = log1;
    store->log.incarnation = incarnation;
    store->log.run = malloc(LOG_RUN * sizeof *store->log.run);
    store->next_job = 1;
    store->weight = groups_weight();
    list_init(&store->writers);
    list_init(&store->closing);
    list_init(&store->staged);
    list_init(&store->dead);
    list_init(&recovery.doubtful);

    enum status status = store->log.run ? recover(store, &recovery) : ERR_NO_MEMORY;

    if (status != OK)
        store_close(store);
    return status;
}

void store_close(struct store *store)
{
    ASSERT(list_is_empty(&store->writers));
    while (!list_is_empty(&store->dead))
        spool_forget(store, OWNER_OF(store->dead.next, struct spool, change));
    while (!list_is_empty(&store->staged))
        spool_forget(store, OWNER_OF(store->staged.next, struct spool, change));
    for (uint64_t job = 0; store->jobs.count > 0;) {
        struct spool *spool = jobs_after(&store->jobs, job);

        job = spool->entry.job;
        spool_forget(store, spool);
    }
    while (store->spare_count > 0)
        free(store->spare_buffers[--store->spare_count]);
    free(store->jobs.slots);
    free(store->space.map);
    free(store->log.run);
}
