/* Open files and builds.
 *
 * A handle holds its header's RDA and nothing else of the file, so all handles see each change.
 * Replacing a file swaps the contents of the two headers: the name keeps its RDA, and the handles
 * on the old content follow it to the other header, which is nameless. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/unit.h"

static void apply_quota(struct lu_file *file)
{
    file->lu->quota = file->build.has_quota ? &file->build.quota : NULL;
}

enum status file_enter(struct lu_file *file)
{
    enum status status = unit_enter(file->lu, CHANGING);

    apply_quota(file);
    return file->writable ? status : ERR_READ_ONLY;
}

enum status file_leave(struct lu_file *file, enum status status)
{
    file->lu->quota = NULL;
    return unit_leave(file->lu, status);
}

void lu_set_quota(struct lu_file *file, uint64_t quota)
{
    file->build.has_quota = true;
    file->build.quota = quota;
}

bool lu_is_readable(const struct lu_file *file)
{
    return !file->unreadable;
}

bool lu_is_writable(const struct lu_file *file)
{
    return file->writable;
}

/* Ends the transaction that opens a file, and lists the handle if all went well. */
static enum status hand_out(const struct lu_file *draft, struct lu_file *file, enum status status,
                            struct lu_file **opened)
{
    struct lu *lu = draft->lu;

    lu->quota = NULL;
    status = journal_end(lu, status);
    if (status == OK) {
        *file = *draft;
        list_append(&lu->files, &file->link);
        *opened = file;
    } else {
        free(file);
    }
    return unit_leave(lu, status);
}

static enum status open_file(struct lu_file *file, const char *name)
{
    struct buffer *header;

    TRY(index_lookup(file->lu, name, &header));
    file->rda = header->rda;
    if (!has_content(file->rda))
        return ERR_NOT_ALLOWED;

    /* The kernel must keep its HASH, and no block of an area may ever be in the journal. */
    if (file->writable && (file->rda == RDA_KERNEL || header->header.info.status & STAT_AREA))
        return ERR_NOT_ALLOWED;
    return OK;
}

enum status lu_open(struct lu *lu, const char *name, bool writable, struct lu_file **opened)
{
    struct lu_file draft = {.lu = lu, .writable = writable};
    struct lu_file *file = malloc(sizeof *file);

    if (!file)
        return ERR_NO_MEMORY;

    enum status status = unit_enter(lu, writable ? CHANGING : LOOKING) ?: open_file(&draft, name);

    return hand_out(&draft, file, status, opened);
}

static enum status open_as(struct lu_file *file, const char *name, uint32_t account)
{
    struct buffer *header;

    TRY(index_lookup(file->lu, name, &header));
    file->rda = header->rda;
    return rights_admit(file, header, account);
}

enum status lu_open_as(struct lu *lu, const char *name, const struct lu_user *user,
                       enum open_mode mode, struct lu_file **opened)
{
    struct lu_file draft = {.lu = lu, .mode = mode, .build.port = user->port};
    struct lu_file *file = malloc(sizeof *file);

    if (!file)
        return ERR_NO_MEMORY;

    enum status status = unit_enter(lu, LOOKING) ?: open_as(&draft, name, user->account);

    return hand_out(&draft, file, status, opened);
}

/* Finds the file that a build would replace, if any, and checks that it may. */
static enum status find_target(struct lu *lu, const char *name, const struct lu_build *build,
                               struct buffer **target)
{
    enum status status = index_lookup(lu, name, target);

    if (status == ERR_NO_FILE) {
        *target = NULL;
        return (build->type & TYPE_MASK) == TYPE_PERMANENT ? ERR_NOT_ALLOWED : OK;
    }
    TRY(status);

    const struct file_info *old = &(*target)->header.info;

    if (!build->replace)
        return ERR_FILE_EXISTS;
    if (!has_content(old->rda) || old->account != build->account ||
        (old->type & TYPE_MASK) != (build->type & TYPE_MASK))
        return ERR_NOT_ALLOWED;
    if (area_is_open(lu, old->rda) || is_locked_for_writing(lu, old->rda, build->port))
        return ERR_BUSY;
    return OK;
}

static enum status start_build(struct lu_file *file, const char *name)
{
    char key[LU_NAME_SIZE];
    struct buffer *header;

    TRY(name_to_key(name, key));
    TRY(find_target(file->lu, key, &file->build, &header));
    TRY(header_create(file->lu, key, file->build.account, file->build.type, &header));
    header->header.info.flags = file->build.flags;
    header->header.info.cost = file->build.cost;
    header->header.info.status = STAT_BUILDING;
    file->rda = header->rda;
    nameless_key(file->rda, key);
    return index_add(file->lu, key, file->rda);
}

enum status lu_build(struct lu *lu, const char *name, const struct lu_build *build,
                     struct lu_file **opened)
{
    struct lu_file draft = {.lu = lu, .writable = true, .building = true, .build = *build};
    struct lu_file *file = malloc(sizeof *file);

    if (!file)
        return ERR_NO_MEMORY;
    return hand_out(&draft, file, file_enter(&draft) ?: start_build(&draft, name), opened);
}

static enum status get_info(struct lu_file *file, struct file_info *info)
{
    struct buffer *header;

    TRY(header_get(file->lu, file->rda, &header));
    *info = header->header.info;
    return OK;
}

enum status lu_file_info(struct lu_file *file, struct file_info *info)
{
    return TRANSACT(file->lu, LOOKING, get_info(file, info));
}

static enum status verify(struct lu_file *file)
{
    struct partial_hash hash = {0};
    struct buffer *header;

