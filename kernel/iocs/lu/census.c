/* The walk over INDEX and every file, which finds the blocks in use. The checker compares them
 * with DMAP, and a damaged DMAP is rebuilt from them.
 *
 * One walk marks the blocks of a window of cylinders, so its memory does not grow with the unit.
 * A damaged file keeps the blocks that can still be reached. A damaged INDEX fails the walk, as
 * whole files would go unnoticed. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/bits.h"
#include "kernel/iocs/lu/repair.h"

#define WINDOW_BLOCKS (256 * CYLINDER_BLOCKS) /* a bitmap of 1 MB */

struct census {
    struct lu *lu;
    uint64_t first; /* the window */
    uint64_t blocks;
    uint8_t *used;
    uint64_t claimed; /* by all files, inside the window or not */
    bool checking;    /* report faults */
    bool thorough;    /* also those that do not depend on the window */
    uint64_t faults;
    uint64_t dmap_faults;  /* of those */
    struct survey *survey; /* takes the faults, in place of a report */
};

/* The part of a walk that is in one file. */
struct tally {
    struct census *census;
    const char *name;
    uint64_t blocks;
    uint64_t end; /* the file's block after its last extent so far */
    bool holes;
    bool shares;
    bool miscounted;
    uint64_t keys; /* in the directory that it is in */
};

PRINTF_LIKE(3) static void fault(struct census *census, const char *name, const char *format, ...)
{
    char text[128];
    va_list arguments;

    if (!census->checking)
        return;
    census->faults++;
    if (census->survey)
        return;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    report("%s: %s", name, text);
}

/* A fault that keeps the walk out of a file. A rebuild must not guess what it failed to read. */
static enum status note_failure(struct census *census, const char *name, const char *part,
                                enum status status)
{
    bool only_reports = census->checking && !census->survey;

    if (status == ERR_NO_MEMORY || (status != ERR_DAMAGED && !only_reports))
        return status;
    if (census->thorough)
        fault(census, name, "%s: %s", part, status_text(status));
    return OK;
}

static bool is_overdrawn(const struct census *census)
{
    return census->claimed > 2 * census->lu->state.blocks;
}

static enum status claim(struct tally *tally, uint64_t rda, uint64_t count)
{
    struct census *census = tally->census;

    /* No run crosses the edge of a cylinder, and so none crosses the window's. */
    if (rda - census->first < census->blocks) {
        uint64_t bit = rda - census->first;
        uint64_t shared = bits_find(census->used, bit, bit + count, true);

        if (shared < bit + count)
            fault(census, tally->name, "block %lu is used twice", census->first + shared);
        tally->shares |= shared < bit + count;
        bits_fill(census->used, bit, bit + count, true);
    }
    tally->blocks += count;
    census->claimed += count;

    /* This bounds the work that files which share their blocks can cause. */
    return is_overdrawn(census) ? ERR_DAMAGED : OK;
}

static enum status visit_node(void *context, uint64_t rda)
{
    return claim(context, rda, 1);
}

static enum status visit_extent(void *context, const void *entry)
{
    struct tally *tally = context;
    const struct extent_entry *extent = entry;
    uint64_t end = big_endian(extent->last) + 1;

    if (!extent_is_valid(tally->census->lu, extent) || end - extent->count < tally->end)
        return ERR_DAMAGED;
    tally->holes |= end - extent->count > tally->end;
    tally->end = end;
    return claim(tally, extent->rda, extent->count);
}

static enum status visit_key(void *context, const void *entry)
{
    (void)entry;
    ((struct tally *)context)->keys++;
    return OK;
}

static enum status walk_directory(struct tally *tally, struct buffer *file, uint64_t number,
                                  struct buffer *master)
{
    const struct directory *directory = &file->header.index_map.directory[number];
    struct lu *lu = tally->census->lu;
    struct tree tree = directory_tree_of(lu, file, master, directory->key_length);

