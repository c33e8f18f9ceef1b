/* Making a unit in steps: an empty one, one on a disc that the formatter has tested, or a copy.
 *
 * Block zero goes first and comes last, so a cut leaves the old unit, none, or the new one. A
 * copy has an identity of its own, so each sealed block is sealed anew. It takes the blocks that
 * DMAP marks, and fails if anything is written to the source meanwhile. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/bits.h"
#include "kernel/iocs/lu/unit.h"
#include "kernel/iocs/lu/upkeep.h"
#include "lib/checksum.h"

#define STEP_BLOCKS 64
#define TEST_READS  5

/* One pattern in its three positions. The last is octal 033333. */
static const uint16_t patterns[] = {0x6db6, 0xdb6d, 0x36db};

struct lu_making {
    enum making how;
    struct lu *target; /* never mounted: it serves for its spares */
    struct lu *source;
    uint64_t source_id;
    uint64_t source_writes;
    uint64_t blocks; /* of one pass */
    struct making_progress progress;
    enum status failure;
    uint8_t wanted[STEP_BLOCKS * BLOCK_SIZE];
    uint8_t found[STEP_BLOCKS * BLOCK_SIZE];
};

/* The formatter */

static void fill(uint8_t *data, size_t count, uint16_t pattern)
{
    for (size_t at = 0; at < count * BLOCK_SIZE; at += sizeof pattern) {
        data[at] = pattern & 0xff;
        data[at + 1] = pattern >> 8;
    }
}

/* ERR_DAMAGED if one of the blocks is bad. A failed flush names no block, and so ends the test. */
static enum status test_pattern(struct lu_making *making, uint64_t first, size_t count)
{
    struct disc *disc = making->target->disc;
    enum status status = disc_write(disc, first, count, making->wanted);

    if (status == OK)
        TRY(disc_flush(disc));
    for (int read = 0; read < TEST_READS && status == OK; read++) {
        status = disc_read(disc, first, count, making->found);
        if (status == OK && memcmp(making->wanted, making->found, count * BLOCK_SIZE) != 0)
            status = ERR_IO;
    }
    return status == ERR_IO ? ERR_DAMAGED : status;
}

static enum status test_blocks(struct lu_making *making, uint64_t first, size_t count)
{
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        fill(making->wanted, count, patterns[i]);
        TRY(test_pattern(making, first, count));
    }
    return OK;
}

static enum status test_step(struct lu_making *making, uint64_t first, size_t count)
{
    enum status status = test_blocks(making, first, count);

    if (status != ERR_DAMAGED)
        return status;
    for (uint64_t rda = first; rda < first + count; rda++) {
        status = test_blocks(making, rda, 1);
        TRY(status == ERR_DAMAGED ? spares_reject(making->target, rda) : status);
    }
    return OK;
}

/* Copying */

/* The first run of blocks from `rda` on that a copy needs, in `rda`'s cylinder. It may be empty. */
static enum status needed_run(struct lu *source, uint64_t rda, struct run *run)
{
    struct buffer *buffer;

    if (rda < RDA_JOURNAL) {
        *run = (struct run){.rda = 1, .count = RDA_JOURNAL - 1};
        return OK;
    }
    rda = MAX(rda, RDA_CYLINDERS);
    TRY(block_get(source, cylinder_of(rda), KIND_CYLINDER, &buffer));
    if (!dmap_cylinder_is_valid(source, buffer))
        return ERR_DAMAGED;

    uint64_t size = dmap_cylinder_size(source, buffer->rda);
    uint64_t from = bits_find(buffer->cylinder.used, rda - buffer->rda, size, true);
    uint64_t to = bits_find(buffer->cylinder.used, from, MIN(size, from + STEP_BLOCKS), false);

    *run = (struct run){.rda = buffer->rda + from, .count = to - from};
    return OK;
}

static void reseal(struct lu_making *making, uint64_t rda, uint8_t *block)
{
    if (block_is_sealed(making->source, rda, block))
        checksum_seal(block, BLOCK_SIZE, checksum_seed(making->target->label.unit_id, rda));
}