    TRY(header_get(file->lu, file->rda, &header));
    if (!(header->header.info.status & STAT_HASHED))
        return OK;
    TRY(content_hash(file->lu, header, &hash));
    return hash.value == header->header.info.hash ? OK : ERR_DAMAGED;
}

enum status lu_verify(struct lu_file *file)
{
    return TRANSACT(file->lu, LOOKING, verify(file));
}

static enum status read_file(struct lu_file *file, uint64_t offset, void *data, size_t length,
                             size_t *done)
{
    struct buffer *header;

    TRY(header_get(file->lu, file->rda, &header));

    uint64_t size = header->header.info.size;

    length = offset < size ? MIN(length, size - offset) : 0;
    TRY(content_read(file->lu, header, offset, data, length));
    *done = length;
    return OK;
}

enum status lu_read(struct lu_file *file, uint64_t offset, void *data, size_t length, size_t *done)
{
    *done = 0;
    return READ_FILE(file, read_file(file, offset, data, length, done));
}

/* Whole blocks that arrive in order are hashed now; the rest is read back at the close. */
enum status file_write_at(struct lu_file *file, uint64_t offset, const void *data, size_t length)
{
    if (offset < file->hash.length)
        file->hash = (struct partial_hash){0};
    if (file->building && offset == file->hash.length)
        hash_add(&file->hash, data, round_down(length, BLOCK_SIZE));
    return content_write(file->lu, file->rda, offset, data, length);
}

static enum status write_file(struct lu_file *file, uint64_t offset, const void *data,
                              size_t length)
{
    struct buffer *header;

    TRY(header_get(file->lu, file->rda, &header));
    return file_write_at(file, file->mode == OPEN_APPEND ? header->header.info.size : offset, data,
                         length);
}

enum status lu_write(struct lu_file *file, uint64_t offset, const void *data, size_t length)
{
    enum status status = CHANGE_FILE(file, write_file(file, offset, data, length));

    if (status != OK && file->building)
        file->failure = status;
    return status;
}

/* A file with holes gets no HASH, since checking it could take without end. */
static enum status set_hash(struct lu_file *file, struct buffer *header)
{
    struct file_info *info = &header->header.info;
    struct run run;

    for (uint64_t block = 0; block < divide_up(info->size, BLOCK_SIZE); block += run.count) {
        TRY(content_map(file->lu, header, block, &run));
        if (!run.rda)
            return OK;
    }
    TRY(content_hash(file->lu, header, &file->hash));
    info->hash = file->hash.value;
    info->status |= STAT_HASHED;
    return OK;
}

static void swap_contents(struct lu *lu, struct buffer *named, struct buffer *nameless)
{
    memcpy(lu->scratch, named->bytes, BLOCK_SIZE);
    memcpy(named->bytes, nameless->bytes, BLOCK_SIZE);
    memcpy(nameless->bytes, lu->scratch, BLOCK_SIZE);
    named->header.info.rda = named->rda;
    nameless->header.info.rda = nameless->rda;
    nameless->header.info.status |= STAT_REPLACED;
    nameless->header.info.replaced_by = named->rda;
    named->dirty = true;
    named->checked = false;
    nameless->checked = false;
}

/* Gives the build its name. INDEX may have changed since it began, so the checks are repeated. */
static enum status finish_build(struct lu_file *file, uint64_t *replaced)
{
    struct lu *lu = file->lu;
    char key[LU_NAME_SIZE];
    struct buffer *header;
    struct buffer *target;

    TRY(journal_make_room(lu));
    TRY(header_get(lu, file->rda, &header));
    TRY(find_target(lu, header->header.info.name, &file->build, &target));
    header->dirty = true;
    header->header.info.status &= ~STAT_BUILDING;
    TRY(set_hash(file, header));
    if (target) {
        header->header.info.charges = target->header.info.charges;
        swap_contents(lu, target, header);
        *replaced = target->rda;
        return OK;
    }
    lu->use_reserve = true;
    nameless_key(file->rda, key);
    TRY(index_remove(lu, key));
    return index_add(lu, header->header.info.name, file->rda);
}

static enum status commit_build(struct lu_file *file)
{
    struct lu *lu = file->lu;
    uint64_t replaced = 0;

    TRY(journal_end(lu, finish_build(file, &replaced)));
    list_each (link, &lu->files) {
        struct lu_file *other = OWNER_OF(link, struct lu_file, link);

        if (other->rda == replaced)
            other->rda = file->rda;
    }
    return OK;
}

static enum status close_file(struct lu_file *file, bool keep)
{
    struct lu *lu = file->lu;
    enum status status = unit_enter(lu, LOOKING);
    bool commits = keep && file->building;

    list_remove(&file->link);
    if (commits && status == OK)
        status = file->failure ?: commit_build(file);
    free(file);
    lu->litter = true;
    status = unit_leave(lu, status);
    return commits ? status : OK;
}

enum status lu_close(struct lu_file *file)
{
    return close_file(file, true);
}

void lu_clear(struct lu_file *file)
{
    close_file(file, false);
}

/* A build that nobody else can see, so it commits early only if it has to. */
static enum status store(struct lu_file *file, const char *name, const void *data, size_t size)
{
    file->lu->litter = true;
    TRY(start_build(file, name));
    hash_add(&file->hash, data, size);
    TRY(content_write(file->lu, file->rda, 0, data, size));
    return commit_build(file);
}

enum status lu_store(struct lu *lu, const char *name, const struct lu_build *build,
                     const void *data, size_t size)
{
    struct lu_file file = {.lu = lu, .writable = true, .build = *build};

    return CHANGE_FILE(&file, store(&file, name, data, size));
}
