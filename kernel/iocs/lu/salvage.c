/* Sets damaged files aside.
 *
 * What can be reached of a damaged file becomes a plain, sound file under another name, so nothing
 * else has to know about damage. It takes over the data where it lies, but gets copies if it shares
 * blocks. It belongs to the system unless it is certain whose data it holds. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/repair.h"

#define ROOM_TO_FINISH 12 /* blocks that copying leaves for the header and for nodes */

struct wreck {
    const struct suspect *suspect;
    struct buffer *old; /* whatever the entry leads to */
    bool is_sealed;
    struct pile extents;
    struct buffer *draft;
    uint64_t end; /* the block after the draft's last */
};

void aside_key(const char *name, unsigned nth, char key[LU_NAME_SIZE])
{
    name += name[0] == '$';
    memset(key, 0, LU_NAME_SIZE);
    if (nth == 1)
        snprintf(key, LU_NAME_SIZE, "BAD.%s", name);
    else
        snprintf(key, LU_NAME_SIZE, "BAD%u.%s", nth, name);
}

/* Enters a header in INDEX under the first such name that is free. */
static enum status enter_aside(struct lu *lu, const char *name, struct buffer *file)
{
    enum status status = ERR_FILE_EXISTS;

    for (unsigned nth = 1; status == ERR_FILE_EXISTS; nth++) {
        aside_key(name, nth, file->header.info.name);
        status = index_add(lu, file->header.info.name, file->rda);
    }
    file->dirty = true;
    return status;
}

static const char *message_for(const struct wreck *wreck)
{
    const struct index_entry *entry = &wreck->suspect->entry;

    if (!wreck->is_sealed)
        return "\"%s\" HAS A DAMAGED HEADER";
    if (wreck->old->header.info.rda != entry->header)
        return "DISC ADDRESS DOESN'T MATCH INDEX ENTRY";
    if (!header_fits_entry(&wreck->old->header, entry))
        return "FILENAME DOESN'T MATCH INDEX ENTRY";
    if (wreck->suspect->shares)
        return "\"%s\" USES DISC BLOCK ALREADY MARKED";
    if (wreck->suspect->miscounted)
        return "\"%s\" HAS WRONG NUMBER OF DISC ADDRESS";
    return "\"%s\" IS DAMAGED";
}

/* Whether the entry leads to a header that is another file's. */
static bool is_stray(struct lu *lu, const struct wreck *wreck)
{
    const struct index_entry *entry = &wreck->suspect->entry;
    struct index_entry other;

    return is_fixed_header(entry->header) ||
           (wreck->is_sealed && !header_fits_entry(&wreck->old->header, entry) &&
            index_find(lu, wreck->old->header.info.name, &other) == OK &&
            other.header == entry->header && strcmp(other.name, entry->name) != 0);
}

static enum status adopt_extent(struct lu *lu, struct wreck *wreck,
                                const struct extent_entry *extent)
{
    struct tree tree = tree_of(lu, wreck->draft);

    TRY(journal_make_room(lu));
    TRY(tree_insert(&tree, extent));
    wreck->draft->header.info.blocks += extent->count;
    wreck->end = big_endian(extent->last) + 1;
    return OK;
}

/* What cannot be read, or does not fit, becomes a hole. */
static enum status copy_extent(struct lu *lu, struct wreck *wreck,
                               const struct extent_entry *extent)
{
    uint64_t first = big_endian(extent->last) + 1 - extent->count;

    for (uint64_t i = 0; i < extent->count && dmap_available(lu) > ROOM_TO_FINISH; i++) {
        enum status status = block_read(lu, extent->rda + i, KIND_DATA, wreck->old);
        struct run run;

        if (status == ERR_DAMAGED)
            continue;
        TRY(status ?: journal_make_room(lu));
        TRY(content_allot(lu, wreck->draft, first + i, 1, 1, &run));
        lu->flush_first = true;
        TRY(unit_write(lu, run.rda, 1, wreck->old->bytes));
        wreck->end = first + i + 1;
    }
    return OK;
}

static void start_draft(struct wreck *wreck)
{
    const struct file_info *old = &wreck->old->header.info;
    bool is_known = wreck->is_sealed && !wreck->suspect->shares;
    uint16_t type = (old->type & TYPE_MASK) == TYPE_TEXT ? TYPE_TEXT : TYPE_CONTIGUOUS;

    header_init(wreck->draft, "", is_known ? old->account : SYSTEM_ACCOUNT,
                type | TYPE_PROTECT(is_known ? TYPE_PROTECTION(old->type) : 077));
    wreck->draft->header.info.size = old->size;
}

static enum status fill_draft(struct lu *lu, struct wreck *wreck)
{
    struct file_info *info = &wreck->draft->header.info;
    struct tree tree = tree_of(lu, wreck->old);
    enum status status = pile_add_tree(&wreck->extents, &tree);
    const struct extent_entry *extents = wreck->extents.items;

