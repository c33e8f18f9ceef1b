/* A unit as a whole: block zero, formatting, mounting, and the frame around every call. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/tree.h"
#include "lib/checksum.h"

#define SUMMED_FROM offsetof(struct block_zero, summed)

/* In the order of INDEX. The last is only on a system unit. */
static const struct index_entry permanent_files[] = {
    {"ACCOUNTS", RDA_ACCOUNTS},
    {"DMAP", RDA_DMAP},
    {"INDEX", RDA_INDEX},
    {"REX", RDA_KERNEL},
};

static uint64_t block_zero_checksum(const struct block_zero *zero)
{
    return checksum((const uint8_t *)zero + SUMMED_FROM, zero->summed, 0);
}

static void make_block_zero(struct block_zero *zero, const struct lu_label *label)
{
    memset(zero, 0, sizeof *zero);
    zero->id = LU_ID;
    zero->summed = BLOCK_SIZE - SUMMED_FROM;
    zero->version = LU_VERSION;
    zero->unit_id = label->unit_id;
    zero->index = RDA_INDEX;
    zero->accounts = RDA_ACCOUNTS;
    zero->dmap = RDA_DMAP;
    zero->kernel = label->system ? RDA_KERNEL : 0;
    zero->journal = RDA_JOURNAL;
    zero->slot_blocks = SLOT_BLOCKS;
    zero->checksum = block_zero_checksum(zero);
}

static enum status probe_with(struct disc *disc, struct lu_label *label, struct block_zero *zero,
                              struct block_zero *expected)
{
    if (disc->blocks == 0)
        return ERR_NO_UNIT;
    TRY(disc_read(disc, 0, 1, zero));
    if (zero->id != LU_ID)
        return ERR_NO_UNIT;
    if (zero->summed > BLOCK_SIZE - SUMMED_FROM || zero->checksum != block_zero_checksum(zero))
        return ERR_DAMAGED;
    if (zero->version > LU_VERSION)
        return ERR_VERSION;
    *label = (struct lu_label){.unit_id = zero->unit_id, .system = zero->kernel != 0};

    /* This version knows one layout. */
    make_block_zero(expected, label);
    return memcmp(zero, expected, BLOCK_SIZE) == 0 ? OK : ERR_DAMAGED;
}

enum status lu_probe(struct disc *disc, struct lu_label *label)
{
    struct block_zero *blocks = malloc(2 * sizeof *blocks);
    enum status status = blocks ? probe_with(disc, label, blocks, blocks + 1) : ERR_NO_MEMORY;

    free(blocks);
    return status;
}

static enum status write_permanent_files(struct disc *disc, const struct lu_label *label,
                                         struct buffer *buffer)
{
    size_t count = COUNT_OF(permanent_files) - !label->system;
    struct header *header = &buffer->header;

    for (size_t i = 0; i < count; i++) {
        memset(header, 0, sizeof *header);
        buffer->rda = permanent_files[i].header;
        header_init(buffer, permanent_files[i].name, SYSTEM_ACCOUNT,
                    TYPE_PERMANENT | TYPE_PROTECT(077));
        if (buffer->rda == RDA_INDEX) {
            header->root.count = count;
            memcpy(header->entries, permanent_files, count * sizeof *permanent_files);
        } else if (buffer->rda == RDA_DMAP) {
            header->unit = (struct unit_state){
                .version = LU_VERSION,
                .blocks = disc->blocks,
                .free = dmap_capacity(disc->blocks),
                .first_unused = RDA_CYLINDERS,
            };
        }
        buffer_seal(buffer, label->unit_id);
        TRY(disc_write(disc, buffer->rda, 1, header));
    }
    return OK;
}

