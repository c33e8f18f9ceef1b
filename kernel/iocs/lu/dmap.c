/* DMAP: which blocks are free. Each cylinder starts with its own bitmap; those from FUDA on have
 * none yet.
 *
 * New data is written in place before its transaction commits. So a block that the same
 * transaction freed is never handed out: after a cut it still belongs to its old owner. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/bits.h"
#include "kernel/iocs/lu/unit.h"

#define BITMAP_SIZE (CYLINDER_BLOCKS / 8)

uint64_t dmap_capacity(uint64_t blocks)
{
    return blocks - RDA_CYLINDERS - divide_up(blocks - RDA_CYLINDERS, CYLINDER_BLOCKS);
}

uint64_t dmap_cylinder_size(const struct lu *lu, uint64_t first)
{
    return MIN(CYLINDER_BLOCKS, lu->state.blocks - first);
}

bool dmap_run_is_valid(const struct lu *lu, uint64_t rda, uint64_t count)
{
    if (rda < RDA_CYLINDERS || rda >= MIN(lu->state.first_unused, lu->state.blocks))
        return false;

    uint64_t first = cylinder_of(rda);

    return rda > first && count > 0 &&
           range_fits(rda - first, count, dmap_cylinder_size(lu, first));
}

uint64_t dmap_available(const struct lu *lu)
{
    uint64_t reserve = lu->use_reserve ? 0 : INDEX_RESERVE;

    return lu->state.free - MIN(lu->state.free, reserve);
}

bool dmap_cylinder_is_valid(const struct lu *lu, const struct buffer *buffer)
{
    const struct cylinder *cylinder = &buffer->cylinder;
    uint64_t size = dmap_cylinder_size(lu, buffer->rda);

    return cylinder->first == buffer->rda && bit_is_set(cylinder->used, 0) &&
           bits_count(cylinder->used, size, CYLINDER_BLOCKS) == 0 &&
           cylinder->free == size - bits_count(cylinder->used, 0, size);
}

/* Sets the rest of a cylinder's block from its bitmap. */
static void complete_cylinder(struct lu *lu, struct buffer *buffer)
{
    struct cylinder *cylinder = &buffer->cylinder;
    uint64_t size = dmap_cylinder_size(lu, buffer->rda);

    bits_fill(cylinder->used, 0, 1, true);
    cylinder->first = buffer->rda;
    cylinder->free = size - bits_count(cylinder->used, 0, size);
    buffer->checked = true;
    buffer->dirty = true;
}

/* The transaction has not touched this cylinder yet, so the committed files tell the truth. */
static enum status rebuild_cylinder(struct lu *lu, uint64_t first, struct buffer **got)
{
    cache_drop(lu, first, 1);
    TRY(block_new(lu, first, KIND_CYLINDER, got));
    TRY(census_take(lu, first, CYLINDER_BLOCKS, (*got)->cylinder.used));
    complete_cylinder(lu, *got);
    report("DMAP block %lu was damaged, and is rebuilt from INDEX", first);
    return OK;
}

static enum status cylinder_get(struct lu *lu, uint64_t first, struct buffer **got)
{
    if (first == lu->state.first_unused) {
        TRY(block_new(lu, first, KIND_CYLINDER, got));
        complete_cylinder(lu, *got);
        lu->state.first_unused += CYLINDER_BLOCKS;
        return OK;
    }

    enum status status = block_get(lu, first, KIND_CYLINDER, got);

    if (status == ERR_NO_MEMORY)
        return status;
    if (status != OK || !((*got)->checked || dmap_cylinder_is_valid(lu, *got)))
        return rebuild_cylinder(lu, first, got);
    (*got)->checked = true;
    return OK;
}

static bool find_run(const struct lu *lu, const struct buffer *buffer, uint64_t bit, uint64_t least,
                     uint64_t most, struct run *run)
{
    const uint8_t *taken = buffer->taken ? buffer->taken : buffer->cylinder.used;
    uint64_t size = dmap_cylinder_size(lu, buffer->rda);

    while (bit < size && buffer->cylinder.free >= least) {
        uint64_t first = bits_find(taken, bit, size, false);

        bit = bits_find(taken, first, MIN(size, first + most), true);
        if (bit - first >= least) {
            *run = (struct run){.rda = buffer->rda + first, .count = bit - first};
            return true;
        }
    }
    return false;
}

static void mark_used(struct lu *lu, struct buffer *buffer, const struct run *run)
{
    uint64_t bit = run->rda - buffer->rda;

    bits_fill(buffer->cylinder.used, bit, bit + run->count, true);
    if (buffer->taken)
        bits_fill(buffer->taken, bit, bit + run->count, true);
    buffer->cylinder.free -= run->count;
    buffer->dirty = true;
    lu->state.free -= run->count;
}

