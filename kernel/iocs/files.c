/* Opens files and devices for a run, and moves their bytes: see files.h.
 *
 * No device may reach a program's memory, so all data passes through a buffer of the kernel's. */
#include "kernel/iocs/files.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/accounts_file.h"
#include "kernel/iocs/devices.h"
#include "kernel/port/port.h"
#include "kernel/rex/run.h"
#include "lib/text.h"

#define PENDING_SIZE (32 * KIB)
#define PENDING_MOST 16 /* buffers in the whole system; further builds write straight through */

static size_t pending_buffers;

static struct file_channel *entry_of(struct channel *channel)
{
    return OWNER_OF(channel, struct file_channel, channel);
}

/* A failure is final: the unit remembers it, and the build will not close. */
static enum status write_pending(struct file_channel *entry)
{
    size_t length = entry->pending_length;

    entry->pending_length = 0;
    return length ? lu_write(entry->file, entry->position - length, entry->pending, length) : OK;
}

static bool has_pending_buffer(struct file_channel *entry)
{
    if (entry->is_build && !entry->pending && pending_buffers < PENDING_MOST) {
        entry->pending = malloc(PENDING_SIZE);
        pending_buffers += entry->pending != NULL;
    }
    return entry->pending != NULL;
}

static enum status write_later(struct file_channel *entry, const uint8_t *data, size_t length)
{
    if (!range_fits(entry->position, length, LU_FILE_LIMIT))
        return ERR_OUTSIDE_FILE;
    while (length > 0) {
        size_t piece = MIN(length, PENDING_SIZE - entry->pending_length);

        memcpy(entry->pending + entry->pending_length, data, piece);
        entry->pending_length += piece;
        entry->position += piece;
        data += piece;
        length -= piece;
        if (entry->pending_length == PENDING_SIZE)
            TRY(write_pending(entry));
    }
    return OK;
}

static enum status write_now(struct file_channel *entry, const void *data, size_t length)
{
    struct file_info info;

    TRY(lu_write(entry->file, entry->position, data, length));
    entry->position += length;
    if (entry->appends && lu_file_info(entry->file, &info) == OK)
        entry->position = info.size;
    return OK;
}

static enum status write_through(struct file_channel *entry, const uint8_t *data, size_t length,
                                 size_t *done)
{
    void *buffer = malloc(MIN(length, LU_ATOMIC_WRITE));
    enum status status = buffer ? OK : ERR_NO_MEMORY;

    while (status == OK && *done < length) {
        size_t piece = MIN(length - *done, LU_ATOMIC_WRITE);

        memcpy(buffer, data + *done, piece);
        status = write_now(entry, buffer, piece);
        *done += status == OK ? piece : 0;
    }
    free(buffer);
    return *done > 0 ? OK : status;
}

static enum status file_write(struct channel *channel, const void *data, size_t length,
                              size_t *done)
{
    struct file_channel *entry = entry_of(channel);

    *done = 0;
    if (entry->status & STS_WRITE_PROTECTED)
        return ERR_READ_ONLY;
    if (entry->status & STS_DEVICE)
        return channel_write(entry->device, data, length, done);
    if (entry->record_length > 0)
        return ERR_NOT_ALLOWED;
    if (length == 0)
        return OK;
    if (!has_pending_buffer(entry))
        return write_through(entry, data, length, done);
    TRY(write_later(entry, data, length));
    *done = length;
    return OK;
}

static enum status read_through(struct file_channel *entry, uint8_t *data, size_t size,
                                size_t *done)
{
    void *buffer = malloc(MIN(size, LU_ATOMIC_WRITE));
    enum status status = buffer ? OK : ERR_NO_MEMORY;
    size_t piece = LU_ATOMIC_WRITE;

    while (status == OK && *done < size && piece == LU_ATOMIC_WRITE) {
        status = lu_read(entry->file, entry->position, buffer, MIN(size - *done, piece), &piece);
        memcpy(data + *done, buffer, piece);
        entry->position += piece;
        *done += piece;
    }
    free(buffer);
    return *done > 0 ? OK : status;
}