    if (!dmap_run_is_valid(lu, directory->master, 1))
        return ERR_DAMAGED;
    TRY(claim(tally, directory->master, 1));
    TRY(block_read(lu, directory->master, KIND_NODE, master));
    tally->keys = 0;
    TRY(tree_walk(&tree, &(struct visitor){visit_node, visit_key, tally}));
    if (tally->census->thorough && tally->keys != directory->keys)
        fault(tally->census, tally->name, "directory %lu counts %lu keys, but has %lu", number,
              directory->keys, tally->keys);
    return OK;
}

static enum status walk_directories(struct tally *tally, struct buffer *file)
{
    if (!(file->header.info.status & STAT_INDEXED))
        return OK;

    struct buffer *master = buffer_new(0, KIND_NODE);
    enum status status = master ? OK : ERR_NO_MEMORY;

    for (uint64_t i = 0; i <= file->header.index_map.directories && status == OK; i++) {
        status = walk_directory(tally, file, i, master);
        if (status != OK)
            status = note_failure(tally->census, tally->name, "directory", status);
    }
    buffer_free(master);
    return status;
}

static void check_header(struct tally *tally, const struct header *header)
{
    const struct file_info *info = &header->info;
    uint64_t end = divide_up(info->size, BLOCK_SIZE);
    struct census *census = tally->census;

    tally->miscounted = info->blocks != tally->blocks;
    if (tally->miscounted)
        fault(census, tally->name, "NBLK is %lu, but it has %lu blocks", info->blocks,
              tally->blocks);
    if (tally->end > end && !(info->status & STAT_AREA))
        fault(census, tally->name, "has blocks beyond its size");
    if ((tally->holes || tally->end < end) && (info->status & (STAT_AREA | STAT_HASHED)))
        fault(census, tally->name, "has holes");
    for (size_t i = 0; i < sizeof header->reserved; i++) {
        if (header->reserved[i]) {
            fault(census, tally->name, "reserved bytes of its header are not zero");
            break;
        }
    }
}

static enum status check_hash(struct tally *tally, struct buffer *file)
{
    struct partial_hash hash = {0};

    if (!(file->header.info.status & STAT_HASHED) || tally->miscounted || tally->census->survey)
        return OK;

    enum status status = content_hash(tally->census->lu, file, &hash);

    cache_trim(tally->census->lu);
    if (status != OK)
        return note_failure(tally->census, tally->name, "content", status);
    if (hash.value != file->header.info.hash)
        fault(tally->census, tally->name, "content does not match HASH");
    return OK;
}

static enum status read_header(struct lu *lu, uint64_t rda, struct buffer *buffer)
{
    TRY(block_read(lu, rda, KIND_HEADER, buffer));
    return header_is_valid(lu, buffer) ? OK : ERR_DAMAGED;
}

static enum status walk_file(struct tally *tally, const struct index_entry *entry,
                             struct buffer *file)
{
    struct census *census = tally->census;
    enum status status = read_header(census->lu, entry->header, file);

    if (status == OK && !header_fits_entry(&file->header, entry))
        status = ERR_DAMAGED;

    /* A survey lets no entry claim a header that may be another file's. */
    if (status == OK || !census->survey)
        TRY(claim(tally, entry->header, 1));
    if (status != OK)
        TRY(note_failure(census, tally->name, "header", status));
    if (!has_content(entry->header) || (status != OK && census->checking))
        return OK;

    /* A rebuild keeps what even a damaged header leads to, as the file may yet be set aside. */
    if (status == OK)
        TRY(walk_directories(tally, file));

    struct tree tree = tree_of(census->lu, file);

    status = tree_walk(&tree, &(struct visitor){visit_node, visit_extent, tally});
    if (status != OK)
        return note_failure(census, tally->name, "extent map", status);
    if (!census->thorough)
        return OK;
    check_header(tally, &file->header);
    return check_hash(tally, file);
}

static enum status count_file(struct census *census, const struct index_entry *entry)
{
    uint64_t faults = census->faults;
    char nameless[48];
    struct tally tally = {.census = census, .name = entry->name[0] ? entry->name : nameless};

