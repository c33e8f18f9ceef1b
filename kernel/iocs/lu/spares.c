/* Spare blocks. Every transfer of a unit passes through here, where an RDA becomes a disc's block.
 *
 * A block that keeps failing a write gets a spare at once, in memory. No flush succeeds until the
 * table that says so is safe, and before a flush nobody may rely on that write. The table has two
 * copies, and one is overwritten only while the other is safe. Pairs are only ever added, so the
 * copy with more of them is the newer.
 *
 * Areas come here without the unit's lock, so the table has a lock of its own. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/unit.h"

static const uint64_t table_rda[] = {RDA_SPARES - 1, RDA_SPARES + SPARE_BLOCKS};

static bool can_replace(uint64_t rda)
{
    return rda != 0 && (rda < table_rda[0] || rda > table_rda[1]);
}

/* Where the first of these blocks is, and how many lie with it. A later pair overrides. */
static struct run locate(const struct spares *spares, uint64_t rda, uint64_t count)
{
    for (size_t i = SPARE_BLOCKS; i-- > 0;) {
        if (spares->bad[i] && spares->bad[i] == rda)
            return (struct run){.rda = RDA_SPARES + i, .count = 1};
        if (spares->bad[i] > rda)
            count = MIN(count, spares->bad[i] - rda);
    }
    return (struct run){.rda = rda, .count = count};
}

enum status spares_read(struct lu *lu, uint64_t rda, size_t count, void *data)
{
    for (size_t done = 0; done < count;) {
        struct run run = locate(&lu->spares, rda + done, count - done);

        TRY(disc_read(lu->disc, run.rda, run.count, (uint8_t *)data + done * BLOCK_SIZE));
        done += run.count;
    }
    return OK;
}

static enum status try_spare(struct lu *lu, size_t spare, const void *data, void *copy)
{
    TRY(disc_write(lu->disc, RDA_SPARES + spare, 1, data));
    TRY(disc_read(lu->disc, RDA_SPARES + spare, 1, copy));
    return memcmp(data, copy, BLOCK_SIZE) == 0 ? OK : ERR_IO;
}

/* A disc that fails altogether uses up no spare. */
static enum status replace_with(struct lu *lu, uint64_t rda, const void *data, void *copy)
{
    struct spares *spares = &lu->spares;

    for (size_t i = 0; i < SPARE_BLOCKS; i++) {
        enum status status = spares->bad[i] ? ERR_IO : try_spare(lu, i, data, copy);

        if (status == ERR_IO)
            continue;
        TRY(status);
        for (size_t failed = 0; failed < i; failed++)
            spares->bad[failed] = spares->bad[failed] ?: RDA_SPARES + failed;
        spares->bad[i] = rda;
        spares->unsaved = true;
        report("BAD BLOCK %lu IS REPLACED BY SPARE %zu OF %d", rda, i + 1, SPARE_BLOCKS);
        return OK;
    }
    return ERR_IO;
}

static enum status write_or_replace(struct lu *lu, uint64_t rda, const void *data)
{
    enum status status = disc_write(lu->disc, locate(&lu->spares, rda, 1).rda, 1, data);

    if (status != ERR_IO || !can_replace(rda))
        return status;

    void *copy = malloc(BLOCK_SIZE);

    lock_take(&lu->spares.lock);
    status = copy ? replace_with(lu, rda, data, copy) : ERR_NO_MEMORY;
    lock_give(&lu->spares.lock);
    free(copy);
    return status;
}

enum status spares_write(struct lu *lu, uint64_t rda, size_t count, const void *data)
{
    for (size_t done = 0; done < count;) {
        struct run run = locate(&lu->spares, rda + done, count - done);
        const uint8_t *from = (const uint8_t *)data + done * BLOCK_SIZE;
        enum status status = disc_write(lu->disc, run.rda, run.count, from);

        if (status != ERR_IO)
            TRY(status);
        for (size_t i = 0; status == ERR_IO && i < run.count; i++)
            TRY(write_or_replace(lu, rda + done + i, from + i * BLOCK_SIZE));
        done += run.count;
    }
    return OK;
}

