/* Makes staged changes safe: by a batch at the end of the log, or else by a snapshot.
 *
 * Other tasks run during every disc call here. What they stage meanwhile goes on the store's
 * lists, not on this commit's; if some of it gets written early, no harm is done, because a record
 * gives a whole state. Only this file lets go of a listed spool, so none vanishes under it. */
#include "spool/store/private.h"
#include "spool/store/writer.h"

/* Recovery may have to read a spool of up to this size. A larger one pays a second flush. */
#define UNVERIFIED_BLOCKS_MOST (256 * KIB / BLOCK_SIZE + 1)

struct commit {
    struct store *store;
    struct list writers;
    struct list spools;
};

static bool has_unflushed_data(const struct writer *writer)
{
    return writer->flush_needed > writer->store->last_good_flush;
}

void store_lose_unflushed(struct store *store, enum status cause)
{
    store->needs_snapshot = true;
    list_each (link, &store->writers) {
        struct writer *writer = OWNER_OF(link, struct writer, link);

        if (has_unflushed_data(writer) && writer->status == OK)
            writer->status = cause;
    }
}

enum status store_flush(struct store *store)
{
    uint64_t number = ++store->flushes_begun;
    enum status status = disc_flush(store->data);

    if (status != OK) {
        store_lose_unflushed(store, status);
        return status;
    }
    store->last_good_flush = number;
    /* Another task may have met a failure that took this commit's writes with it. */
    return store->needs_snapshot ? ERR_IO : OK;
}

static void move_all(struct list *to, struct list *from)
{
    while (!list_is_empty(from)) {
        struct list *link = from->next;

        list_remove(link);
        list_append(to, link);
    }
}

static struct spool *take_changed(struct commit *commit)
{
    if (list_is_empty(&commit->spools))
        return NULL;

    struct spool *spool = OWNER_OF(commit->spools.next, struct spool, change);

    list_remove(&spool->change);
    if (spool->deleted)
        list_append(&commit->store->dead, &spool->change);
    return spool;
}

static bool needs_data_flush(const struct commit *commit)
{
    list_each (link, &commit->writers) {
        const struct writer *writer = OWNER_OF(link, struct writer, closing);

        if (writer->spool->entry.end_block > UNVERIFIED_BLOCKS_MOST && has_unflushed_data(writer))
            return true;
    }
    return false;
}

static enum status record_groups(struct store *store, bool all)
{
    for (unsigned i = 0; i < GROUPS; i++) {
        struct group *group = &store->groups[i];

        if (group->staged || (all && group->queue[0])) {
            group->staged = false;
            TRY(record_group(store, i));
        }
    }
    return OK;
}

static enum status append_batch(struct commit *commit)
{
    struct store *store = commit->store;
    bool data_first = needs_data_flush(commit);

    if (data_first)
        TRY(store_flush(store));
    TRY(log_begin_batch(&store->log));
    TRY(record_groups(store, false));
    for (struct spool *spool; (spool = take_changed(commit));) {
        bool is_new = !spool->extents_logged;

        spool->extents_logged = true;
        if (spool->deleted)
            TRY(record_delete(store, spool));
        else
            TRY(record_spool(store, spool, is_new, is_new && !data_first));
    }
    TRY(log_end_batch(&store->log));
    return store_flush(store);
}

static enum status record_catalog(struct store *store)
{
    TRY(record_groups(store, true));
    for (struct spool *spool = jobs_after(&store->jobs, 0); spool;
         spool = jobs_after(&store->jobs, spool->entry.job)) {
        if (spool->listed) {
            spool->extents_logged = true;
            TRY(record_spool(store, spool, true, false));
        }
    }
    return OK;
}

static enum status write_snapshot(struct store *store)
{
    struct log *log = &store->log;
    struct log_header header;

    /* A header that outranks the current log must be gone before its pages are overwritten. */
    if (store->header_in_doubt) {
        TRY(log_wipe_header(log, !log->current));
        TRY(store_flush(store));
        store->header_in_doubt = false;
    }
    TRY(log_begin_snapshot(log, store_new_stamp(store)));
    TRY(record_catalog(store));
    TRY(log_end_snapshot(log));
    TRY(store_flush(store));
    store->header_in_doubt = true;
    TRY(log_write_header(log, store->next_job, &header));
    TRY(store_flush(store));
    store->header_in_doubt = false;
    log_switch(log, &header);
    return OK;
}

static enum status replace_log(struct commit *commit)
{
    struct store *store = commit->store;

    list_each (link, &commit->writers) {
        struct writer *writer = OWNER_OF(link, struct writer, closing);

        if (writer->status != OK)
            spool_delete(store, writer->spool);
    }
    move_all(&commit->spools, &store->staged);
    while (take_changed(commit))
        continue;
    store->needs_snapshot = false;

    enum status status = write_snapshot(store);

    if (status != OK)
        store->needs_snapshot = true;
    return status;
}

static void list_new_spools(struct commit *commit)
{
    list_each (link, &commit->writers) {
        struct writer *writer = OWNER_OF(link, struct writer, closing);

        if (writer->status == OK && !writer->spool->deleted) {
            writer->spool->listed = true;
            spool_stage(commit->store, writer->spool);
        }
    }
}

static void release_dead(struct store *store)
{
    while (!list_is_empty(&store->dead)) {
        struct spool *spool = OWNER_OF(store->dead.next, struct spool, change);

        list_remove(&spool->change);
        spool_release(store, spool);
    }
}

static void settle_writers(struct commit *commit, enum status status)
{
    while (!list_is_empty(&commit->writers)) {
        struct writer *writer = OWNER_OF(commit->writers.next, struct writer, closing);

        list_remove(&writer->closing);
        if (writer->status == OK)
            writer->status = writer->spool->deleted ? ERR_NO_SPOOL : status;
        if (writer->status == OK)
            writer->spool->entry.state = SPOOL_READY;
        else
            spool_delete(commit->store, writer->spool);
        writer->phase = WRITER_SETTLED;
        if (writer->settled)
            writer->settled(writer);
    }
}

static bool log_is_long(const struct store *store)
{
    return store->log.position > log_limit_for(log_blocks_for(store->weight));
}

enum status store_commit(struct store *store)
{
    struct commit commit = {store, LIST_INIT(commit.writers), LIST_INIT(commit.spools)};
    enum status status = OK;

    if (store_is_at_rest(store))
        return OK;
    move_all(&commit.writers, &store->closing);
    list_new_spools(&commit);
    move_all(&commit.spools, &store->staged);
    if (store->needs_snapshot || log_is_long(store) || append_batch(&commit) != OK)
        status = replace_log(&commit);
    if (status == OK)
        release_dead(store);
    settle_writers(&commit, status);
    return status;
}

bool store_is_at_rest(const struct store *store)
{
    if (store->needs_snapshot || !log_is_sealed(&store->log) || !list_is_empty(&store->staged) ||
        !list_is_empty(&store->closing))
        return false;
    for (unsigned i = 0; i < GROUPS; i++) {
        if (store->groups[i].staged)
            return false;
    }
    return true;
}
