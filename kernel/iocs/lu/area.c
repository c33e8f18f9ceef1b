/* Areas: files that serve as discs, for owners that look after their own safety.
 *
 * No block of an area has an image in the journal that a replay could write over its data. Data of
 * an area never goes through the journal. And a block's former life ended with the transaction
 * that freed it, whose slot does not hold it; the slot before that one was overwritten when the
 * transaction that gave it to the area committed.
 *
 * Transfers take no lock. They look at the list of pieces afresh after each wait, and growing
 * only appends to it, beyond the size that it makes known last. */
#include <stdlib.h>

#include "kernel/iocs/lu/unit.h"

#define LARGE_EXTENT 256

/* It reaches to the next piece, or to the end of the area. */
struct piece {
    uint64_t block;
    uint64_t rda;
};

struct area {
    struct disc disc;
    struct lu_file file;
    struct piece *pieces;
    size_t count;
    size_t room;
    uint64_t failed_flushes; /* the unit's count, when the owner last heard */
};

static struct area *area_of(struct disc *disc)
{
    return OWNER_OF(disc, struct area, disc);
}

static struct run locate(const struct area *area, uint64_t block, uint64_t most)
{
    size_t low = 0;
    size_t high = area->count;

    while (high - low > 1) {
        size_t middle = (low + high) / 2;

        if (area->pieces[middle].block <= block)
            low = middle;
        else
            high = middle;
    }
    return (struct run){
        .rda = area->pieces[low].rda + (block - area->pieces[low].block),
        .count = high < area->count ? MIN(most, area->pieces[high].block - block) : most,
    };
}

static enum status area_read(struct disc *disc, uint64_t block, size_t count, void *data)
{
    struct area *area = area_of(disc);

    for (size_t done = 0; done < count;) {
        struct run run = locate(area, block + done, count - done);
        uint8_t *to = (uint8_t *)data + done * BLOCK_SIZE;

        TRY(spares_read(area->file.lu, run.rda, run.count, to));
        done += run.count;
    }
    return OK;
}

static enum status area_write(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    struct area *area = area_of(disc);

    if (area->file.lu->read_only)
        return ERR_READ_ONLY;
    for (size_t done = 0; done < count;) {
        struct run run = locate(area, block + done, count - done);
        const uint8_t *from = (const uint8_t *)data + done * BLOCK_SIZE;

        TRY(unit_write(area->file.lu, run.rda, run.count, from));
        done += run.count;
    }
    return OK;
}

static enum status area_flush(struct disc *disc)
{
    struct area *area = area_of(disc);
    struct lu *lu = area->file.lu;
    uint64_t known = area->failed_flushes;
    enum status status = lu->read_only ? OK : unit_flush(lu);

    area->failed_flushes = lu->failed_flushes;
    TRY(status);
    return known == lu->failed_flushes ? OK : ERR_IO;
}

static enum status add_piece(struct area *area, uint64_t block, uint64_t rda)
{
    if (area->count > 0 && locate(area, block, 1).rda == rda)
        return OK;
    if (area->count == area->room) {
        size_t room = MAX(16, 2 * area->room);
        struct piece *pieces = realloc(area->pieces, room * sizeof *pieces);

        if (!pieces)
            return ERR_NO_MEMORY;
        area->pieces = pieces;
        area->room = room;
    }
    area->pieces[area->count++] = (struct piece){.block = block, .rda = rda};
    return OK;
}

/* Lists the pieces between the known size and the header's. */
static enum status add_pieces(struct area *area, struct buffer *header)
{
    uint64_t end = header->header.info.size / BLOCK_SIZE;
    struct run run;

    for (uint64_t block = area->disc.blocks; block < end; block += run.count) {
        TRY(content_map(area->file.lu, header, block, &run));
        if (!run.rda)
            return ERR_DAMAGED;
        TRY(add_piece(area, block, run.rda));
    }
    return OK;
}

static uint64_t room_for_areas(const struct lu *lu)
{
    uint64_t available = dmap_available(lu);

    return available - MIN(available, LU_AREA_RESERVE);
}

/* Moves `*end` over blocks that an earlier attempt has left beyond the size. */
static enum status skip_allotted(struct area *area, uint64_t *end, uint64_t most)
{
    struct buffer *header;
    struct run run;

    TRY(header_get(area->file.lu, area->file.rda, &header));
    while (*end < most) {
        TRY(content_map(area->file.lu, header, *end, &run));
        if (!run.rda)
            return run.count < most - *end ? ERR_DAMAGED : OK;
        *end = MIN(most, *end + run.count);
    }
    return OK;
}

