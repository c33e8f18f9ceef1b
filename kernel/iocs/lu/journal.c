/* Transactions, and recovery after a power cut or a disc error.
 *
 * A commit writes images of the dirty buffers to one of two slots, flushes, and writes the blocks
 * to their homes. The flush is the commit point. It also makes the homes of the transaction before
 * safe, whose slot the next commit overwrites. So every committed block is safe at home or in a
 * whole slot.
 *
 * Every transaction includes DMAP's header, which holds its sequence number. That header goes home
 * only when all earlier transactions are safe at home, so recovery skips the slots below it. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/unit.h"
#include "lib/checksum.h"

#define SEQUENCE_LIMIT (1UL << 63)

static uint64_t slot_rda(uint64_t sequence)
{
    return RDA_JOURNAL + sequence % 2 * SLOT_BLOCKS;
}

enum status journal_erase(struct lu *lu, uint64_t sequence)
{
    void *zeros = calloc(1, BLOCK_SIZE);
    enum status status = zeros ? spares_write(lu, slot_rda(sequence), 1, zeros) : ERR_NO_MEMORY;

    free(zeros);
    return status;
}

/* Recovery */

static bool home_is_valid(const struct lu *lu, uint64_t rda)
{
    return is_fixed_header(rda) || twin_of(rda - TWIN_DISTANCE) ||
           (rda >= RDA_CYLINDERS && rda < lu->disc->blocks);
}

/* Leaves the slot all zero if it holds nothing. */
static enum status read_slot(struct lu *lu, uint64_t parity, struct buffer *buffer)
{
    struct slot *slot = &buffer->slot;
    enum status status = block_read(lu, slot_rda(parity), KIND_SLOT, buffer);

    if (status == ERR_DAMAGED) {
        memset(slot, 0, sizeof *slot);
        return OK;
    }
    TRY(status);
    if (slot->sequence % 2 != parity || slot->count == 0 || slot->count >= SLOT_BLOCKS)
        return ERR_DAMAGED;
    for (size_t i = 0; i < slot->count; i++) {
        if (!home_is_valid(lu, slot->homes[i]))
            return ERR_DAMAGED;
    }
    return OK;
}

static enum status add_to_overlay(struct lu *lu, const struct slot *slot, const uint8_t *images)
{
    for (size_t i = 0; i < slot->count; i++) {
        struct buffer *image = buffer_new(slot->homes[i], KIND_DATA);

        if (!image)
            return ERR_NO_MEMORY;
        memcpy(image->bytes, images + i * BLOCK_SIZE, BLOCK_SIZE);
        buffer_free(buffer_find(&lu->overlay, image->rda));
        list_append(&lu->overlay, &image->link);
    }
    return OK;
}

/* A slot whose images are not all there was never committed, and adds nothing. */
static enum status load_images(struct lu *lu, const struct slot *slot)
{
    size_t length = slot->count * BLOCK_SIZE;
    uint8_t *images = malloc(length);

    if (!images)
        return ERR_NO_MEMORY;

    enum status status = spares_read(lu, slot_rda(slot->sequence) + 1, slot->count, images);

    if (status == OK && checksum(images, length, slot->sequence) == slot->images_checksum)
        status = add_to_overlay(lu, slot, images);
    free(images);
    return status;
}

static bool state_is_valid(const struct lu *lu, const struct unit_state *state)
{
    return state->version == LU_VERSION && state->sequence < SEQUENCE_LIMIT &&
           state->blocks >= LU_LEAST_BLOCKS && state->blocks <= lu->disc->blocks &&
           state->free <= dmap_capacity(state->blocks) && state->first_unused >= RDA_CYLINDERS &&
           state->first_unused == cylinder_of(state->first_unused) &&
           state->first_unused < state->blocks + CYLINDER_BLOCKS;
}

/* Fills the overlay and finds the committed state. `buffer` is three buffers to work in. */
static enum status load_journal(struct lu *lu, struct buffer *buffer)
{
    const struct unit_state *state = &buffer[2].header.unit;
    bool readable = block_read(lu, RDA_DMAP, KIND_HEADER, &buffer[2]) == OK;
    uint64_t at_home = readable ? state->sequence : 0;

