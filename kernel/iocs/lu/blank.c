/* Block zero, and laying down an empty unit.
 *
 * A blank is a struct lu that is never mounted, and takes no lock. It applies the spare blocks. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/tree.h"
#include "lib/checksum.h"

#define SUMMED_FROM offsetof(struct block_zero, summed)

const struct index_entry permanent_files[] = {
    {"ACCOUNTS", RDA_ACCOUNTS},
    {"DMAP", RDA_DMAP},
    {"INDEX", RDA_INDEX},
    {"REX", RDA_KERNEL},
};

size_t permanent_count(const struct lu *lu)
{
    return COUNT_OF(permanent_files) - !lu->label.system;
}

bool is_permanent(const struct lu *lu, const struct index_entry *entry)
{
    for (size_t i = 0; i < permanent_count(lu); i++) {
        if (memcmp(entry, &permanent_files[i], sizeof *entry) == 0)
            return true;
    }
    return false;
}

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

enum status blank_new(struct disc *disc, const struct lu_label *label, bool keep_spares,
                      struct lu **made)
{
    struct lu *lu = unit_new();

    if (!lu)
        return ERR_NO_MEMORY;
    lu->disc = disc;
    lu->read_only = true;
    if (keep_spares && lu_probe(disc, &lu->label) == OK)
        spares_load(lu); /* without them, bad blocks are found again when they are written */
    lu->read_only = false;
    lu->label = *label;
    *made = lu;
    return OK;
}

enum status blank_erase(struct lu *lu)
{
    memset(lu->scratch, 0, BLOCK_SIZE);
    TRY(unit_write_any(lu, 0, 1, lu->scratch));
    return unit_flush(lu);
}

void permanent_init(struct buffer *buffer, const struct index_entry *entry)
{
    memset(buffer->bytes, 0, BLOCK_SIZE);
    buffer->rda = entry->header;
    header_init(buffer, entry->name, SYSTEM_ACCOUNT, TYPE_PERMANENT | TYPE_PROTECT(077));
}

static enum status write_header(struct lu *lu, uint64_t rda, struct buffer *buffer)
{
    buffer->rda = rda;
    buffer_seal(buffer, lu->label.unit_id);
    return unit_write_any(lu, rda, 1, buffer->bytes);
}

static enum status fill_with(struct lu *lu, struct buffer *buffer)
{
    struct header *header = &buffer->header;

    for (uint64_t rda = 0; rda < RDA_JOURNAL; rda++)
        TRY(unit_write_any(lu, rda, 1, buffer->bytes));
    for (size_t i = 0; i < permanent_count(lu); i++) {
        uint64_t rda = permanent_files[i].header;

        permanent_init(buffer, &permanent_files[i]);
        if (rda == RDA_INDEX) {
            header->root.count = permanent_count(lu);
            memcpy(header->entries, permanent_files, header->root.count * sizeof *permanent_files);
        } else if (rda == RDA_DMAP) {
            header->unit = (struct unit_state){
                .version = LU_VERSION,
                .blocks = lu->disc->blocks,
                .free = dmap_capacity(lu->disc->blocks),
                .first_unused = RDA_CYLINDERS,
            };
        }
        TRY(write_header(lu, rda, buffer));
        if (twin_of(rda))
            TRY(write_header(lu, twin_of(rda), buffer));
    }
    return OK;
}

enum status blank_fill(struct lu *lu)
{
    struct buffer *buffer = buffer_new(0, KIND_HEADER);
    enum status status = buffer ? fill_with(lu, buffer) : ERR_NO_MEMORY;

    buffer_free(buffer);
    return status;
}

enum status blank_finish(struct lu *lu)
{
    TRY(journal_erase(lu, 0));
    TRY(journal_erase(lu, 1));
    lu->spares.unsaved = true;
    TRY(unit_flush(lu));

    struct block_zero *zero = malloc(sizeof *zero);

    if (!zero)
        return ERR_NO_MEMORY;
    make_block_zero(zero, &lu->label);

    enum status status = unit_write_any(lu, 0, 1, zero) ?: unit_flush(lu);

    free(zero);
    return status;
}

enum status lu_format(struct disc *disc, const struct lu_label *label)
{
    struct lu *lu;

    if (disc->blocks < LU_LEAST_BLOCKS)
        return ERR_DISC_FULL;
    TRY(blank_new(disc, label, true, &lu));

    enum status status = blank_erase(lu) ?: blank_fill(lu) ?: blank_finish(lu);

    free(lu);
    return status;
}