/* The table */

static enum status write_table(struct lu *lu, unsigned copy)
{
    struct buffer *buffer = buffer_new(table_rda[copy], KIND_SPARES);

    if (!buffer)
        return ERR_NO_MEMORY;
    memcpy(buffer->spare_table.bad, lu->spares.bad, sizeof lu->spares.bad);
    buffer_seal(buffer, lu->label.unit_id);

    enum status status = disc_write(lu->disc, buffer->rda, 1, buffer->bytes);

    buffer_free(buffer);
    return status;
}

/* The second copy is a guard against decay. If it cannot be written, the next mount tries again. */
static enum status save(struct lu *lu)
{
    struct spares *spares = &lu->spares;

    if (!spares->unsaved)
        return OK;
    TRY(write_table(lu, !spares->safe_copy));
    TRY(disc_flush(lu->disc));
    spares->safe_copy = !spares->safe_copy;
    spares->unsaved = false;
    write_table(lu, !spares->safe_copy);
    return OK;
}

enum status spares_flush(struct lu *lu)
{
    lock_take(&lu->spares.lock);

    enum status status = save(lu);

    lock_give(&lu->spares.lock);
    return status ?: disc_flush(lu->disc);
}

/* How many spares a copy has given out, or -1 if it is of no use. */
static int read_table(struct lu *lu, unsigned copy, struct buffer *buffer)
{
    int given = 0;

    if (block_read(lu, table_rda[copy], KIND_SPARES, buffer) != OK)
        return -1;
    for (size_t i = 0; i < SPARE_BLOCKS; i++) {
        uint64_t bad = buffer->spare_table.bad[i];

        if (bad && bad != RDA_SPARES + i && !can_replace(bad))
            return -1;
        given += bad != 0;
    }
    return given;
}

static enum status load_with(struct lu *lu, struct buffer copies[2])
{
    int given[] = {read_table(lu, 0, &copies[0]), read_table(lu, 1, &copies[1])};
    unsigned newer = given[1] > given[0];

    if (given[newer] < 0)
        return disc_read(lu->disc, table_rda[0], 1, lu->scratch) ?: ERR_DAMAGED;
    memcpy(lu->spares.bad, copies[newer].spare_table.bad, sizeof lu->spares.bad);
    lu->spares.safe_copy = newer;
    if (given[0] != given[1] && !lu->read_only) {
        TRY(disc_flush(lu->disc));
        write_table(lu, !newer);
    }
    return OK;
}

enum status spares_load(struct lu *lu)
{
    struct buffer *copies = calloc(2, sizeof *copies);
    enum status status = copies ? load_with(lu, copies) : ERR_NO_MEMORY;

    free(copies);
    return status;
}

uint64_t spares_used(const struct lu *lu)
{
    uint64_t used = 0;

    for (size_t i = 0; i < SPARE_BLOCKS; i++)
        used += lu->spares.bad[i] != 0;
    return used;
}

static enum status assign(struct spares *spares, uint64_t rda)
{
    for (size_t i = 0; i < SPARE_BLOCKS; i++) {
        if (!spares->bad[i]) {
            spares->bad[i] = rda;
            return OK;
        }
    }
    return ERR_BAD_DISC;
}

enum status spares_reject(struct lu *lu, uint64_t rda)
{
    if (can_replace(rda))
        return assign(&lu->spares, rda);
    if (rda - RDA_SPARES >= SPARE_BLOCKS)
        return ERR_BAD_DISC;

    uint64_t *pair = &lu->spares.bad[rda - RDA_SPARES];
    uint64_t displaced = *pair;

    *pair = rda;
    return displaced ? assign(&lu->spares, displaced) : OK;
}