/* Block zero goes first and comes last, so a cut leaves the old unit, none, or the new one. */
static enum status format_with(struct disc *disc, const struct lu_label *label,
                               struct buffer *buffer)
{
    TRY(disc_write(disc, 0, 1, buffer->bytes));
    TRY(disc_flush(disc));
    for (uint64_t rda = 1; rda < RDA_JOURNAL; rda++)
        TRY(disc_write(disc, rda, 1, buffer->bytes));
    TRY(journal_erase(disc, 0));
    TRY(journal_erase(disc, 1));
    TRY(write_permanent_files(disc, label, buffer));
    TRY(disc_flush(disc));
    make_block_zero((struct block_zero *)buffer->bytes, label);
    TRY(disc_write(disc, 0, 1, buffer->bytes));
    return disc_flush(disc);
}

enum status lu_format(struct disc *disc, const struct lu_label *label)
{
    if (disc->blocks < LU_LEAST_BLOCKS)
        return ERR_DISC_FULL;

    struct buffer *buffer = buffer_new(0, KIND_HEADER);
    enum status status = buffer ? format_with(disc, label, buffer) : ERR_NO_MEMORY;

    buffer_free(buffer);
    return status;
}

enum status unit_enter(struct lu *lu, enum access access)
{
    lock_take(&lu->lock);
    lu->use_reserve = false;
    if (access == CHANGING && lu->read_only)
        return ERR_READ_ONLY;
    return journal_begin(lu);
}

enum status unit_leave(struct lu *lu, enum status status)
{
    status = journal_end(lu, status);
    if (lu->litter && !lu->read_only)
        sweep(lu);
    lu->litter = false;
    lock_give(&lu->lock);
    return status;
}

static void unit_free(struct lu *lu)
{
    buffers_free(&lu->cache);
    buffers_free(&lu->overlay);
    free(lu);
}

enum status lu_mount(struct disc *disc, bool read_only, struct lu **mounted)
{
    struct lu_label label;

    TRY(lu_probe(disc, &label));
    if (disc->blocks < LU_LEAST_BLOCKS)
        return ERR_DAMAGED;

    struct lu *lu = calloc(1, sizeof *lu);

    if (!lu)
        return ERR_NO_MEMORY;
    lu->disc = disc;
    lu->label = label;
    lu->read_only = read_only;
    lu->stale = true;
    list_init(&lu->cache);
    list_init(&lu->dropped);
    list_init(&lu->overlay);
    list_init(&lu->files);

    enum status status = unit_enter(lu, LOOKING);

    if (status == OK) {
        /* Starting in the last used cylinder spares a search through all the full ones. */
        lu->rover = cylinder_of(MAX(lu->state.first_unused - 1, RDA_CYLINDERS));
        lu->litter = true;
    }
    status = unit_leave(lu, status);
    if (status != OK) {
        unit_free(lu);
        return status;
    }
    *mounted = lu;
    return OK;
}

enum status lu_unmount(struct lu *lu)
{
    enum status status = unit_enter(lu, LOOKING);
    bool busy = !list_is_empty(&lu->files);

    /* All is safe in the journal already. This only spares the next mount a replay. */
    if (status == OK && !busy && lu->written)
        unit_flush(lu);
    unit_leave(lu, status);
    if (busy)
        return ERR_BUSY;
    unit_free(lu);
    return OK;
}

enum status lu_space(struct lu *lu, struct lu_space *space)
{
    enum status status = unit_enter(lu, LOOKING);

    *space = (struct lu_space){.blocks = lu->state.blocks, .free = dmap_available(lu)};
    return unit_leave(lu, status);
}

enum status lu_grow(struct lu *lu)
{
    return TRANSACT(lu, CHANGING, dmap_grow(lu, lu->disc->blocks));
}

enum status lu_check(struct lu *lu)
{
    return TRANSACT(lu, LOOKING, census_check(lu));
}

static bool is_open(struct lu *lu, uint64_t rda, bool as_area)
{
    list_each (link, &lu->files) {
        const struct lu_file *file = OWNER_OF(link, struct lu_file, link);

        if (file->rda == rda && (file->area || !as_area))
            return true;
    }
    return false;
}

bool file_is_open(struct lu *lu, uint64_t rda)
{
    return is_open(lu, rda, false);
}

bool area_is_open(struct lu *lu, uint64_t rda)
{
    return is_open(lu, rda, true);
}
