/* The calls that work on a file by its name, without opening it. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/unit.h"

static enum status query(struct lu *lu, const char *name, struct file_info *info)
{
    struct buffer *file;

    TRY(index_lookup(lu, name, &file));
    *info = file->header.info;
    return OK;
}

enum status lu_query(struct lu *lu, const char *name, struct file_info *info)
{
    return TRANSACT(lu, LOOKING, query(lu, name, info));
}

static enum status query_from(struct lu *lu, const char *key, struct file_info *info)
{
    struct index_entry entry;
    struct buffer *file;

    TRY(index_seek(lu, key, &entry));
    memcpy(info->name, entry.name, LU_NAME_SIZE);
    TRY(header_of_entry(lu, &entry, &file));
    *info = file->header.info;
    return OK;
}

enum status lu_next(struct lu *lu, const char *after, struct file_info *info)
{
    char key[LU_NAME_SIZE] = {1}; /* past the nameless entries */
    enum status status = *after ? name_to_key(after, key) : OK;

    memset(info, 0, sizeof *info);
    TRY(status);
    key[LU_NAME_SIZE - 1] = 1; /* no name has this byte, so this is the very next key */
    return TRANSACT(lu, LOOKING, query_from(lu, key, info));
}

/* Takes a file's entry out of INDEX. A damaged file can be set aside or deleted too: its header
 * is then given as NULL, and stays as it is. */
static enum status take_name(struct lu *lu, const char *name, uint64_t *rda, struct buffer **file)
{
    char key[LU_NAME_SIZE];
    struct index_entry entry;

    TRY(name_to_key(name, key));
    TRY(index_find(lu, key, &entry));
    if (is_fixed_header(entry.header))
        return ERR_NOT_ALLOWED;
    if (area_is_open(lu, entry.header))
        return ERR_BUSY;

    enum status status = header_of_entry(lu, &entry, file);

    if (status == ERR_DAMAGED)
        *file = NULL;
    else
        TRY(status);
    *rda = entry.header;
    return index_remove(lu, key);
}

static enum status delete_file(struct lu *lu, const char *name)
{
    char key[LU_NAME_SIZE];
    struct buffer *file;
    uint64_t rda;

    TRY(take_name(lu, name, &rda, &file));
    if (file) {
        file->header.info.status |= STAT_DELETED;
        file->dirty = true;
    }
    lu->use_reserve = true;
    lu->litter = true;
    nameless_key(rda, key);
    return index_add(lu, key, rda);
}

enum status lu_delete(struct lu *lu, const char *name)
{
    return TRANSACT(lu, CHANGING, delete_file(lu, name));
}

static enum status rename_file(struct lu *lu, const char *name, const char *new_name)
{
    char key[LU_NAME_SIZE];
    struct buffer *file;
    uint64_t rda;

    TRY(name_to_key(new_name, key));
    TRY(take_name(lu, name, &rda, &file));
    if (file) {
        memcpy(file->header.info.name, key, LU_NAME_SIZE);
        file->dirty = true;
    }
    return index_add(lu, key, rda);
}

enum status lu_rename(struct lu *lu, const char *name, const char *new_name)
{
    return TRANSACT(lu, CHANGING, rename_file(lu, name, new_name));
}

/* Only the system may remove a file whose header no longer says whose it is. */
static enum status check_right(struct lu *lu, const char *name, uint32_t account, unsigned right)
{
    struct buffer *file;
    enum status status = index_lookup(lu, name, &file);

    if (status == ERR_DAMAGED && ACCOUNT_PRIVILEGE(account) == ACCOUNT_PRIVILEGE(SYSTEM_ACCOUNT))
        return OK;
    TRY(status);
    return lu_rights(&file->header.info, account) & right ? OK : ERR_PROTECTED;
}

enum status lu_delete_as(struct lu *lu, const char *name, uint32_t account)
{
    return TRANSACT(lu, CHANGING,
                    check_right(lu, name, account, RIGHT_WRITE) ?: delete_file(lu, name));
}

static enum status change_header(struct lu *lu, const char *name, const struct lu_change *change)
{
    struct buffer *file;

    TRY(index_lookup(lu, name, &file));

    struct file_info *info = &file->header.info;

    if (is_fixed_header(file->rda) || info->status & STAT_AREA ||
        (change->what & CHANGE_LOAD && (info->type & TYPE_MASK) != TYPE_DRIVER))
        return ERR_NOT_ALLOWED;
    if (change->what & CHANGE_PROTECTION)
        info->type = (info->type & ~TYPE_PROTECT(077)) | TYPE_PROTECT(change->protection & 077);
    if (change->what & CHANGE_COST)
        info->cost = change->cost;
    if (change->what & CHANGE_LOAD)
        info->flags = change->flags;
    file->dirty = true;
    return OK;
}

static enum status change_file(struct lu *lu, const char *name, uint32_t account,
                               const struct lu_change *change)
{
    TRY(check_right(lu, name, account, RIGHT_CHANGE));
    if (change->what & ~CHANGE_NAME)
        TRY(change_header(lu, name, change));
    return change->what & CHANGE_NAME ? rename_file(lu, name, change->name) : OK;
}

enum status lu_change(struct lu *lu, const char *name, uint32_t account,
                      const struct lu_change *change)
{
    return TRANSACT(lu, CHANGING, change_file(lu, name, account, change));
}

static enum status read_whole(struct lu *lu, struct buffer *file, uint8_t *data)
{
    const struct file_info *info = &file->header.info;
    struct partial_hash hash = {0};

    TRY(content_read(lu, file, 0, data, info->size));
    data[info->size] = '\0';
    if (!(info->status & STAT_HASHED))
        return OK;
    hash_add(&hash, data, info->size);
    return hash.value == info->hash ? OK : ERR_DAMAGED;
}

static enum status load(struct lu *lu, struct buffer *file, size_t most, void **data, size_t *size)
{
    uint64_t length = file->header.info.size;
    uint8_t *bytes = length <= most ? malloc(length + 1) : NULL;
    enum status status = bytes ? read_whole(lu, file, bytes) : ERR_NO_MEMORY;

    if (status != OK) {
        free(bytes);
        return status;
    }
    *data = bytes;
    *size = length;
    return OK;
}

static enum status load_named(struct lu *lu, const char *name, size_t most, void **data,
                              size_t *size)
{
    struct buffer *file;

    TRY(index_lookup(lu, name, &file));
    return has_content(file->rda) ? load(lu, file, most, data, size) : ERR_NOT_ALLOWED;
}

enum status lu_load(struct lu *lu, const char *name, size_t most, void **data, size_t *size)
{
    return TRANSACT(lu, LOOKING, load_named(lu, name, most, data, size));
}

static enum status load_kernel(struct lu *lu, size_t most, void **data, size_t *size)
{
    struct buffer *file;

    if (!lu->label.system)
        return ERR_NO_FILE;
    TRY(header_get(lu, RDA_KERNEL, &file));
    if (file->header.info.size == 0)
        return ERR_NO_FILE;
    if (!(file->header.info.status & STAT_HASHED))
        return ERR_DAMAGED;
    return load(lu, file, most, data, size);
}

enum status lu_load_kernel(struct lu *lu, size_t most, void **data, size_t *size)
{
    return TRANSACT(lu, LOOKING, load_kernel(lu, most, data, size));
}
