/* Copies a file into a build, a piece at a time. No step holds both units' locks. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/unit.h"

#define PIECE_SIZE (128 * KIB)

struct copy {
    struct lu_file *to;
    struct lu_file *from;
    struct header header; /* the source's */
    uint8_t piece[PIECE_SIZE];
};

static enum status fetch_header(struct copy *copy)
{
    struct buffer *header;

    TRY(header_get(copy->from->lu, copy->from->rda, &header));
    copy->header = header->header;
    return OK;
}

static enum status map_block(struct lu_file *file, uint64_t block, struct run *run)
{
    struct buffer *header;

    TRY(header_get(file->lu, file->rda, &header));
    return content_map(file->lu, header, block, run);
}

/* Holes stay holes. */
static enum status copy_content(struct copy *copy)
{
    struct lu_file *from = copy->from;
    struct run run = {0};

    for (uint64_t at = 0; at < copy->header.info.size; at += run.count * BLOCK_SIZE) {
        size_t length;

        TRY(READ_FILE(from, map_block(from, at / BLOCK_SIZE, &run)));
        if (!run.rda)
            continue;
        run.count = MIN(run.count, PIECE_SIZE / BLOCK_SIZE);
        TRY(lu_read(from, at, copy->piece, run.count * BLOCK_SIZE, &length));
        TRY(lu_write(copy->to, at, copy->piece, length));
    }
    return OK;
}

static enum status copy_layout(struct copy *copy)
{
    const struct file_info *from = &copy->header.info;
    struct buffer *buffer;

    TRY(header_get(copy->to->lu, copy->to->rda, &buffer));

    struct header *header = &buffer->header;

    header->info.items = from->items;
    header->info.record_length = from->record_length;
    header->info.records_per_block = from->records_per_block;
    header->info.records = from->records;
    memcpy(header->fields, copy->header.fields, from->items * sizeof(struct field));
    if (header->info.status & STAT_INDEXED)
        header->index_map.first_unused = copy->header.index_map.first_unused;
    buffer->dirty = true;
    return OK;
}

/* Fills the piece with the entries after `key`. */
static enum status fetch_keys(struct copy *copy, struct lu_key *key, size_t *count)
{
    uint8_t *entry = copy->piece;

    for (*count = 0; entry + KEY_MOST + sizeof key->record <= copy->piece + PIECE_SIZE; ++*count) {
        enum status status = directory_step(copy->from, key);

        if (status != OK)
            return status == ERR_END ? OK : status;
        memcpy(entry, key->bytes, key->length);
        memcpy(entry + key->length, &key->record, sizeof key->record);
        entry += key->length + sizeof key->record;
    }
    return OK;
}

static enum status copy_keys(struct copy *copy, uint64_t directory)
{
    struct lu_key key = {.directory = directory};
    size_t count = 0;

    do {
        TRY(READ_FILE(copy->from, fetch_keys(copy, &key, &count)));
        TRY(directory_fill(copy->to, directory, key.length, copy->piece, count, &count));
    } while (count > 0);
    return OK;
}

static enum status copy_directories(struct copy *copy)
{
    const struct index_map *map = &copy->header.index_map;
    uint64_t number;

    for (uint64_t i = 1; i <= map->directories; i++) {
        TRY(lu_add_directory(copy->to, map->directory[i].key_length, &number));
        TRY(copy_keys(copy, i));
    }
    TRY(copy_keys(copy, FREED_RECORDS));
    return CHANGE_FILE(copy->to, copy_layout(copy)); /* again, now that it is an index file */
}

/* The source is verified first, as the copy would give damaged data a good HASH. */
static enum status copy_all(struct copy *copy)
{
    TRY(READ_FILE(copy->from, fetch_header(copy)));
    TRY(lu_verify(copy->from));
    TRY(copy_content(copy));
    if (copy->header.info.record_length > 0)
        TRY(CHANGE_FILE(copy->to, copy_layout(copy)));
    return copy->header.info.status & STAT_INDEXED ? copy_directories(copy) : OK;
}

enum status lu_copy(struct lu_file *to, struct lu_file *from)
{
    struct copy *copy = calloc(1, sizeof *copy);

    ASSERT(to->building);
    to->failure = ERR_NO_MEMORY;
    if (copy) {
        copy->to = to;
        copy->from = from;
        to->failure = copy_all(copy);
    }
    free(copy);
    return to->failure;
}
