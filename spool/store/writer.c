/* Writes a new spool: see writer.h. Each byte is copied once and summed once.
 *
 * Until the spool is listed, its blocks are taken only in memory, so a cut leaves no trace. */
#include "spool/store/writer.h"

#include <stdlib.h>
#include <string.h>

#include "lib/checksum.h"
#include "spool/store/private.h"

#define RUN_BLOCKS_MOST (8 * MIB / BLOCK_SIZE)

/* Digits alone, so that no spool has the name of a device. */
static void name_after_job(struct spool_entry *entry)
{
    uint64_t rest = entry->job;

    for (size_t i = sizeof entry->name; i-- > 0; rest /= 10)
        entry->name[i] = (char)('0' + rest % 10);
    entry->number = (uint8_t)rest;
}

enum status writer_open(struct writer *writer, struct store *store, uint8_t group)
{
    *writer = (struct writer){.store = store, .buffer = store_take_buffer(store)};
    if (!writer->buffer || spool_new(store, store->next_job, &writer->spool) != OK) {
        store_give_buffer(store, writer->buffer);
        return ERR_NO_MEMORY;
    }

    struct spool_entry *entry = &writer->spool->entry;

    entry->created = time_of_day();
    entry->group = group;
    entry->state = SPOOL_OPENED;
    entry->copies = 1;
    name_after_job(entry);
    spool_hold(writer->spool);
    list_append(&store->writers, &writer->link);
    return OK;
}

static enum status check_open(const struct writer *writer)
{
    if (writer->phase != WRITER_OPEN)
        return ERR_NOT_OPEN;
    return writer->spool->deleted ? ERR_NO_SPOOL : writer->status;
}

static enum status remember(struct writer *writer, enum status status)
{
    if (writer->status == OK)
        writer->status = status;
    return writer->status;
}

static enum status allot(struct writer *writer, uint64_t wanted)
{
    struct spool *spool = writer->spool;
    struct extent run = {.index = spool_allotted(spool)};

    TRY(store_take_run(writer->store, wanted, &run));
    if (spool->extent_count > 0) {
        struct extent *last = &spool->extents[spool->extent_count - 1];

        if (last->block + last->count == run.block) {
            last->count += run.count;
            return OK;
        }
    }
    run.stamp = store_new_stamp(writer->store);

    enum status status = spool_add_extent(spool, &run);

    if (status != OK)
        space_give(&writer->store->space, run.block, run.count);
    return status;
}

/* Writes as many of the blocks as the next extent has room for. */
static enum status write_run(struct writer *writer, struct data_block *blocks, size_t *count)
{
    struct store *store = writer->store;
    uint64_t index = writer->spool->entry.end_block;
    const struct extent *extent = spool_extent_of(writer->spool, index);
    uint64_t offset = index - extent->index;

    *count = MIN(*count, extent->count - offset);
    for (size_t i = 0; i < *count; i++) {
        checksum_seal(&blocks[i], DATA_HEAD_SIZE + blocks[i].used,
                      checksum_seed(extent->stamp, index + i));
    }
    writer->flush_needed = UINT64_MAX; /* no flush that begins during the write covers it */

    enum status status = disc_write(store->data, extent->block + offset, *count, blocks);

    writer->flush_needed = store->flushes_begun + 1;
    return status;
}

/* Runs double with the spool, so that jobs arriving together do not chop each other up. */
static enum status write_buffer(struct writer *writer, bool more_to_come)
{
    struct spool_entry *entry = &writer->spool->entry;

    for (size_t done = 0; done < writer->finished;) {
        size_t count = writer->finished - done;
        uint64_t ahead = more_to_come ? MIN(entry->end_block, RUN_BLOCKS_MOST) : 0;

        if (spool_allotted(writer->spool) == entry->end_block)
            TRY(allot(writer, MAX(count, ahead)));
        TRY(write_run(writer, writer->buffer + done, &count));
        entry->end_block += count;
        done += count;
    }
    writer->finished = 0;
    return OK;
}