    TRY(read_slot(lu, 0, &buffer[0]));
    TRY(read_slot(lu, 1, &buffer[1]));

    size_t older = buffer[1].slot.sequence < buffer[0].slot.sequence;

    for (size_t i = 0; i < 2; i++) {
        const struct slot *slot = &buffer[(older + i) % 2].slot;

        if (slot->count > 0 && slot->sequence >= at_home)
            TRY(load_images(lu, slot));
    }
    TRY(block_read(lu, RDA_DMAP, KIND_HEADER, &buffer[2]));
    if (state->version > LU_VERSION)
        return ERR_VERSION;
    if (!state_is_valid(lu, state))
        return ERR_DAMAGED;
    lu->committed = *state;
    lu->state = *state;

    /* Images of the next attempt could complete a half-written slot by chance. */
    if (buffer[!older].slot.sequence > state->sequence)
        lu->doubtful = true;
    return OK;
}

static enum status settle_doubt(struct lu *lu)
{
    if (!lu->doubtful)
        return OK;
    TRY(journal_erase(lu, lu->committed.sequence + 1));
    TRY(unit_flush(lu));
    lu->doubtful = false;
    return OK;
}

/* Writes home the images that differ. The slots must be safe before the first, and all other
 * homes before DMAP's header. */
static enum status replay(struct lu *lu)
{
    list_each_safe (link, &lu->overlay) {
        struct buffer *image = OWNER_OF(link, struct buffer, link);

        if (spares_read(lu, image->rda, 1, lu->scratch) == OK &&
            memcmp(lu->scratch, image->bytes, BLOCK_SIZE) == 0)
            buffer_free(image);
    }
    if (list_is_empty(&lu->overlay))
        return OK;

    struct buffer *last = buffer_find(&lu->overlay, RDA_DMAP);

    TRY(unit_flush(lu));
    list_each (link, &lu->overlay) {
        struct buffer *image = OWNER_OF(link, struct buffer, link);

        if (image != last)
            TRY(unit_write_any(lu, image->rda, 1, image->bytes));
    }
    TRY(unit_flush(lu));
    if (last)
        TRY(unit_write_any(lu, last->rda, 1, last->bytes));
    buffers_free(&lu->overlay);
    return unit_flush(lu);
}

static enum status recover_with(struct lu *lu, struct buffer *buffers)
{
    if (lu->read_only)
        return load_journal(lu, buffers);
    TRY(settle_doubt(lu));
    TRY(load_journal(lu, buffers));
    TRY(settle_doubt(lu));
    return replay(lu);
}

static enum status recover(struct lu *lu)
{
    struct buffer *buffers = calloc(3, sizeof *buffers);

    if (!buffers)
        return ERR_NO_MEMORY;
    buffers_free(&lu->cache);
    buffers_free(&lu->overlay);
    lu->stale = false;

    enum status status = recover_with(lu, buffers);

    free(buffers);
    if (status != OK)
        lu->stale = true;
    return status;
}

/* Transactions */

enum status journal_begin(struct lu *lu)
{
    if (!lu->disc)
        return ERR_NO_UNIT;
    return lu->stale ? recover(lu) : OK;
}

static size_t count_dirty(struct lu *lu)
{
    size_t count = 0;

    list_each (link, &lu->cache)
        count += OWNER_OF(link, struct buffer, link)->dirty;
    return count;
}

/* Lays out a whole slot: its first block, then the images. */
static void fill_slot(struct lu *lu, struct slot *slot)
{
    uint8_t *images = (uint8_t *)slot + BLOCK_SIZE;
    uint64_t sequence = lu->state.sequence;

    memset(slot, 0, sizeof *slot);
    list_each (link, &lu->cache) {
        struct buffer *buffer = OWNER_OF(link, struct buffer, link);

        if (!buffer->dirty)
            continue;
        buffer_seal(buffer, lu->label.unit_id);
        memcpy(images + slot->count * BLOCK_SIZE, buffer->bytes, BLOCK_SIZE);
        slot->homes[slot->count++] = buffer->rda;
    }
    slot->seal.kind = KIND_SLOT;
    slot->sequence = sequence;
    slot->images_checksum = checksum(images, slot->count * BLOCK_SIZE, sequence);
    checksum_seal(slot, BLOCK_SIZE, checksum_seed(lu->label.unit_id, slot_rda(sequence)));
}