static enum status read_source(struct lu_making *making, uint64_t rda, struct run *run)
{
    struct lu *source = making->source;

    if (source->writes != making->source_writes)
        return ERR_SOURCE_CHANGED;
    *run = (struct run){.rda = making->blocks};
    if (MAX(rda, RDA_CYLINDERS) < making->blocks || rda < RDA_JOURNAL)
        TRY(needed_run(source, rda, run));
    TRY(unit_read(source, run->rda, run->count, making->wanted));
    for (size_t i = 0; i < run->count; i++)
        reseal(making, run->rda + i, making->wanted + i * BLOCK_SIZE);
    return source->writes == making->source_writes ? OK : ERR_SOURCE_CHANGED;
}

/* The first pass writes, and the second compares. */
static enum status copy_step(struct lu_making *making)
{
    uint64_t rda = making->progress.done % making->blocks;
    bool comparing = making->progress.done >= making->blocks;
    struct run run = {0};

    TRY(TRANSACT(making->source, LOOKING, read_source(making, rda, &run)));
    making->progress.done += run.rda + run.count - rda;
    if (!comparing)
        return unit_write_any(making->target, run.rda, run.count, making->wanted);
    if (rda == 0)
        TRY(unit_flush(making->target));
    TRY(unit_read(making->target, run.rda, run.count, making->found));
    return memcmp(making->wanted, making->found, run.count * BLOCK_SIZE) == 0 ? OK : ERR_VERIFY;
}

static enum status measure_source(struct lu_making *making)
{
    struct lu *source = making->source;

    if (source->label.unit_id != making->source_id)
        return ERR_SOURCE_CHANGED;
    if (source->state.blocks > making->target->disc->blocks)
        return ERR_DISC_SMALL;
    making->target->label.system = source->label.system;
    making->source_writes = source->writes;
    making->blocks = MIN(source->state.blocks, source->state.first_unused);
    making->progress.total = 2 * making->blocks + 1;
    return OK;
}

/* Steps */

enum status lu_making_begin(struct disc *disc, enum making how, struct lu *source, uint64_t unit_id,
                            struct lu_making **begun)
{
    if (disc->blocks < LU_LEAST_BLOCKS)
        return ERR_DISC_SMALL;

    struct lu_making *making = calloc(1, sizeof *making);
    const struct lu_label label = {.unit_id = unit_id};

    if (!making)
        return ERR_NO_MEMORY;
    making->how = how;
    making->source = source;
    making->source_id = source ? source->label.unit_id : 0;
    making->blocks = how == MAKE_TESTED ? disc->blocks : 0;
    making->progress.total = making->blocks + 1;

    enum status status = blank_new(disc, &label, how != MAKE_TESTED, &making->target);

    if (status == OK && how == MAKE_COPY)
        status = TRANSACT(source, LOOKING, measure_source(making));
    if (status == OK)
        *begun = making;
    else
        lu_making_end(making);
    return status;
}

static enum status step(struct lu_making *making)
{
    struct making_progress *progress = &making->progress;
    struct lu *target = making->target;
    uint64_t first = progress->done;

    /* The source may have changed while the operator was asked. */
    if (first == 0 && making->how == MAKE_COPY)
        TRY(TRANSACT(making->source, LOOKING, measure_source(making)));
    if (first == 0)
        TRY(blank_erase(target));
    if (first + 1 == progress->total) {
        progress->done++;
        return (making->how == MAKE_COPY ? OK : blank_fill(target)) ?: blank_finish(target);
    }
    if (making->how == MAKE_COPY)
        return copy_step(making);
    progress->done = MIN(first + STEP_BLOCKS, making->blocks);
    return test_step(making, first, progress->done - first);
}

enum status lu_making_step(struct lu_making *making, struct making_progress *progress)
{
    if (making->failure == OK && making->progress.done < making->progress.total)
        making->failure = step(making);
    making->progress.bad_blocks = spares_used(making->target);
    *progress = making->progress;
    return making->failure;
}

void lu_making_end(struct lu_making *making)
{
    free(making->target);
    free(making);
}
