/* Blocks in memory: a small cache of metadata, whose dirty buffers are the transaction.
 *
 * A block has at most one buffer, of one kind, so a damaged unit that uses a block for two
 * purposes cannot make one of them change under the other. File data is here only while a
 * transaction overwrites it. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/unit.h"
#include "lib/checksum.h"

#define CACHE_BLOCKS 48

enum status unit_write_any(struct lu *lu, uint64_t rda, size_t count, const void *data)
{
    lu->writes++;

    enum status status = spares_write(lu, rda, count, data);

    lu->writes++;
    lu->written = true;
    if (status != OK)
        lu->stale = true;
    return status;
}

bool block_is_sealed(const struct lu *lu, uint64_t rda, const void *block)
{
    struct seal seal;

    memcpy(&seal, block, sizeof seal);
    return seal.kind != KIND_DATA && seal.kind <= KIND_CYLINDER &&
           checksum_holds(block, BLOCK_SIZE, checksum_seed(lu->label.unit_id, rda));
}

/* Only a forger's data bears a seal, and a rebuild of INDEX would take it for a header. */
enum status unit_write(struct lu *lu, uint64_t rda, size_t count, const void *data)
{
    for (size_t i = 0; i < count; i++) {
        if (block_is_sealed(lu, rda + i, (const uint8_t *)data + i * BLOCK_SIZE))
            return ERR_NOT_ALLOWED;
    }
    return unit_write_any(lu, rda, count, data);
}

enum status unit_flush(struct lu *lu)
{
    enum status status = spares_flush(lu);

    if (status != OK) {
        lu->stale = true;
        lu->failed_flushes++;
    }
    return status;
}

enum status unit_read(struct lu *lu, uint64_t rda, size_t count, void *data)
{
    struct buffer *image = buffer_find(&lu->overlay, rda);

    /* A torn home block may not even be readable. */
    if (!image || count > 1)
        TRY(spares_read(lu, rda, count, data));
    list_each (link, &lu->overlay) {
        image = OWNER_OF(link, struct buffer, link);
        if (image->rda - rda < count)
            memcpy((uint8_t *)data + (image->rda - rda) * BLOCK_SIZE, image->bytes, BLOCK_SIZE);
    }
    return OK;
}

enum status block_read_alone(struct lu *lu, uint64_t rda, enum block_kind kind,
                             struct buffer *buffer)
{
    uint64_t seed = checksum_seed(lu->label.unit_id, rda);

    buffer->rda = rda;
    buffer->kind = kind;
    buffer->checked = false;

    enum status status = unit_read(lu, rda, 1, buffer->bytes);

    if (status == ERR_IO && lu->gives_up_blocks) {
        memset(buffer->bytes, 0, BLOCK_SIZE);
        return ERR_DAMAGED;
    }
    TRY(status);
    if (kind == KIND_DATA)
        return OK;
    if (buffer->seal.kind != kind || !checksum_holds(buffer->bytes, BLOCK_SIZE, seed))
        return ERR_DAMAGED;
    return OK;
}

enum status block_read(struct lu *lu, uint64_t rda, enum block_kind kind, struct buffer *buffer)
{
    enum status status = block_read_alone(lu, rda, kind, buffer);

    if ((status != ERR_DAMAGED && status != ERR_IO) || !twin_of(rda))
        return status;
    lu->met_damage = true;

    enum status second = block_read_alone(lu, twin_of(rda), kind, buffer);

    buffer->rda = rda;
    return second == ERR_DAMAGED ? status : second;
}

struct buffer *buffer_new(uint64_t rda, enum block_kind kind)
{
    struct buffer *buffer = calloc(1, sizeof *buffer);

    if (buffer) {
        list_init(&buffer->link);
        buffer->rda = rda;
        buffer->kind = kind;
    }
    return buffer;
}

struct buffer *buffer_find(struct list *list, uint64_t rda)
{
    for (struct list *link = list->previous; link != list; link = link->previous) {
        struct buffer *buffer = OWNER_OF(link, struct buffer, link);

        if (buffer->rda == rda)
            return buffer;
    }
    return NULL;
}

void buffer_seal(struct buffer *buffer, uint64_t unit_id)
{
    if (buffer->kind == KIND_DATA)
        return;
    buffer->seal.kind = buffer->kind;
    checksum_seal(buffer->bytes, BLOCK_SIZE, checksum_seed(unit_id, buffer->rda));
}

void buffer_free(struct buffer *buffer)
{
    if (!buffer)
        return;
    list_remove(&buffer->link);
    free(buffer->taken);
    free(buffer);
}

void buffers_free(struct list *list)
{
    list_each_safe (link, list)
        buffer_free(OWNER_OF(link, struct buffer, link));
}

enum status block_get(struct lu *lu, uint64_t rda, enum block_kind kind, struct buffer **got)
{
    struct buffer *buffer = buffer_find(&lu->cache, rda);

    if (!buffer) {
        buffer = buffer_new(rda, kind);

        enum status status = buffer ? block_read(lu, rda, kind, buffer) : ERR_NO_MEMORY;

        if (status != OK) {
            buffer_free(buffer);
            return status;
        }
    }
    list_remove(&buffer->link);
    list_append(&lu->cache, &buffer->link);
    *got = buffer;
    return buffer->kind == kind ? OK : ERR_DAMAGED;
}

enum status block_new(struct lu *lu, uint64_t rda, enum block_kind kind, struct buffer **got)
{
    /* Freed blocks leave the cache, so this one has another owner. */
    if (buffer_find(&lu->cache, rda))
        return ERR_DAMAGED;

    struct buffer *buffer = buffer_new(rda, kind);

    if (!buffer)
        return ERR_NO_MEMORY;
    buffer->dirty = true;
    list_append(&lu->cache, &buffer->link);
    *got = buffer;
    return OK;
}

void cache_drop(struct lu *lu, uint64_t rda, uint64_t count)
{
    list_each_safe (link, &lu->cache) {
        if (OWNER_OF(link, struct buffer, link)->rda - rda < count) {
            list_remove(link);
            list_append(&lu->dropped, link);
        }
    }
}

void cache_trim(struct lu *lu)
{
    size_t count = 0;

    buffers_free(&lu->dropped);
    list_each (link, &lu->cache)
        count++;
    list_each_safe (link, &lu->cache) {
        struct buffer *buffer = OWNER_OF(link, struct buffer, link);

        if (!buffer->dirty && (count > CACHE_BLOCKS || buffer->kind == KIND_DATA)) {
            buffer_free(buffer);
            count--;
        }
    }
}