enum status dmap_take(struct lu *lu, uint64_t near, uint64_t least, uint64_t most, struct run *run)
{
    uint64_t cylinders = divide_up(lu->state.blocks - RDA_CYLINDERS, CYLINDER_BLOCKS);
    uint64_t from = MIN(near ? near : lu->rover, lu->state.first_unused);

    most = MIN(most, dmap_available(lu));
    if (most < least)
        return ERR_DISC_FULL;

    /* Once round the unit, and so into the first cylinder a second time. */
    for (uint64_t visit = 0; visit <= cylinders; visit++) {
        struct buffer *buffer;

        if (from >= lu->state.blocks)
            from = RDA_CYLINDERS;
        TRY(cylinder_get(lu, cylinder_of(from), &buffer));
        if (find_run(lu, buffer, from - buffer->rda, least, most, run)) {
            mark_used(lu, buffer, run);
            if (!near && least == 1)
                lu->rover = run->rda + run->count;
            return OK;
        }
        from = buffer->rda + CYLINDER_BLOCKS;
        if (!buffer->dirty)
            buffer_free(buffer); /* a long search must not fill the memory */
    }
    return ERR_DISC_FULL;
}

enum status dmap_take_block(struct lu *lu, enum block_kind kind, struct buffer **got)
{
    struct run run;

    TRY(dmap_take(lu, 0, 1, 1, &run));
    return block_new(lu, run.rda, kind, got);
}

enum status dmap_give(struct lu *lu, uint64_t rda, uint64_t count)
{
    struct buffer *buffer;

    if (!dmap_run_is_valid(lu, rda, count) ||
        lu->state.free + count > dmap_capacity(lu->state.blocks))
        return ERR_DAMAGED;
    TRY(cylinder_get(lu, cylinder_of(rda), &buffer));

    uint64_t bit = rda - buffer->rda;

    if (bits_count(buffer->cylinder.used, bit, bit + count) != count)
        return ERR_DAMAGED;
    if (!buffer->taken) {
        buffer->taken = malloc(BITMAP_SIZE);
        if (!buffer->taken)
            return ERR_NO_MEMORY;
        memcpy(buffer->taken, buffer->cylinder.used, BITMAP_SIZE);
    }
    bits_fill(buffer->cylinder.used, bit, bit + count, false);
    buffer->dirty = true;
    buffer->cylinder.free += count;
    lu->state.free += count;
    lu->rover = MIN(lu->rover, rda);
    cache_drop(lu, rda, count);
    return OK;
}

enum status dmap_grow(struct lu *lu, uint64_t blocks)
{
    uint64_t last = cylinder_of(lu->state.blocks - 1);
    struct buffer *buffer = NULL;

    if (blocks <= lu->state.blocks)
        return OK;
    if (last < lu->state.first_unused)
        TRY(cylinder_get(lu, last, &buffer));
    lu->state.free += dmap_capacity(blocks) - dmap_capacity(lu->state.blocks);
    lu->state.blocks = blocks;
    if (buffer)
        complete_cylinder(lu, buffer);
    return OK;
}

static enum status rebuild_with(struct lu *lu, uint8_t *used, uint64_t window)
{
    uint64_t free_blocks = dmap_capacity(lu->state.blocks);

    for (uint64_t at = 0; RDA_CYLINDERS + at < lu->state.first_unused; at += CYLINDER_BLOCKS) {
        const uint8_t *bitmap = used + at % window / 8;
        struct buffer *buffer;

        if (at % window == 0)
            TRY(census_take(lu, RDA_CYLINDERS + at, window, used));
        TRY(journal_make_room(lu));
        cache_drop(lu, RDA_CYLINDERS + at, 1);
        TRY(block_new(lu, RDA_CYLINDERS + at, KIND_CYLINDER, &buffer));
        memcpy(buffer->cylinder.used, bitmap, BITMAP_SIZE);
        complete_cylinder(lu, buffer);
        free_blocks -= bits_count(bitmap, 1, CYLINDER_BLOCKS);
    }
    lu->state.free = free_blocks;
    lu->rover = RDA_CYLINDERS;
    return OK;
}

enum status dmap_rebuild(struct lu *lu)
{
    uint64_t window = census_window(lu);
    uint8_t *used = malloc(window / 8);

    buffers_free(&lu->cache); /* it may hold blocks that are about to be free */

    enum status status = used ? rebuild_with(lu, used, window) : ERR_NO_MEMORY;

    free(used);
    return status;
}