    if (status != ERR_DAMAGED)
        TRY(status);
    for (const struct extent_entry *e = extents; e && e < extents + wreck->extents.count; e++) {
        if (extent_is_valid(lu, e) && big_endian(e->last) + 1 - e->count >= wreck->end)
            TRY(wreck->suspect->shares ? copy_extent(lu, wreck, e) : adopt_extent(lu, wreck, e));
    }
    if (divide_up(info->size, BLOCK_SIZE) != wreck->end)
        info->size = wreck->end * BLOCK_SIZE;
    return OK;
}

static enum status salvage_with(struct lu *lu, struct wreck *wreck, struct listener *listener)
{
    const struct index_entry *entry = &wreck->suspect->entry;
    enum status status = block_read(lu, entry->header, KIND_HEADER, wreck->old);
    struct buffer *file;

    if (status != ERR_DAMAGED)
        TRY(status);
    wreck->is_sealed = status == OK;

    const char *message = message_for(wreck);

    if (!entry->name[0] || is_stray(lu, wreck)) {
        tell(listener, entry->name[0] ? message : "A DELETED FILE WAS DAMAGED", entry->name, NULL);
        return index_remove(lu, entry->name);
    }
    start_draft(wreck);
    TRY(fill_draft(lu, wreck));
    TRY(journal_make_room(lu));
    TRY(dmap_take_block(lu, KIND_HEADER, &file));
    file->header = wreck->draft->header;
    file->header.info.rda = file->rda;
    TRY(index_remove(lu, entry->name));
    TRY(enter_aside(lu, entry->name, file));
    wreck->draft->header = file->header;
    TRY(journal_end(lu, OK));
    tell(listener, message, entry->name, wreck->draft->header.info.name);
    return OK;
}

enum status salvage(struct lu *lu, const struct suspect *suspect, struct listener *listener)
{
    struct index_entry entry;
    enum status status = index_find(lu, suspect->entry.name, &entry);

    /* On a large unit, the census may name a file once for each of its windows. */
    if (status == ERR_NO_FILE || (status == OK && entry.header != suspect->entry.header))
        return OK;
    TRY(status);

    struct wreck wreck = {
        .suspect = suspect,
        .old = buffer_new(0, KIND_HEADER),
        .extents.size = sizeof(struct extent_entry),
        .draft = buffer_new(0, KIND_HEADER),
    };

    status = wreck.old && wreck.draft ? salvage_with(lu, &wreck, listener) : ERR_NO_MEMORY;
    buffer_free(wreck.old);
    buffer_free(wreck.draft);
    free(wreck.extents.items);
    return status;
}

/* Files that are sound in themselves */

static enum status set_aside(struct lu *lu, struct buffer *file, const char *message,
                             struct listener *listener)
{
    struct file_info *info = &file->header.info;
    char name[LU_NAME_SIZE];
    char kept[LU_NAME_SIZE];

    memcpy(name, info->name, sizeof name);
    if (is_fixed_header(file->rda)) {
        tell(listener, message, name, NULL);
        return OK;
    }
    if (area_is_open(lu, file->rda))
        return ERR_BUSY;
    lu->use_reserve = true;
    info->status &= ~STAT_HASHED;
    info->hash = 0;
    info->type &= ~TYPE_PROCESSOR;
    TRY(index_remove(lu, name));
    TRY(enter_aside(lu, name, file));
    memcpy(kept, info->name, sizeof kept);
    TRY(journal_end(lu, OK));
    tell(listener, message, name, kept);
    return OK;
}

enum status lu_set_aside(struct lu *lu, const char *name, const char *message,
                         struct listener *listener)
{
    struct buffer *file;

    return TRANSACT(lu, CHANGING,
                    index_lookup(lu, name, &file) ?: set_aside(lu, file, message, listener));
}

static enum status repair_content(struct lu *lu, const char *name, struct listener *listener)
{
    struct partial_hash hash = {0};
    struct buffer *file;

    TRY(index_lookup(lu, name, &file));
    if (!has_content(file->rda) || !(file->header.info.status & STAT_HASHED))
        return OK;

    enum status status = content_hash(lu, file, &hash);

    if (status == ERR_IO)
        return set_aside(lu, file, "\"%s\" CANNOT BE READ", listener);
    TRY(status);
    if (hash.value != file->header.info.hash)
        return set_aside(lu, file, "\"%s\" DOES NOT MATCH ITS HASH", listener);
    return OK;
}

enum status lu_repair_content(struct lu *lu, const char *name, struct listener *listener)
{
    return TRANSACT(lu, CHANGING, repair_content(lu, name, listener));
}