static enum status read_device(struct file_channel *entry, void *data, size_t size, size_t *done)
{
    struct channel *device = entry->device;

    if (!lu_is_readable(entry->file))
        return ERR_PROTECTED;
    return channel_read(device, data, size, done);
}

static enum status file_read(struct channel *channel, void *data, size_t size, size_t *done)
{
    struct file_channel *entry = entry_of(channel);

    *done = 0;
    if (entry->status & STS_DEVICE)
        return read_device(entry, data, size, done);
    TRY(write_pending(entry));
    return size > 0 ? read_through(entry, data, size, done) : OK;
}

static void file_clear(struct channel *channel)
{
    struct file_channel *entry = entry_of(channel);

    if (entry->device)
        channel_clear(entry->device);
    if (entry->file)
        lu_clear(entry->file);
    pending_buffers -= entry->pending != NULL;
    free(entry->pending);
    free(entry);
}

static enum status file_close(struct channel *channel)
{
    struct file_channel *entry = entry_of(channel);
    enum status status = write_pending(entry);

    if (entry->device) {
        status = channel_close(entry->device);
        entry->device = NULL;
    }
    if (status == OK) {
        status = lu_close(entry->file);
        entry->file = NULL;
    }
    file_clear(channel);
    return status == ERR_NOT_ALLOWED ? ERR_NOT_REPLACEABLE : status;
}

static const struct channel_ops file_ops = {
    .read = file_read,
    .write = file_write,
    .close = file_close,
    .clear = file_clear,
};

const struct file_channel *file_of_channel(const struct channel *channel)
{
    return channel->ops == &file_ops ? OWNER_OF(channel, struct file_channel, channel) : NULL;
}

enum status file_find(struct run *run, uint64_t number, struct file_channel **entry)
{
    struct channel *channel;

    TRY(channel_find(run, number, &file_ops, &channel));
    *entry = entry_of(channel);
    return write_pending(*entry);
}

enum status file_refresh(struct file_channel *entry, struct file_info *info)
{
    TRY(lu_file_info(entry->file, info));

    bool is_writable = lu_is_writable(entry->file) && (!entry->device || entry->device_writes);

    entry->record_length = info->record_length;
    entry->status &= STS_LOCKED;
    entry->status |= is_writable ? 0 : STS_WRITE_PROTECTED;
    entry->status |= (info->type & TYPE_MASK) == TYPE_CONTIGUOUS ? STS_CONTIGUOUS : 0;
    entry->status |= info->items == 0 ? STS_NOT_FORMATTED : 0;
    entry->status |= entry->device ? STS_DEVICE : 0;
    entry->status |= info->status & STAT_INDEXED ? STS_INDEXED : 0;
    return OK;
}

/* Opening */

static struct file_channel *entry_new(const struct path *path)
{
    struct file_channel *entry = calloc(1, sizeof *entry);

    if (entry) {
        entry->channel.ops = &file_ops;
        entry->unit = path->unit;
        entry->record = RECORD_NEXT;
    }
    return entry;
}

static enum status hand_out(struct file_channel *entry, enum status status,
                            struct file_channel **opened)
{
    if (status == OK)
        *opened = entry;
    else if (entry)
        file_clear(&entry->channel);
    return status;
}

struct owner {
    uint32_t number;
    uint64_t quota;
};

static enum status read_quota(struct accounts *accounts, void *argument)
{
    struct owner *owner = argument;
    const struct account *account = account_numbered(accounts, owner->number);

    if (account)
        owner->quota = account->quota;
    return OK;
}

/* A file grows on its owner's quota. If the owner is gone, the writer's stands in. */
static enum status set_quota(struct file_channel *entry, const struct account *writer,
                             uint32_t number)
{
    struct owner owner = {.number = number, .quota = writer->quota};

    if (number != writer->number && !(entry->status & (STS_WRITE_PROTECTED | STS_DEVICE)))
        TRY(accounts_visit(read_quota, &owner));
    lu_set_quota(entry->file, owner.quota);
    return OK;
}