    if (!index_entry_is_valid(census->lu, entry))
        return ERR_DAMAGED;
    if (!entry->name[0])
        snprintf(nameless, sizeof nameless, "nameless file at block %lu", entry->header);

    struct buffer *file = buffer_new(entry->header, KIND_HEADER);
    enum status status = file ? walk_file(&tally, entry, file) : ERR_NO_MEMORY;

    buffer_free(file);
    TRY(is_overdrawn(census) ? ERR_DAMAGED : status);
    if (!census->survey || census->faults == faults)
        return OK;
    census->faults = faults; /* so that those left are INDEX's own */
    return pile_add(&census->survey->suspects,
                    &(struct suspect){*entry, tally.shares, tally.miscounted});
}

static enum status visit_file(void *context, const void *entry)
{
    struct census *census = ((struct tally *)context)->census;

    return census->survey && is_permanent(census->lu, entry) ? OK : count_file(census, entry);
}

static enum status visit_usage(void *context, const void *entry)
{
    const struct usage_entry *usage = entry;

    (void)context;
    return big_endian(usage->account) <= UINT32_MAX ? OK : ERR_DAMAGED;
}

static enum status walk_stand_in(struct census *census)
{
    const struct index_entry *entries = census->lu->stand_in->items;

    for (size_t i = 0; i < census->lu->stand_in->count; i++)
        TRY(count_file(census, &entries[i]));
    return OK;
}

static enum status walk_index(struct census *census, struct buffer *index)
{
    struct tally tally = {.census = census, .name = "INDEX", .blocks = 1};

    if (census->lu->stand_in)
        return walk_stand_in(census);
    TRY(read_header(census->lu, RDA_INDEX, index));

    /* These cannot be set aside, so in a quarrel over a block they must come first. */
    for (size_t i = 0; census->survey && i < permanent_count(census->lu); i++)
        TRY(count_file(census, &permanent_files[i]));

    struct tree tree = tree_of(census->lu, index);

    TRY(tree_walk(&tree, &(struct visitor){visit_node, visit_file, &tally}));
    tree = usage_tree_of(census->lu, index);

    enum status status = tree_walk(&tree, &(struct visitor){visit_node, visit_usage, &tally});

    if (status != OK)
        return note_failure(census, tally.name, "usage of the accounts", status);
    if (census->thorough)
        check_header(&tally, &index->header);
    return OK;
}

static enum status walk_unit(struct census *census)
{
    struct buffer *index = buffer_new(RDA_INDEX, KIND_HEADER);

    memset(census->used, 0, census->blocks / 8);
    for (uint64_t bit = 0; bit < census->blocks; bit += CYLINDER_BLOCKS)
        bits_fill(census->used, bit, bit + 1, true);
    census->claimed = 0;

    enum status status = index ? walk_index(census, index) : ERR_NO_MEMORY;

    buffer_free(index);
    return status;
}

uint64_t census_window(const struct lu *lu)
{
    return MIN(WINDOW_BLOCKS, lu->state.first_unused - RDA_CYLINDERS + CYLINDER_BLOCKS);
}

enum status census_take(struct lu *lu, uint64_t first, uint64_t blocks, uint8_t *used)
{
    return walk_unit(&(struct census){.lu = lu, .first = first, .blocks = blocks, .used = used});
}

/* The checker */

static void check_permanent_file(struct census *census, const struct index_entry *file)
{
    struct index_entry entry;
    enum status status = index_find(census->lu, file->name, &entry);

    if (status == ERR_NO_FILE || (status == OK && entry.header != file->header))
        fault(census, file->name, "INDEX does not lead to its header at block %lu", file->header);
    status = twin_of(file->header) && !census->survey ? twin_check(census->lu, file->header) : OK;
    if (status != OK)
        fault(census, file->name, "its header or the twin: %s", status_text(status));
}

