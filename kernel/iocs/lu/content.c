/* A file's bytes, and the extent map that says where they are.
 *
 * Data for a hole goes straight to fresh blocks, which nothing reaches until the commit. Data for
 * a block that the file has already goes through the journal. The rest of a file's last block is
 * zero, so a file grows without ever showing what a block held before. */
#include <string.h>

#include "kernel/iocs/lu/tree.h"
#include "lib/checksum.h"

#define BLOCK_LIMIT (LU_FILE_LIMIT / BLOCK_SIZE)

bool extent_is_valid(const struct lu *lu, const struct extent_entry *extent)
{
    uint64_t last = big_endian(extent->last);

    return last < BLOCK_LIMIT && extent->count <= last + 1 &&
           dmap_run_is_valid(lu, extent->rda, extent->count);
}

/* The extent that holds `block`, or else the next one, or ERR_END. */
static enum status seek_extent(const struct tree *tree, uint64_t block, struct extent_entry *extent)
{
    uint64_t key = big_endian(block);

    ASSERT(tree->key_size == sizeof key);
    TRY(tree_seek(tree, &key, extent));
    return extent_is_valid(tree->lu, extent) ? OK : ERR_DAMAGED;
}

enum status content_map(struct lu *lu, struct buffer *file, uint64_t block, struct run *run)
{
    struct tree tree = tree_of(lu, file);
    struct extent_entry extent;
    enum status status = seek_extent(&tree, block, &extent);

    if (status == ERR_END) {
        *run = (struct run){.count = BLOCK_LIMIT};
        return OK;
    }
    TRY(status);

    uint64_t end = big_endian(extent.last) + 1;
    uint64_t first = end - extent.count;

    if (block < first)
        *run = (struct run){.count = first - block};
    else
        *run = (struct run){.rda = extent.rda + (block - first), .count = end - block};
    return OK;
}

enum status content_allot(struct lu *lu, struct buffer *file, uint64_t block, uint64_t least,
                          uint64_t most, struct run *run)
{
    struct tree tree = tree_of(lu, file);
    struct extent_entry before = {0};
    enum status status = block > 0 ? seek_extent(&tree, block - 1, &before) : ERR_END;

    if (status != OK && status != ERR_END)
        return status;

    bool adjoins = status == OK && big_endian(before.last) == block - 1;
    uint64_t near = adjoins ? before.rda + before.count : 0;

    TRY(dmap_take(lu, near, least, most, run));
    TRY(usage_count(lu, file, run->count));

    struct extent_entry extent = {
        .last = big_endian(block + run->count - 1),
        .rda = run->rda,
        .count = run->count,
    };

    if (run->rda != near)
        return tree_insert(&tree, &extent);
    extent.rda = before.rda;
    extent.count += before.count;
    return tree_replace(&tree, &before.last, &extent);
}

/* Reads whole blocks of one run, or a part of one block, and says how many bytes that was. */
static enum status read_piece(struct lu *lu, struct buffer *file, uint64_t offset, uint8_t *data,
                              size_t *length)
{
    size_t skip = offset % BLOCK_SIZE;
    bool whole = skip == 0 && *length >= BLOCK_SIZE;
    struct run run;

    TRY(content_map(lu, file, offset / BLOCK_SIZE, &run));
    if (whole)
        *length = MIN(run.count, *length / BLOCK_SIZE) * BLOCK_SIZE;
    else
        *length = MIN(*length, BLOCK_SIZE - skip);

    if (!run.rda) {
        memset(data, 0, *length);
        return OK;
    }
    if (whole)
        return unit_read(lu, run.rda, *length / BLOCK_SIZE, data);
    TRY(unit_read(lu, run.rda, 1, lu->scratch));
    memmove(data, lu->scratch + skip, *length);
    return OK;
}

enum status content_read(struct lu *lu, struct buffer *file, uint64_t offset, void *data,
                         size_t length)
{
    for (size_t done = 0; done < length;) {
        size_t piece = length - done;

        TRY(read_piece(lu, file, offset + done, (uint8_t *)data + done, &piece));
        done += piece;
    }
    return OK;
}

