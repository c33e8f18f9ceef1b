/* A spool in memory: its life, its extents and its label.
 *
 * The store holds a spool until its DELETE is flushed, and its blocks go back only when the last
 * holder lets go. So no block is reused while the card's catalog or any task still refers to it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/text.h"
#include "spool/store/private.h"

enum status spool_new(struct store *store, uint64_t job, struct spool **result)
{
    struct spool *spool = calloc(1, sizeof *spool);

    if (!spool || jobs_add(&store->jobs, job, spool) != OK) {
        free(spool);
        return ERR_NO_MEMORY;
    }
    spool->entry.job = job;
    spool->holders = 1;
    list_init(&spool->change);
    list_init(&spool->waiting);
    store->next_job = MAX(store->next_job, job + 1);
    *result = spool;
    return OK;
}

void spool_hold(struct spool *spool)
{
    spool->holders++;
}

void spool_release(struct store *store, struct spool *spool)
{
    if (--spool->holders > 0)
        return;
    spool_cut(spool, 0, &store->space);
    free(spool->extents);
    free(spool->plays);
    free(spool->texts);
    free(spool);
}

void spool_stage(struct store *store, struct spool *spool)
{
    if (!spool->deleted && list_is_empty(&spool->change))
        list_append(&store->staged, &spool->change);
}

void spool_delete(struct store *store, struct spool *spool)
{
    if (spool->deleted)
        return;
    if (spool->listed)
        spool_stage(store, spool);
    spool->deleted = true;
    jobs_remove(&store->jobs, spool->entry.job);
    list_remove(&spool->waiting);
    store->weight -= spool->weight;
    if (!spool->listed)
        spool_release(store, spool);
}

void spool_forget(struct store *store, struct spool *spool)
{
    if (!spool->deleted)
        jobs_remove(&store->jobs, spool->entry.job);
    list_remove(&spool->change);
    list_remove(&spool->waiting);
    spool->extent_count = 0;
    spool_release(store, spool);
}

enum status spool_add_extent(struct spool *spool, const struct extent *extent)
{
    size_t count = spool->extent_count;

    /* The array has room up to the next power of two. */
    if ((count & (count - 1)) == 0) {
        struct extent *extents = realloc(spool->extents, MAX(2 * count, 1) * sizeof *extents);

        if (!extents)
            return ERR_NO_MEMORY;
        spool->extents = extents;
    }
    spool->extents[spool->extent_count++] = *extent;
    return OK;
}

const struct extent *spool_extent_of(const struct spool *spool, uint64_t index)
{
    size_t low = 0;
    size_t high = spool->extent_count;

    while (high - low > 1) {
        size_t middle = (low + high) / 2;

        if (spool->extents[middle].index <= index)
            low = middle;
        else
            high = middle;
    }
    return &spool->extents[low];
}

uint64_t spool_allotted(const struct spool *spool)
{
    if (spool->extent_count == 0)
        return spool->entry.first_block;

    const struct extent *last = &spool->extents[spool->extent_count - 1];

    return last->index + last->count;
}

void spool_cut(struct spool *spool, uint64_t index, struct space *space)
{
    while (spool->extent_count > 0 && spool_allotted(spool) > index) {
        struct extent *last = &spool->extents[spool->extent_count - 1];
        uint64_t kept = index > last->index ? index - last->index : 0;

        if (space)
            space_give(space, last->block + kept, last->count - kept);
        last->count = kept;
        if (kept == 0)
            spool->extent_count--;
    }
}

static size_t pack_text(char *to, const char *field, size_t size)
{
    text_copy_printable(to, size, field, strnlen(field, size));
    return strlen(to) + 1;
}

enum status spool_set_label(struct spool *spool, const struct spool_label *label)
{
    char packed[sizeof *label];
    size_t size = pack_text(packed, label->owner, sizeof label->owner);

    size += pack_text(packed + size, label->origin, sizeof label->origin);
    size += pack_text(packed + size, label->title, sizeof label->title);

    char *texts = realloc(spool->texts, size);

    if (!texts)
        return ERR_NO_MEMORY;
    spool->texts = memcpy(texts, packed, size);
    spool->texts_size = size;
    return OK;
}

static void unpack_text(const struct spool *spool, size_t *at, char *field, size_t size)
{
    const char *text = *at < spool->texts_size ? spool->texts + *at : "";
    size_t length = *text ? strnlen(text, spool->texts_size - *at) : 0;

    text_copy_printable(field, size, text, length);
    *at += length + 1;
}

void spool_get_label(const struct spool *spool, struct spool_label *label)
{
    size_t at = 0;

    unpack_text(spool, &at, label->owner, sizeof label->owner);
    unpack_text(spool, &at, label->origin, sizeof label->origin);
    unpack_text(spool, &at, label->title, sizeof label->title);
}

static const char *stop_reason_text(enum stop_reason reason)
{
    switch (reason) {
    case STOP_DAMAGED:
        return "its data is damaged";
    case STOP_UNREADABLE:
        return "its data cannot be read";
    case STOP_INTERRUPTED:
        return "interrupted, and would print again from the start";
    default:
        return "";
    }
}

void spool_stop(struct store *store, struct spool *spool, enum stop_reason reason)
{
    report("SPOOL: job %lu is stopped: %s", spool->entry.job, stop_reason_text(reason));
    spool->entry.state = SPOOL_STOPPED;
    spool->entry.reason = reason;
    spool_stage(store, spool);
}

void spool_get_info(const struct store *store, const struct spool *spool, struct spool_info *info)
{
    const struct spool_entry *entry = &spool->entry;
    struct spool_label label;
    char name[sizeof entry->name + 1];

    *info = (struct spool_info){
        .job = entry->job,
        .state = entry->state,
        .group = entry->group,
        .copies = entry->copies,
        .blocks = entry->end_block - entry->first_block,
        .bytes = entry->bytes,
        .pages_done = entry->read.pages_before + entry->read.page,
        .created = entry->created,
    };
    text_copy_printable(name, sizeof name, entry->name, sizeof entry->name);
    snprintf(info->name, sizeof info->name, "%s(%u,%u)", name, entry->group, entry->number);
    spool_get_label(spool, &label);
    text_copy(info->queue, sizeof info->queue, store->groups[entry->group].queue);
    text_copy(info->owner, sizeof info->owner, label.owner);
    text_copy(info->origin, sizeof info->origin, label.origin);
    text_copy(info->title, sizeof info->title, label.title);
    text_copy(info->reason, sizeof info->reason, stop_reason_text(entry->reason));
}
