/* Writes INDEX anew: from its own entries, or if those are damaged from the headers on the disc.
 *
 * A header says its name, and its seal shows that it belongs to this unit and this place. A
 * deleted file does not come back, since its header was marked nameless before it was freed. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/bits.h"
#include "kernel/iocs/lu/repair.h"

struct contents {
    struct pile entries;
    struct pile usage;
    struct buffer *draft; /* serves as the buffer to read in, until the new INDEX is begun */
};

/* The new INDEX */

static enum status insert_entry(const struct tree *tree, const struct index_entry *wanted)
{
    struct index_entry entry = *wanted;
    enum status status = tree_insert(tree, &entry);

    /* The next survey finds that the header does not fit such a name, and sets the file aside. */
    for (unsigned nth = 1; status == ERR_FILE_EXISTS; nth++) {
        aside_key(wanted->name, nth, entry.name);
        status = tree_insert(tree, &entry);
    }
    return status;
}

static enum status renew_index(struct lu *lu, struct buffer **index)
{
    cache_drop(lu, RDA_INDEX, 1);
    TRY(block_new(lu, RDA_INDEX, KIND_HEADER, index));
    permanent_init(*index, &(struct index_entry){"INDEX", RDA_INDEX});
    return OK;
}

static enum status write_index(struct lu *lu, const struct contents *contents)
{
    const struct index_entry *entries = contents->entries.items;
    const struct usage_entry *usage = contents->usage.items;
    struct buffer *index;

    permanent_init(contents->draft, &(struct index_entry){"INDEX", RDA_INDEX});

    struct tree tree = tree_of(lu, contents->draft);

    for (size_t i = 0; i < contents->entries.count; i++)
        TRY(journal_make_room(lu) ?: insert_entry(&tree, &entries[i]));
    tree = usage_tree_of(lu, contents->draft);
    for (size_t i = 0; i < contents->usage.count; i++) {
        if (big_endian(usage[i].account) <= UINT32_MAX)
            TRY(journal_make_room(lu) ?: tree_insert(&tree, &usage[i]));
    }
    TRY(renew_index(lu, &index));
    index->header = contents->draft->header;
    return journal_end(lu, OK) ?: journal_begin(lu);
}

/* The old one. ERR_DAMAGED if its names cannot all be had; of the usage, any part will do. */
static enum status read_index(struct lu *lu, struct contents *contents)
{
    TRY(block_read(lu, RDA_INDEX, KIND_HEADER, contents->draft));

    struct tree tree = usage_tree_of(lu, contents->draft);
    enum status status = pile_add_tree(&contents->usage, &tree);

    if (status != ERR_DAMAGED)
        TRY(status);
    tree = tree_of(lu, contents->draft);
    TRY(pile_add_tree(&contents->entries, &tree));

    const struct index_entry *entries = contents->entries.items;
    size_t permanent = 0;

    for (size_t i = 0; i < contents->entries.count; i++) {
        if (!index_entry_is_valid(lu, &entries[i]))
            return ERR_DAMAGED;
        permanent += is_permanent(lu, &entries[i]);
    }
    return permanent == permanent_count(lu) ? OK : ERR_DAMAGED;
}

/* The search for headers */

static enum status look_at(struct lu *lu, uint64_t rda, struct contents *contents)
{
    const struct file_info *info = &contents->draft->header.info;
    enum status status = block_read(lu, rda, KIND_HEADER, contents->draft);
    struct index_entry entry = {.header = rda};

    if (status != OK)
        return status == ERR_DAMAGED ? OK : status;
    if (info->status & STAT_NAMELESS || info->name[LU_NAME_SIZE - 1] ||
        name_to_key(info->name, entry.name) != OK)
        return OK;
    return pile_add(&contents->entries, &entry);
}

/* Looks at the blocks that are marked, or at all if the bitmap is damaged too. */
static enum status search_cylinder(struct lu *lu, uint64_t first, struct buffer *map,
                                   struct contents *contents)
{
    bool has_map =
        block_read(lu, first, KIND_CYLINDER, map) == OK && dmap_cylinder_is_valid(lu, map);

    for (uint64_t bit = 1; bit < dmap_cylinder_size(lu, first); bit++) {
        if (!has_map || bit_is_set(map->cylinder.used, bit))
            TRY(look_at(lu, first + bit, contents));
    }
    return OK;
}

static enum status search(struct lu *lu, struct contents *contents)
{
    struct buffer *map = buffer_new(0, KIND_CYLINDER);
    enum status status = map ? OK : ERR_NO_MEMORY;
    uint64_t end = MIN(lu->state.first_unused, lu->state.blocks);

    contents->entries.count = 0;
    for (size_t i = 0; i < permanent_count(lu) && status == OK; i++)
        status = pile_add(&contents->entries, &permanent_files[i]);
    for (uint64_t first = RDA_CYLINDERS; first < end && status == OK; first += CYLINDER_BLOCKS)
        status = search_cylinder(lu, first, map, contents);
    buffer_free(map);
    return status;
}

/* The two uses */

/* The old nodes are freed to make room, so the old root must be unusable from then on. */
static enum status rebuild(struct lu *lu, struct contents *contents)
{
    enum status status = read_index(lu, contents);
    struct buffer *index;

    TRY(status == ERR_DAMAGED ? search(lu, contents) : status);
    TRY(renew_index(lu, &index));
    index->header.root.key_size = 0;
    TRY(journal_end(lu, OK) ?: journal_begin(lu));
    lu->stand_in = &contents->entries;
    status = journal_end(lu, dmap_rebuild(lu)) ?: journal_begin(lu) ?: write_index(lu, contents);
    lu->stand_in = NULL;
    return status;
}

static enum status repack(struct lu *lu, struct contents *contents)
{
    struct survey survey = {.suspects.size = sizeof(struct suspect)};
    enum status status = census_survey(lu, &survey);

    free(survey.suspects.items);
    TRY(status);
    if (survey.index_is_wrong || survey.dmap_is_wrong || survey.suspects.count > 0)
        return ERR_DAMAGED;
    TRY(read_index(lu, contents));
    lu->use_reserve = true;
    if (dmap_available(lu) < contents->draft->header.info.blocks + TREE_LEVELS)
        return ERR_DISC_FULL;
    TRY(note_damage(lu, true));
    TRY(write_index(lu, contents));
    TRY(dmap_rebuild(lu));
    return note_damage(lu, false);
}

static enum status with_contents(struct lu *lu, enum status (*work)(struct lu *, struct contents *))
{
    struct contents contents = {
        .entries.size = sizeof(struct index_entry),
        .usage.size = sizeof(struct usage_entry),
        .draft = buffer_new(RDA_INDEX, KIND_HEADER),
    };
    enum status status = contents.draft ? work(lu, &contents) : ERR_NO_MEMORY;

    buffer_free(contents.draft);
    free(contents.entries.items);
    free(contents.usage.items);
    return status;
}

enum status reindex(struct lu *lu)
{
    return with_contents(lu, rebuild);
}

enum status lu_repack(struct lu *lu)
{
    return TRANSACT(lu, CHANGING, with_contents(lu, repack));
}