void hash_add(struct partial_hash *hash, const void *data, size_t length)
{
    for (size_t at = 0; at < length; at += BLOCK_SIZE)
        hash->value =
            checksum((const uint8_t *)data + at, MIN(BLOCK_SIZE, length - at), hash->value);
    hash->length += length;
}

enum status content_hash(struct lu *lu, struct buffer *file, struct partial_hash *hash)
{
    while (hash->length < file->header.info.size) {
        size_t length = MIN(BLOCK_SIZE, file->header.info.size - hash->length);

        TRY(content_read(lu, file, hash->length, lu->scratch, length));
        hash_add(hash, lu->scratch, length);
    }
    return OK;
}

static enum status overwrite(struct lu *lu, uint64_t rda, size_t skip, const uint8_t *data,
                             size_t length)
{
    struct buffer *buffer;

    if (length == BLOCK_SIZE)
        TRY(block_new(lu, rda, KIND_DATA, &buffer));
    else
        TRY(block_get(lu, rda, KIND_DATA, &buffer));
    memcpy(buffer->bytes + skip, data, length);
    buffer->dirty = true;
    return OK;
}

/* Writes whole blocks to one new run, or into one block, and says how many bytes that was. */
static enum status write_piece(struct lu *lu, struct buffer *file, uint64_t offset,
                               const uint8_t *data, size_t *length)
{
    uint64_t block = offset / BLOCK_SIZE;
    size_t skip = offset % BLOCK_SIZE;
    size_t whole_blocks = skip == 0 ? *length / BLOCK_SIZE : 0;
    struct run run;

    TRY(content_map(lu, file, block, &run));
    *length = MIN(*length, BLOCK_SIZE - skip);
    if (run.rda)
        return overwrite(lu, run.rda, skip, data, *length);

    TRY(content_allot(lu, file, block, 1, MIN(run.count, MAX(whole_blocks, 1)), &run));
    lu->flush_first = true;
    if (whole_blocks > 0) {
        *length = run.count * BLOCK_SIZE;
        return unit_write(lu, run.rda, run.count, data);
    }
    memset(lu->scratch, 0, BLOCK_SIZE);
    memcpy(lu->scratch + skip, data, *length);
    return unit_write(lu, run.rda, 1, lu->scratch);
}

enum status content_write(struct lu *lu, uint64_t rda, uint64_t offset, const void *data,
                          size_t length)
{
    if (!range_fits(offset, length, LU_FILE_LIMIT))
        return ERR_OUTSIDE_FILE;
    for (size_t done = 0; done < length;) {
        size_t piece = length - done;
        struct buffer *file;

        if (length > LU_ATOMIC_WRITE)
            TRY(journal_make_room(lu));
        TRY(header_get(lu, rda, &file));
        TRY(write_piece(lu, file, offset + done, (const uint8_t *)data + done, &piece));
        done += piece;

        struct file_info *info = &file->header.info;

        info->size = MAX(info->size, offset + done);
        info->status &= ~STAT_HASHED;
        info->hash = 0;
        file->dirty = true;
    }
    return OK;
}

/* Frees the first extent, or gives ERR_END. */
static enum status release_extent(struct lu *lu, struct buffer *file)
{
    struct tree tree = tree_of(lu, file);
    struct file_info *info = &file->header.info;
    struct extent_entry extent;

    TRY(seek_extent(&tree, 0, &extent));
    TRY(dmap_give(lu, extent.rda, extent.count));
    TRY(tree_remove(&tree, &extent.last));
    TRY(usage_count(lu, file, -extent.count));

    /* It may be committed like this, and must then pass as a plain file with holes. */
    info->status &= ~(STAT_HASHED | STAT_AREA);
    info->size = LU_FILE_LIMIT;
    file->dirty = true;
    return OK;
}

enum status content_release(struct lu *lu, uint64_t rda)
{
    enum status status = OK;

    while (status == OK) {
        struct buffer *file;

        TRY(journal_make_room(lu));
        TRY(header_get(lu, rda, &file));
        status = release_extent(lu, file);
    }
    return status == ERR_END ? OK : status;
}