static enum status open_header(struct file_channel *entry, struct pcb *port,
                               const struct path *path, const char *name, enum open_mode mode)
{
    struct lu_user user = {.account = port->account.number, .port = port};
    struct file_info info;
    struct lu *lu;

    TRY(path_unit(path, &lu));
    TRY(lu_open_as(lu, name, &user, mode, &entry->file));
    TRY(file_refresh(entry, &info));
    entry->appends = mode == OPEN_APPEND;
    return set_quota(entry, &port->account, info.account);
}

/* The device comes first, so that one which is busy costs nothing. */
static enum status open_device(struct file_channel *entry, struct pcb *port,
                               const struct path *path, const struct opening *opening)
{
    if (path->unit != 0)
        return ERR_NO_DEVICE;

    const struct device_driver *driver;
    char name[LU_NAME_SIZE]; /* the driver may go while its open() waits */

    TRY(device_find(path->name, &driver));
    text_copy(name, sizeof name, driver->name);

    struct device_request request = {
        .suffix = path->name + strlen(name),
        .owner = port->account.name,
        .title = opening->title,
        .form_height = opening->form_height,
    };

    TRY(device_open(driver, &request, &entry->device, &entry->device_writes));
    return open_header(entry, port, path, name, opening->mode);
}

enum status file_open(struct run *run, const struct path *path, const struct opening *opening,
                      struct file_channel **opened)
{
    struct file_channel *entry = entry_new(path);

    if (!entry)
        return ERR_NO_MEMORY;
    if (path_is_device(path))
        return hand_out(entry, open_device(entry, run->port, path, opening), opened);
    return hand_out(entry, open_header(entry, run->port, path, path->name, opening->mode), opened);
}

/* Completes a build's type, protection and cost from the file that it will replace. */
static enum status take_over(const struct path *path, struct lu_build *build)
{
    struct file_info old;
    struct lu *lu;

    TRY(path_unit(path, &lu));

    enum status status = path->replace ? lu_query(lu, path->name, &old) : ERR_NO_FILE;

    if (status == ERR_NO_FILE) {
        build->type = (build->type ?: TYPE_TEXT) | TYPE_PROTECT(077);
        return OK;
    }
    TRY(status);
    if (!(lu_rights(&old, build->account) & RIGHT_WRITE))
        return ERR_PROTECTED;
    if ((old.type & TYPE_MASK) == TYPE_PERMANENT || old.status & STAT_AREA)
        return ERR_NOT_ALLOWED;
    if (!build->type && old.record_length > 0)
        return ERR_NOT_REPLACEABLE;
    build->type = (build->type ?: old.type) | (old.type & TYPE_PROTECT(077));
    build->cost = old.cost;
    return OK;
}

static enum status start_build(struct file_channel *entry, struct pcb *port,
                               const struct path *path, uint16_t type)
{
    struct lu_build build = {
        .account = port->account.number,
        .type = type,
        .replace = path->replace,
        .port = port,
        .has_quota = true,
        .quota = port->account.quota,
    };
    struct file_info info;
    struct lu *lu;

    TRY(take_over(path, &build));
    TRY(path_unit(path, &lu));

    enum status status = lu_build(lu, path->name, &build, &entry->file);

    TRY(status == ERR_NOT_ALLOWED ? ERR_NOT_REPLACEABLE : status);
    entry->is_build = true;
    return file_refresh(entry, &info);
}

enum status file_build(struct run *run, const struct path *path, uint16_t type,
                       struct file_channel **opened)
{
    if (path_is_device(path))
        return file_open(run, path, &(struct opening){.mode = OPEN_UPDATE}, opened);

    struct file_channel *entry = entry_new(path);

    return hand_out(entry, entry ? start_build(entry, run->port, path, type) : ERR_NO_MEMORY,
                    opened);
}
