/* The directories of index files, and their free records.
 *
 * Keys are kept apart from the records, as in the manual: nothing here reads or writes one. Freed
 * records are the keys of a directory of their own, so that none can be handed out twice. */
#include <string.h>

#include "kernel/iocs/lu/tree.h"

/* A directory, for the length of a transaction. */
struct keys {
    struct tree tree;
    struct directory *directory;
    struct header *header;
    uint8_t entry[KEY_MOST + sizeof(uint64_t)]; /* the one at hand */
};

static enum status open_keys(struct lu *lu, uint64_t rda, uint64_t number, struct keys *keys)
{
    struct buffer *header;
    struct buffer *master;

    TRY(header_get(lu, rda, &header));
    keys->header = &header->header;
    if (!(keys->header->info.status & STAT_INDEXED) || number > keys->header->index_map.directories)
        return ERR_NO_DIRECTORY;
    keys->directory = &keys->header->index_map.directory[number];
    if (!dmap_run_is_valid(lu, keys->directory->master, 1))
        return ERR_DAMAGED;
    TRY(block_get(lu, keys->directory->master, KIND_NODE, &master));
    keys->tree = directory_tree_of(lu, header, master, keys->directory->key_length);
    return OK;
}

static enum status set_entry(struct keys *keys, const void *key, size_t length, uint64_t record)
{
    size_t size = keys->tree.key_size;

    if (length > size)
        return ERR_KEY_LENGTH;
    memcpy(keys->entry, key, length);
    memset(keys->entry + length, 0, size - length);
    memcpy(keys->entry + size, &record, sizeof record);
    return OK;
}

static uint64_t record_at_hand(const struct keys *keys)
{
    uint64_t record;

    memcpy(&record, keys->entry + keys->tree.key_size, sizeof record);
    return record;
}

static void count_keys(struct keys *keys, int64_t change)
{
    keys->directory->keys += change;
    keys->tree.owner->dirty = true;
}

/* ERR_KEY_EXISTS leaves the transaction as it was. */
static enum status insert_at_hand(struct keys *keys)
{
    enum status status = tree_insert(&keys->tree, keys->entry);

    TRY(status == ERR_FILE_EXISTS ? ERR_KEY_EXISTS : status);
    count_keys(keys, 1);
    return OK;
}

static enum status remove_at_hand(struct keys *keys)
{
    count_keys(keys, -1);
    return tree_remove(&keys->tree, keys->entry);
}

/* Directories */

static enum status create_directory(struct lu *lu, struct buffer *header, uint64_t number,
                                    uint64_t key_length)
{
    struct buffer *master;

    TRY(dmap_take_block(lu, KIND_NODE, &master));
    TRY(usage_count(lu, header, 1));

    struct tree tree = directory_tree_of(lu, header, master, key_length);

    tree_clear(&tree);
    header->header.index_map.directories = number;
    header->header.index_map.directory[number] = (struct directory){key_length, master->rda, 0};
    return OK;
}

static enum status add_directory(struct lu_file *file, uint64_t key_length, uint64_t *number)
{
    struct buffer *header;

    TRY(header_get(file->lu, file->rda, &header));

    struct file_info *info = &header->header.info;

    if (info->record_length == 0 || info->items > 0)
        return ERR_NOT_ALLOWED;
    if (key_length == 0 || key_length > KEY_MOST)
        return ERR_KEY_LENGTH;
    if (!(info->status & STAT_INDEXED)) {
        TRY(create_directory(file->lu, header, FREED_RECORDS, sizeof(uint64_t)));
        header->header.index_map.first_unused = 0;
        info->status |= STAT_INDEXED;
    }
    *number = header->header.index_map.directories + 1;
    if (*number > DIRECTORIES_MOST)
        return ERR_DIRECTORIES;
    return create_directory(file->lu, header, *number, key_length);
}

enum status lu_add_directory(struct lu_file *file, uint64_t key_length, uint64_t *number)
{
    return CHANGE_FILE(file, add_directory(file, key_length, number));
}

/* Frees a leaf of the last directory, or else its master. Either leaves a valid file. */
static enum status release_some(struct lu *lu, struct buffer *header)
{
    struct index_map *map = &header->header.index_map;
    struct keys keys;
    size_t count;

    TRY(open_keys(lu, header->rda, map->directories, &keys));
    TRY(tree_remove_leaf(&keys.tree, &count));
    count_keys(&keys, -count);
    if (count > 0)
        return OK;
    TRY(dmap_give(lu, keys.directory->master, 1));
    if (map->directories == FREED_RECORDS)
        header->header.info.status &= ~STAT_INDEXED;
    else
        map->directories--;
    return usage_count(lu, header, -1);
}

enum status directories_release(struct lu *lu, uint64_t rda)
{
    for (;;) {
        struct buffer *header;

        TRY(journal_make_room(lu));
        cache_trim(lu);
        TRY(header_get(lu, rda, &header));
        if (!(header->header.info.status & STAT_INDEXED))
            return OK;
        TRY(release_some(lu, header));
    }
}

/* Searching */

static enum status find_key(struct lu_file *file, struct lu_key *key, struct keys *keys)
{
    uint8_t wanted[KEY_MOST];

