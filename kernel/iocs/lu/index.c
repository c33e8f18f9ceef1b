/* INDEX, and the headers that it leads to.
 *
 * Every header has exactly one entry. A provisional, replaced or deleted file has a nameless one,
 * which sorts before all names, so that mounting finds such files without a search. */
#include <ctype.h>
#include <string.h>

#include "kernel/iocs/lu/tree.h"
#include "lib/text.h"

enum status name_to_key(const char *name, char key[LU_NAME_SIZE])
{
    if (!text_copy(key, LU_NAME_SIZE, name))
        return ERR_FILE_NAME;
    text_to_upper(key);
    if (!isalpha((unsigned char)key[0]) && !(key[0] == '$' && key[1]))
        return ERR_FILE_NAME;
    for (const char *c = key + 1; *c; c++) {
        if (!isalnum((unsigned char)*c) && *c != '.')
            return ERR_FILE_NAME;
    }
    return OK;
}

void nameless_key(uint64_t rda, char key[LU_NAME_SIZE])
{
    uint64_t words[LU_NAME_SIZE / sizeof(uint64_t)] = {0, big_endian(rda)};

    memcpy(key, words, LU_NAME_SIZE);
}

static bool is_name_key(const char *stored)
{
    char key[LU_NAME_SIZE];

    return name_to_key(stored, key) == OK && memcmp(key, stored, LU_NAME_SIZE) == 0;
}

bool index_entry_is_valid(const struct lu *lu, const struct index_entry *entry)
{
    bool allotted = dmap_run_is_valid(lu, entry->header, 1);
    char key[LU_NAME_SIZE];

    if (entry->name[0])
        return is_name_key(entry->name) && (allotted || is_fixed_header(entry->header));
    nameless_key(entry->header, key);
    return allotted && memcmp(key, entry->name, LU_NAME_SIZE) == 0;
}

bool header_is_valid(const struct lu *lu, const struct buffer *buffer)
{
    const struct file_info *info = &buffer->header.info;
    bool without_holes = info->status & (STAT_HASHED | STAT_AREA);

    return info->rda == buffer->rda && is_name_key(info->name) &&
           !(info->status & ~(STAT_NAMELESS | STAT_INDEXED | STAT_HASHED | STAT_AREA)) &&
           layout_is_valid(&buffer->header) && info->blocks > 0 &&
           info->blocks <= lu->state.blocks && info->size <= LU_FILE_LIMIT &&
           (!without_holes || divide_up(info->size, BLOCK_SIZE) < info->blocks);
}

bool header_fits_entry(const struct header *header, const struct index_entry *entry)
{
    if (header->info.status & STAT_NAMELESS)
        return !entry->name[0];
    return memcmp(header->info.name, entry->name, LU_NAME_SIZE) == 0;
}

void header_init(struct buffer *buffer, const char *key, uint32_t account, uint16_t type)
{
    struct file_info *info = &buffer->header.info;
    struct tree tree = tree_of(NULL, buffer);

    text_copy(info->name, sizeof info->name, key);
    info->account = account;
    info->type = type;
    info->blocks = 1;
    info->created = time_of_day();
    info->last_used = info->created;
    info->rda = buffer->rda;
    if (buffer->rda != RDA_DMAP)
        tree_clear(&tree);
    if (buffer->rda == RDA_INDEX) {
        tree = usage_tree_of(NULL, buffer);
        tree_clear(&tree);
    }
}

enum status header_create(struct lu *lu, const char *key, uint32_t account, uint16_t type,
                          struct buffer **got)
{
    TRY(dmap_take_block(lu, KIND_HEADER, got));
    header_init(*got, key, account, type);
    (*got)->header.info.blocks = 0;
    return usage_count(lu, *got, 1);
}

enum status header_get(struct lu *lu, uint64_t rda, struct buffer **got)
{
    TRY(block_get(lu, rda, KIND_HEADER, got));
    return header_is_valid(lu, *got) ? OK : ERR_DAMAGED;
}

enum status header_of_entry(struct lu *lu, const struct index_entry *entry, struct buffer **got)
{
    TRY(header_get(lu, entry->header, got));
    return header_fits_entry(&(*got)->header, entry) ? OK : ERR_DAMAGED;
}

static enum status index_tree(struct lu *lu, struct tree *tree)
{
    struct buffer *index;

    TRY(header_get(lu, RDA_INDEX, &index));
    *tree = tree_of(lu, index);
    return OK;
}

enum status index_seek(struct lu *lu, const char *key, struct index_entry *entry)
{
    struct tree tree;

    TRY(index_tree(lu, &tree));
    TRY(tree_seek(&tree, key, entry));
    return index_entry_is_valid(lu, entry) ? OK : ERR_DAMAGED;
}

enum status index_find(struct lu *lu, const char *key, struct index_entry *entry)
{
    enum status status = index_seek(lu, key, entry);

    if (status == ERR_END || (status == OK && memcmp(entry->name, key, LU_NAME_SIZE) != 0))
        return ERR_NO_FILE;
    return status;
}

enum status index_add(struct lu *lu, const char *key, uint64_t rda)
{
    struct index_entry entry = {.header = rda};
    struct tree tree;

    memcpy(entry.name, key, LU_NAME_SIZE);
    TRY(index_tree(lu, &tree));

    enum status status = tree_insert(&tree, &entry);

    return status == ERR_FILE_EXISTS && !key[0] ? ERR_DAMAGED : status;
}

enum status index_remove(struct lu *lu, const char *key)
{
    struct tree tree;

    TRY(index_tree(lu, &tree));
    return tree_remove(&tree, key);
}

enum status index_lookup(struct lu *lu, const char *name, struct buffer **got)
{
    char key[LU_NAME_SIZE];
    struct index_entry entry;

    TRY(name_to_key(name, key));
    TRY(index_find(lu, key, &entry));
    return header_of_entry(lu, &entry, got);
}