/* Reports each run of bits that are wrong in the same way. */
static void compare_bitmaps(struct census *census, const struct cylinder *cylinder,
                            const uint8_t *expected)
{
    if (memcmp(cylinder->used, expected, sizeof cylinder->used) == 0)
        return;
    for (uint64_t bit = 0; bit < CYLINDER_BLOCKS; bit++) {
        bool used = bit_is_set(expected, bit);
        uint64_t from = bit;

        if (bit_is_set(cylinder->used, bit) == used)
            continue;
        while (bit + 1 < CYLINDER_BLOCKS && bit_is_set(expected, bit + 1) == used &&
               bit_is_set(cylinder->used, bit + 1) != used)
            bit++;
        fault(census, "DMAP", "blocks %lu to %lu are %s", cylinder->first + from,
              cylinder->first + bit, used ? "in use but marked free" : "marked but not in use");
    }
}

/* Returns how many blocks the cylinder has given to files, by its own count if it has one. */
static uint64_t check_cylinder(struct census *census, uint64_t first, struct buffer *buffer)
{
    const uint8_t *expected = census->used + (first - census->first) / 8;
    enum status status = block_read(census->lu, first, KIND_CYLINDER, buffer);

    if (status == OK && dmap_cylinder_is_valid(census->lu, buffer)) {
        compare_bitmaps(census, &buffer->cylinder, expected);
        return dmap_cylinder_size(census->lu, first) - 1 - buffer->cylinder.free;
    }
    fault(census, "DMAP", "block %lu: %s", first, status_text(status ?: ERR_DAMAGED));
    return bits_count(expected, 1, CYLINDER_BLOCKS);
}

static enum status check_unit(struct census *census, struct buffer *buffer)
{
    const struct unit_state *state = &census->lu->state;
    uint64_t free_blocks = dmap_capacity(state->blocks);

    for (size_t i = 0; i < permanent_count(census->lu); i++)
        check_permanent_file(census, &permanent_files[i]);
    do {
        uint64_t end = MIN(census->first + census->blocks, state->first_unused);

        TRY(walk_unit(census));

        uint64_t faults = census->faults;

        for (uint64_t first = census->first; first < end; first += CYLINDER_BLOCKS)
            free_blocks -= check_cylinder(census, first, buffer);
        census->dmap_faults += census->faults - faults;
        census->first = end;
        census->thorough = false;
    } while (census->first < state->first_unused);

    if (free_blocks != state->free) {
        fault(census, "DMAP", "its header counts %lu free blocks, its cylinders %lu", state->free,
              free_blocks);
        census->dmap_faults++;
    }
    return census->faults > 0 || census->survey ? OK : usage_check(census->lu, &census->faults);
}

static enum status take_check(struct census *census)
{
    struct buffer *buffer = buffer_new(0, KIND_CYLINDER);

    buffers_free(&census->lu->cache); /* it is the disc that is to be checked */
    census->first = RDA_CYLINDERS;
    census->blocks = census_window(census->lu);
    census->checking = true;
    census->thorough = true;
    census->used = malloc(census->blocks / 8);

    enum status status = buffer && census->used ? check_unit(census, buffer) : ERR_NO_MEMORY;

    free(census->used);
    buffer_free(buffer);
    return status;
}

enum status census_check(struct lu *lu)
{
    struct census census = {.lu = lu};
    enum status status = take_check(&census);

    if (status == ERR_NO_MEMORY)
        return status;
    if (status != OK)
        fault(&census, "INDEX", "%s; the check ends here", status_text(status));
    return census.faults > 0 ? ERR_DAMAGED : OK;
}

enum status census_survey(struct lu *lu, struct survey *survey)
{
    struct census census = {.lu = lu, .survey = survey};
    enum status status = take_check(&census);

    survey->index_is_wrong = status != OK || census.faults > census.dmap_faults;
    survey->dmap_is_wrong = census.dmap_faults > 0;
    return status == ERR_DAMAGED && !is_overdrawn(&census) ? OK : status;
}
