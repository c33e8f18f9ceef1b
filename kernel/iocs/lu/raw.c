/* Single blocks by their addresses, for DSP.
 *
 * A written block goes through the journal like any other, and leaves the cache, so its next user
 * reads and checks it. Free blocks and areas are written without the journal, where a replay would
 * undo later writes; they are refused. */
#include <string.h>

#include "kernel/iocs/lu/bits.h"
#include "kernel/iocs/lu/unit.h"

uint64_t lu_header_address(const struct lu_file *file)
{
    return file->rda;
}

static enum status find_block(struct lu_file *file, uint64_t block, uint64_t *rda)
{
    struct buffer *header;
    struct run run;

    TRY(header_get(file->lu, file->rda, &header));
    TRY(content_map(file->lu, header, block, &run));
    *rda = run.rda;
    return OK;
}

enum status lu_block_address(struct lu_file *file, uint64_t block, uint64_t *rda)
{
    return TRANSACT(file->lu, LOOKING, find_block(file, block, rda));
}

enum status lu_block_read(struct lu *lu, uint64_t rda, void *data)
{
    return TRANSACT(lu, LOOKING, rda < lu->state.blocks ? unit_read(lu, rda, 1, data) : ERR_RDA);
}

static enum status check_in_use(struct lu *lu, uint64_t rda)
{
    struct buffer *cylinder;

    if (rda < RDA_CYLINDERS || rda >= MIN(lu->state.blocks, lu->state.first_unused))
        return ERR_RDA;
    TRY(block_get(lu, cylinder_of(rda), KIND_CYLINDER, &cylinder));
    return bit_is_set(cylinder->cylinder.used, rda - cylinder->rda) ? OK : ERR_RDA;
}

/* ERR_RDA if the entry is an area's that holds the block, or an open one's with it as header. */
static enum status check_against(struct lu *lu, const struct index_entry *entry, uint64_t rda)
{
    struct buffer *file;
    struct run run;

    if (entry->header == rda && area_is_open(lu, rda))
        return ERR_RDA;
    TRY(header_of_entry(lu, entry, &file));
    if (!(file->header.info.status & STAT_AREA))
        return OK;
    for (uint64_t block = 0; block < file->header.info.size / BLOCK_SIZE; block += run.count) {
        TRY(content_map(lu, file, block, &run));
        if (run.rda && rda - run.rda < run.count)
            return ERR_RDA;
    }
    return OK;
}

/* A damaged file cannot be opened as an area, and must not stand in the way of its own repair. */
static enum status check_outside_areas(struct lu *lu, uint64_t rda)
{
    struct index_entry entry = {.name = "\1"};
    char key[LU_NAME_SIZE];

    for (;;) {
        memcpy(key, entry.name, sizeof key);
        key[LU_NAME_SIZE - 1] = 1; /* just above the name, which has a NUL there */

        enum status status = index_seek(lu, key, &entry);

        if (status != OK)
            return status == ERR_END ? OK : status;
        if (memcmp(entry.name, key, sizeof key) < 0)
            return ERR_DAMAGED;
        status = check_against(lu, &entry, rda);
        if (status != OK && status != ERR_DAMAGED)
            return status;
        cache_trim(lu);
    }
}

static enum status write_block(struct lu *lu, uint64_t rda, const void *data)
{
    struct buffer *buffer;

    if (rda == RDA_DMAP)
        return ERR_RDA;
    if (!is_fixed_header(rda)) {
        TRY(check_in_use(lu, rda));
        TRY(check_outside_areas(lu, rda));
    }
    cache_drop(lu, rda, 1);
    TRY(block_new(lu, rda, KIND_DATA, &buffer));
    buffer->is_raw = true;
    memcpy(buffer->bytes, data, BLOCK_SIZE);
    return OK;
}

enum status lu_block_write(struct lu *lu, uint64_t rda, const void *data)
{
    return TRANSACT(lu, CHANGING, write_block(lu, rda, data));
}