static void finish_block(struct writer *writer)
{
    struct data_block *block = &writer->buffer[writer->finished++];

    block->used = writer->filled;
    memset(block->reserved, 0, sizeof block->reserved);
    memset(block->bytes + writer->filled, 0, DATA_ROOM - writer->filled);
    writer->filled = 0;
}

static enum status take_bytes(struct writer *writer, const uint8_t *bytes, size_t length)
{
    if (writer->file_count == SPOOL_FILES_MAX)
        return ERR_TABLE_FULL;
    writer->file_begun = true;
    writer->spool->entry.state = SPOOL_ACTIVE;
    while (length > 0) {
        size_t part = MIN(length, DATA_ROOM - writer->filled);

        if (writer->finished == BUFFER_BLOCKS)
            TRY(write_buffer(writer, true));
        memcpy(writer->buffer[writer->finished].bytes + writer->filled, bytes, part);
        writer->filled += part;
        writer->spool->entry.bytes += part;
        bytes += part;
        length -= part;
        if (writer->filled == DATA_ROOM)
            finish_block(writer);
    }
    return OK;
}

enum status writer_write(struct writer *writer, const void *data, size_t length)
{
    TRY(check_open(writer));
    return length > 0 ? remember(writer, take_bytes(writer, data, length)) : OK;
}

static void end_file(struct writer *writer)
{
    if (writer->filled > 0)
        finish_block(writer);
    writer->file_ends[writer->file_count++] = writer->spool->entry.end_block + writer->finished;
    writer->file_begun = false;
}

enum status writer_end_file(struct writer *writer, uint64_t *number)
{
    TRY(check_open(writer));
    if (writer->file_count == SPOOL_FILES_MAX)
        return ERR_TABLE_FULL;
    *number = writer->file_count;
    end_file(writer);
    return OK;
}

enum status writer_order(struct writer *writer, const uint8_t *files, size_t length)
{
    TRY(check_open(writer));
    return order_compact(&writer->order, files, length, writer->file_count + writer->file_begun);
}

static enum status make_plays(struct writer *writer)
{
    struct order *order = &writer->order;
    struct spool *spool = writer->spool;

    if (order->copies == 0)
        order_plain(order, writer->file_count);
    if (order->run_count == 0)
        return OK;
    spool->plays = malloc(order->run_count * sizeof *spool->plays);
    if (!spool->plays)
        return ERR_NO_MEMORY;
    for (size_t i = 0; i < order->run_count; i++) {
        size_t file = order->runs[i].file;
        uint64_t first = file > 0 ? writer->file_ends[file - 1] : 0;

        spool->plays[i] =
            (struct play){first, writer->file_ends[file] - first, order->runs[i].repeats};
    }
    spool->entry.play_count = order->run_count;
    spool->entry.copies = order->copies;
    return OK;
}

static enum status finish_spool(struct writer *writer)
{
    struct store *store = writer->store;
    struct spool *spool = writer->spool;

    if (writer->file_begun)
        end_file(writer);
    TRY(write_buffer(writer, false));
    store_give_buffer(store, writer->buffer);
    writer->buffer = NULL;
    spool_cut(spool, spool->entry.end_block, &store->space);
    TRY(make_plays(writer));
    TRY(check_open(writer));
    spool->weight = spool_weight(spool);
    store->weight += spool->weight;
    return store_fit_logs(store);
}

enum status writer_close(struct writer *writer)
{
    TRY(check_open(writer));
    TRY(remember(writer, finish_spool(writer)));
    writer->phase = WRITER_CLOSING;
    writer->spool->entry.state = SPOOL_CLOSED;
    list_append(&writer->store->closing, &writer->closing);
    return OK;
}

void writer_release(struct writer *writer)
{
    ASSERT(writer->phase != WRITER_CLOSING);
    if (writer->phase == WRITER_OPEN)
        spool_delete(writer->store, writer->spool);
    list_remove(&writer->link);
    store_give_buffer(writer->store, writer->buffer);
    spool_release(writer->store, writer->spool);
}