/* An area's flush may fail at any moment, and take with it writes that this commit rests on. */
static enum status write_slot(struct lu *lu, const struct slot *slot)
{
    if (lu->flush_first)
        TRY(unit_flush(lu));
    if (lu->stale)
        return ERR_IO;
    lu->doubtful = true;
    TRY(unit_write_any(lu, slot_rda(slot->sequence), 1 + slot->count, slot));
    TRY(unit_flush(lu));
    if (lu->stale)
        return ERR_IO;
    lu->doubtful = false;
    lu->flush_first = false;
    return OK;
}

/* A failure here does not undo the commit: the next call replays the slot. */
static void write_homes(struct lu *lu)
{
    list_each (link, &lu->cache) {
        struct buffer *buffer = OWNER_OF(link, struct buffer, link);

        if (buffer->dirty && !lu->stale)
            unit_write_any(lu, buffer->rda, 1, buffer->bytes);
        buffer->dirty = false;
        free(buffer->taken);
        buffer->taken = NULL;
    }
}

/* As in unit_write(). */
static bool has_forged_data(struct lu *lu)
{
    list_each (link, &lu->cache) {
        const struct buffer *buffer = OWNER_OF(link, struct buffer, link);

        if (buffer->dirty && buffer->kind == KIND_DATA && !buffer->is_raw &&
            block_is_sealed(lu, buffer->rda, buffer->bytes))
            return true;
    }
    return false;
}

static enum status commit(struct lu *lu)
{
    struct buffer *dmap;

    if (count_dirty(lu) == 0 && memcmp(&lu->state, &lu->committed, sizeof lu->state) == 0)
        return OK;
    ASSERT(!lu->read_only);
    if (has_forged_data(lu))
        return ERR_NOT_ALLOWED;
    TRY(block_get(lu, RDA_DMAP, KIND_HEADER, &dmap));
    TRY(twin_follow(lu, RDA_KERNEL));
    TRY(twin_follow(lu, RDA_ACCOUNTS));
    lu->state.sequence++;
    lu->state.changed = time_of_day();
    dmap->header.unit = lu->state;
    dmap->dirty = true;

    size_t count = count_dirty(lu);

    if (count >= SLOT_BLOCKS)
        return ERR_TABLE_FULL;

    struct slot *slot = malloc((1 + count) * BLOCK_SIZE);

    if (!slot)
        return ERR_NO_MEMORY;
    fill_slot(lu, slot);

    enum status status = write_slot(lu, slot);

    free(slot);
    TRY(status);
    lu->committed = lu->state;
    write_homes(lu);
    return OK;
}

static void roll_back(struct lu *lu)
{
    list_each_safe (link, &lu->cache) {
        struct buffer *buffer = OWNER_OF(link, struct buffer, link);

        if (buffer->dirty)
            buffer_free(buffer);
    }
    lu->state = lu->committed;

    /* At once, so that a power cut does not bring the failed transaction to life. If this fails
     * too, the next call tries again. */
    if (!lu->read_only)
        settle_doubt(lu);
}

enum status journal_end(struct lu *lu, enum status status)
{
    if (status == OK)
        status = commit(lu);
    if (status != OK)
        roll_back(lu);
    cache_trim(lu);
    return status;
}

bool journal_is_crowded(struct lu *lu)
{
    return count_dirty(lu) >= SLOT_BLOCKS / 2;
}

enum status journal_make_room(struct lu *lu)
{
    if (!journal_is_crowded(lu))
        return OK;
    TRY(journal_end(lu, OK));
    return journal_begin(lu);
}
