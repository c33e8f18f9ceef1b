/* Reads an accepted spool: see reader.h. */
#include "spool/store/reader.h"

#include "lib/checksum.h"
#include "spool/store/private.h"

enum status reader_open(struct reader *reader, struct store *store, struct spool *spool)
{
    *reader = (struct reader){.store = store, .spool = spool, .buffer = store_take_buffer(store)};
    if (!reader->buffer)
        return ERR_NO_MEMORY;
    spool_hold(spool);
    return OK;
}

void reader_close(struct reader *reader)
{
    store_give_buffer(reader->store, reader->buffer);
    spool_release(reader->store, reader->spool);
}

void reader_seek(struct reader *reader, uint64_t first, uint64_t blocks)
{
    reader->next = first;
    reader->end = first + blocks;
}

static enum status fill_buffer(struct reader *reader)
{
    const struct extent *extent = spool_extent_of(reader->spool, reader->next);
    uint64_t offset = reader->next - extent->index;
    uint64_t count = MIN(MIN(reader->end - reader->next, extent->count - offset), BUFFER_BLOCKS);

    reader->first = reader->next;
    reader->stamp = extent->stamp;
    reader->count = 0;
    TRY(disc_read(reader->store->data, extent->block + offset, count, reader->buffer));
    reader->count = count;
    return OK;
}

enum status reader_next(struct reader *reader, const uint8_t **bytes, size_t *length)
{
    if (reader->next == reader->end)
        return ERR_END;
    if (reader->next - reader->first >= reader->count)
        TRY(fill_buffer(reader));
    if (reader->spool->deleted)
        return ERR_NO_SPOOL;

    const struct data_block *block = &reader->buffer[reader->next - reader->first];
    uint64_t seed = checksum_seed(reader->stamp, reader->next);

    if (block->used > DATA_ROOM || !checksum_holds(block, DATA_HEAD_SIZE + block->used, seed))
        return ERR_DAMAGED;
    reader->next++;
    *bytes = block->bytes;
    *length = block->used;
    return OK;
}