    if (key->directory == FREED_RECORDS)
        return ERR_NO_DIRECTORY;
    TRY(open_keys(file->lu, file->rda, key->directory, keys));
    TRY(set_entry(keys, key->bytes, key->length, 0));
    memcpy(wanted, keys->entry, keys->tree.key_size);

    enum status status = tree_seek(&keys->tree, wanted, keys->entry);

    TRY(status == ERR_END ? ERR_NO_KEY : status);
    if (memcmp(wanted, keys->entry, keys->tree.key_size) != 0)
        return ERR_NO_KEY;
    key->record = record_at_hand(keys);
    return OK;
}

enum status lu_find_key(struct lu_file *file, struct lu_key *key)
{
    struct keys keys;

    return READ_FILE(file, find_key(file, key, &keys));
}

/* Makes a key the very next one. False if it was the highest there can be. */
static bool increment(uint8_t *key, size_t length)
{
    while (length > 0) {
        if (++key[--length] != 0)
            return true;
    }
    return false;
}

enum status directory_step(struct lu_file *file, struct lu_key *key)
{
    struct keys keys;

    TRY(open_keys(file->lu, file->rda, key->directory, &keys));
    TRY(set_entry(&keys, key->bytes, key->length, 0));
    if (key->length > 0 && !increment(keys.entry, keys.tree.key_size))
        return ERR_END;
    TRY(tree_seek(&keys.tree, keys.entry, keys.entry));
    key->length = keys.tree.key_size;
    memcpy(key->bytes, keys.entry, key->length);
    key->record = record_at_hand(&keys);
    return OK;
}

enum status lu_next_key(struct lu_file *file, struct lu_key *key)
{
    if (key->directory == FREED_RECORDS)
        return ERR_NO_DIRECTORY;
    return READ_FILE(file, directory_step(file, key));
}

/* Changing */

enum status lu_delete_key(struct lu_file *file, struct lu_key *key)
{
    struct keys keys;

    return CHANGE_FILE(file, find_key(file, key, &keys) ?: remove_at_hand(&keys));
}

static enum status insert_key(struct lu_file *file, uint64_t directory, const uint8_t *entry,
                              size_t key_length)
{
    struct keys keys;
    uint64_t record;

    memcpy(&record, entry + key_length, sizeof record);
    TRY(open_keys(file->lu, file->rda, directory, &keys));
    TRY(set_entry(&keys, entry, key_length, record));
    return record < keys.header->info.records ? insert_at_hand(&keys) : ERR_OUTSIDE_FILE;
}

/* As many keys as one transaction holds. One that is refused ends it, but spoils nothing. */
static enum status insert_some(struct lu_file *file, uint64_t directory, size_t key_length,
                               const uint8_t *entries, size_t count, size_t *at)
{
    for (size_t first = *at; *at < count && !journal_is_crowded(file->lu); ++*at) {
        const uint8_t *entry = entries + *at * (key_length + sizeof(uint64_t));
        enum status status = insert_key(file, directory, entry, key_length);

        if (*at > first && (status == ERR_KEY_EXISTS || status == ERR_OUTSIDE_FILE))
            break;
        TRY(status);
    }
    return OK;
}

enum status directory_fill(struct lu_file *file, uint64_t directory, size_t key_length,
                           const void *entries, size_t count, size_t *done)
{
    *done = 0;
    for (size_t at = 0; at < count; *done = at)
        TRY(CHANGE_FILE(file, insert_some(file, directory, key_length, entries, count, &at)));
    return OK;
}

enum status lu_insert_keys(struct lu_file *file, uint64_t directory, size_t key_length,
                           const void *entries, size_t count, size_t *done)
{
    *done = 0;
    if (directory == FREED_RECORDS)
        return ERR_NO_DIRECTORY;
    return directory_fill(file, directory, key_length, entries, count, done);
}

/* Free records */

static enum status take_record(struct lu_file *file, uint64_t *record)
{
    uint64_t lowest = 0;
    struct keys keys;

    TRY(open_keys(file->lu, file->rda, FREED_RECORDS, &keys));

    struct index_map *map = &keys.header->index_map;
    enum status status = tree_seek(&keys.tree, &lowest, keys.entry);

    if (status == OK) {
        *record = record_at_hand(&keys);
        return remove_at_hand(&keys);
    }
    if (status != ERR_END)
        return status;
    if (map->first_unused == keys.header->info.records)
        return ERR_NO_FREE_RECORD;
    *record = map->first_unused++;
    keys.tree.owner->dirty = true;
    return OK;
}

enum status lu_take_record(struct lu_file *file, uint64_t *record)
{
    return CHANGE_FILE(file, take_record(file, record));
}

static enum status free_record(struct lu_file *file, uint64_t record)
{
    uint64_t key = big_endian(record);
    struct keys keys;

    TRY(open_keys(file->lu, file->rda, FREED_RECORDS, &keys));
    if (record >= keys.header->info.records)
        return ERR_OUTSIDE_FILE;
    if (record >= keys.header->index_map.first_unused)
        return ERR_RECORD_FREE;
    TRY(set_entry(&keys, &key, sizeof key, record));

    enum status status = insert_at_hand(&keys);

    return status == ERR_KEY_EXISTS ? ERR_RECORD_FREE : status;
}

enum status lu_free_record(struct lu_file *file, uint64_t record)
{
    return CHANGE_FILE(file, free_record(file, record));
}