/* Allots blocks until `*end` lies in [least, most]. Commits early only to reach `least`. */
static enum status allot(struct area *area, uint64_t *end, uint64_t least, uint64_t most)
{
    struct lu *lu = area->file.lu;
    uint64_t large = LARGE_EXTENT;

    if (*end + room_for_areas(lu) < least)
        return ERR_DISC_FULL;
    while (*end < most && room_for_areas(lu) > 0 && (*end < least || !journal_is_crowded(lu))) {
        uint64_t wanted = MIN(most - *end, room_for_areas(lu));
        struct buffer *header;
        struct run run = {0};

        TRY(journal_make_room(lu));
        TRY(header_get(lu, area->file.rda, &header));

        enum status status = content_allot(lu, header, *end, MIN(large, wanted), wanted, &run);

        if (status == ERR_DISC_FULL && run.count == 0 && large > 1)
            large /= 16;
        else
            TRY(status);
        *end += run.count;
    }
    return *end < least ? ERR_DISC_FULL : OK;
}

static enum status extend(struct area *area, uint64_t least, uint64_t most, uint64_t *end)
{
    struct lu *lu = area->file.lu;
    uint64_t start = area->disc.blocks;
    struct buffer *header;

    if (least > lu->state.blocks)
        return ERR_DISC_FULL;
    most = MIN(most, lu->state.blocks);
    *end = start;
    TRY(skip_allotted(area, end, start + most));
    TRY(allot(area, end, start + least, start + most));
    if (*end == start)
        return OK;
    TRY(header_get(lu, area->file.rda, &header));
    header->header.info.size = *end * BLOCK_SIZE;
    header->dirty = true;
    return add_pieces(area, header);
}

static enum status area_grow(struct disc *disc, uint64_t least, uint64_t most)
{
    struct area *area = area_of(disc);
    struct lu *lu = area->file.lu;
    uint64_t end = 0;

    if (least > most)
        return ERR_PARAMETER;

    enum status status = unit_enter(lu, CHANGING);
    size_t count = area->count;

    status = journal_end(lu, status ?: extend(area, least, most, &end));
    if (status == OK)
        disc->blocks = end;
    else
        area->count = count;
    return unit_leave(lu, status);
}

static const struct disc_ops area_ops = {
    .read = area_read,
    .write = area_write,
    .flush = area_flush,
    .grow = area_grow,
};

static enum status create_area(struct lu *lu, const char *name, struct buffer **header)
{
    char key[LU_NAME_SIZE];

    TRY(name_to_key(name, key));
    TRY(header_create(lu, key, SYSTEM_ACCOUNT, TYPE_CONTIGUOUS | TYPE_PROTECT(077), header));
    (*header)->header.info.status = STAT_AREA;
    return index_add(lu, key, (*header)->rda);
}

static enum status open_area(struct area *area, const char *name)
{
    struct lu *lu = area->file.lu;
    struct buffer *header;
    enum status status = index_lookup(lu, name, &header);

    if (status == ERR_NO_FILE && !lu->read_only)
        status = create_area(lu, name, &header);
    TRY(status);
    if (is_fixed_header(header->rda) || !(header->header.info.status & STAT_AREA))
        return ERR_NOT_ALLOWED;
    if (area_is_open(lu, header->rda))
        return ERR_BUSY;
    TRY(add_pieces(area, header));
    area->file.rda = header->rda;
    area->disc.blocks = header->header.info.size / BLOCK_SIZE;
    area->failed_flushes = lu->failed_flushes;
    return OK;
}

static void area_free(struct area *area)
{
    list_remove(&area->file.link);
    free(area->pieces);
    free(area);
}

enum status lu_area_open(struct lu *lu, const char *name, struct disc **opened)
{
    struct area *area = calloc(1, sizeof *area);

    if (!area)
        return ERR_NO_MEMORY;
    area->disc.ops = &area_ops;
    area->file.lu = lu;
    area->file.area = true;
    list_init(&area->file.link);

    enum status status = journal_end(lu, unit_enter(lu, LOOKING) ?: open_area(area, name));

    if (status == OK) {
        list_append(&lu->files, &area->file.link);
        *opened = &area->disc;
    } else {
        area_free(area);
    }
    return unit_leave(lu, status);
}

void lu_area_close(struct disc *disc)
{
    struct lu *lu = area_of(disc)->file.lu;

    lock_take(&lu->lock);
    area_free(area_of(disc));
    lock_give(&lu->lock);
}

size_t lu_area_extents(struct disc *area)
{
    return area_of(area)->count;
}
