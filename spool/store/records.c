/* Turns the catalog into log records, and records back into the catalog. A record that passed its
 * page's checksum is still checked before it is believed. */
#include <stdlib.h>
#include <string.h>

#include "lib/text.h"
#include "spool/store/private.h"

_Static_assert(sizeof(struct record_head) + sizeof(struct spool_entry) +
                       PLAYS_MAX * sizeof(struct play) + sizeof(struct spool_label) <=
                   PAGE_ROOM,
               "the largest record fits a page");

static size_t plays_size(const struct spool_entry *entry)
{
    return entry->play_count * sizeof(struct play);
}

static size_t entry_record_size(const struct spool *spool)
{
    return sizeof spool->entry + plays_size(&spool->entry) + spool->texts_size;
}

uint64_t groups_weight(void)
{
    return GROUPS * log_weight(sizeof(struct group_record));
}

uint64_t spool_weight(const struct spool *spool)
{
    return spool->extent_count * log_weight(sizeof(struct extent_record)) +
           log_weight(entry_record_size(spool));
}

enum status record_group(struct store *store, unsigned group)
{
    struct group_record *record;

    TRY(log_add(&store->log, RECORD_GROUP, sizeof *record, (void **)&record));
    record->group = group;
    memcpy(record->queue, store->groups[group].queue, sizeof record->queue);
    return OK;
}

enum status record_spool(struct store *store, const struct spool *spool, bool with_extents,
                         bool unverified)
{
    struct extent_record *record;
    struct spool_entry *entry;

    for (size_t i = 0; with_extents && i < spool->extent_count; i++) {
        TRY(log_add(&store->log, RECORD_EXTENT, sizeof *record, (void **)&record));
        *record = (struct extent_record){spool->entry.job, spool->extents[i]};
    }
    TRY(log_add(&store->log, RECORD_SPOOL, entry_record_size(spool), (void **)&entry));
    *entry = spool->entry;
    entry->unverified = unverified;

    char *plays = (char *)(entry + 1);

    if (spool->plays)
        memcpy(plays, spool->plays, plays_size(entry));
    if (spool->texts)
        memcpy(plays + plays_size(entry), spool->texts, spool->texts_size);
    return OK;
}

enum status record_delete(struct store *store, const struct spool *spool)
{
    uint64_t *job;

    TRY(log_add(&store->log, RECORD_DELETE, sizeof *job, (void **)&job));
    *job = spool->entry.job;
    return OK;
}

static enum status find_or_make(struct store *store, uint64_t job, struct spool **spool)
{
    if (job == 0 || job == UINT64_MAX)
        return ERR_DAMAGED;
    *spool = jobs_find(&store->jobs, job);
    if (!*spool)
        TRY(spool_new(store, job, spool));
    list_remove(&(*spool)->change);
    list_append(&store->staged, &(*spool)->change);
    return OK;
}

static enum status apply_extent(struct store *store, const struct extent_record *record)
{
    const struct extent *extent = &record->extent;
    struct spool *spool;

    if (extent->count == 0 || !range_fits(extent->index, extent->count, UINT64_MAX))
        return ERR_DAMAGED;
    TRY(find_or_make(store, record->job, &spool));
    spool_cut(spool, extent->index, NULL);
    if (spool->extent_count > 0 && spool_allotted(spool) != extent->index)
        return ERR_DAMAGED;
    return spool_add_extent(spool, extent);
}

static bool entry_makes_sense(const struct spool_entry *entry, size_t size)
{
    const struct play *plays = (const struct play *)(entry + 1);

    if (size < sizeof *entry || entry->play_count > PLAYS_MAX ||
        size < sizeof *entry + plays_size(entry) ||
        size > sizeof *entry + plays_size(entry) + sizeof(struct spool_label))
        return false;
    for (size_t i = 0; i < entry->play_count; i++) {
        if (plays[i].first < entry->first_block || plays[i].repeats > SPOOL_ORDER_MAX ||
            !range_fits(plays[i].first, plays[i].blocks, entry->end_block))
            return false;
    }
    return entry->first_block <= entry->end_block && entry->state <= SPOOL_TERMINATED;
}

static void *duplicate(const void *bytes, size_t size)
{
    void *copy = size > 0 ? malloc(size) : NULL;

    return copy ? memcpy(copy, bytes, size) : NULL;
}

static enum status apply_entry(struct store *store, const struct spool_entry *entry, size_t size,
                               struct spool **result)
{
    const char *plays = (const char *)(entry + 1);
    struct spool *spool;

    if (!entry_makes_sense(entry, size))
        return ERR_DAMAGED;
    TRY(find_or_make(store, entry->job, &spool));
    free(spool->plays);
    free(spool->texts);
    spool->entry = *entry;
    spool->listed = true;
    spool->texts_size = size - sizeof *entry - plays_size(entry);
    spool->plays = duplicate(plays, plays_size(entry));
    spool->texts = duplicate(plays + plays_size(entry), spool->texts_size);
    if ((entry->play_count > 0 && !spool->plays) || (spool->texts_size > 0 && !spool->texts))
        return ERR_NO_MEMORY;
    *result = spool;
    return OK;
}

static enum status apply_delete(struct store *store, const uint64_t *job)
{
    struct spool *spool;

    TRY(find_or_make(store, *job, &spool));
    spool_forget(store, spool);
    return OK;
}

static enum status apply_group(struct store *store, const struct group_record *record)
{
    if (record->group >= GROUPS)
        return ERR_DAMAGED;
    text_copy_printable(store->groups[record->group].queue, QUEUE_NAME_SIZE, record->queue,
                        strnlen(record->queue, QUEUE_NAME_SIZE));
    return OK;
}

enum status record_apply(struct store *store, uint32_t type, const void *body, size_t size,
                         struct spool **spool)
{
    if (type == RECORD_SPOOL)
        return apply_entry(store, body, size, spool);
    if (type == RECORD_EXTENT && size == sizeof(struct extent_record))
        return apply_extent(store, body);
    if (type == RECORD_DELETE && size == sizeof(uint64_t))
        return apply_delete(store, body);
    if (type == RECORD_GROUP && size == sizeof(struct group_record))
        return apply_group(store, body);
    return ERR_DAMAGED;
}
