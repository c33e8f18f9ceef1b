/* SSR group 62, but for records and keys: files by name, and the entries of their channels.
 *
 * A file that the caller may not read is neither listed nor described. */
#include <string.h>

#include "kernel/iocs/devices.h"
#include "kernel/iocs/files.h"
#include "kernel/port/port.h"
#include "kernel/rex/run.h"
#include "kernel/ssr/ssr.h"
#include "lib/text.h"

static uint32_t caller_number(const struct call *call)
{
    return call->run->port->account.number;
}

/* A device that all may write to is still not theirs to delete. */
static enum status check_driver_name(const struct call *call, const struct path *path)
{
    return path_is_device(path) && caller_privilege(call) < PRIVILEGE_SYSTEM ? ERR_PRIVILEGE : OK;
}

static enum status ssr_open_file(struct call *call)
{
    const struct ssr_open_file *block = &call->block.open_file;
    struct opening opening = {.mode = block->mode, .form_height = block->form_height};
    struct file_channel *entry;
    struct path path;

    if (block->mode > OPEN_COPY)
        return bad_field(call, &block->mode);
    TRY(path_from_user(call, block->name, &path));
    TRY(file_open(call->run, &path, &opening, &entry));
    return channel_open(call->run, &entry->channel, &call->ra);
}

static bool may_be_built(uint64_t type)
{
    switch (type & ~(uint64_t)TYPE_PROCESSOR) {
    case TYPE_SYSTEM:
    case TYPE_BASIC:
    case TYPE_STAND_ALONE:
    case TYPE_TEXT:
    case TYPE_FORMATTED:
    case TYPE_CONTIGUOUS:
        return true;
    default:
        return type == 0;
    }
}

static enum status ssr_build_file(struct call *call)
{
    const struct ssr_build_file *block = &call->block.build_file;
    struct file_channel *entry;
    struct path path;

    if (!may_be_built(block->type))
        return bad_field(call, &block->type);
    TRY(path_from_user(call, block->name, &path));
    path.replace |= block->replace != 0;
    TRY(file_build(call->run, &path, block->type, &entry));
    return channel_open(call->run, &entry->channel, &call->ra);
}

static enum status ssr_delete_file(struct call *call)
{
    struct path path;
    struct lu *lu;

    TRY(path_from_user(call, call->block.delete_file.name, &path));
    TRY(check_driver_name(call, &path));
    TRY(path_unit(&path, &lu));
    return lu_delete_as(lu, path.name, caller_number(call));
}

static enum status take_new_name(struct call *call, const struct path *path, struct path *new_path)
{
    TRY(path_from_user(call, call->block.change_file.new_name, new_path));
    if (new_path->replace || path_is_device(new_path) != path_is_device(path))
        return ERR_FILE_NAME;
    return new_path->has_unit && new_path->unit != path->unit ? ERR_OTHER_UNIT : OK;
}

static enum status ssr_change_file(struct call *call)
{
    const struct ssr_change_file *block = &call->block.change_file;
    struct path path;
    struct path new_path;
    struct lu *lu;
    struct lu_change change = {
        .what = block->what,
        .name = new_path.name,
        .protection = block->protection,
        .cost = block->cost,
        .flags = block->load,
    };

    if (block->what > (CHANGE_NAME | CHANGE_PROTECTION | CHANGE_COST | CHANGE_LOAD))
        return bad_field(call, &block->what);
    if (block->protection > 077)
        return bad_field(call, &block->protection);
    if (block->cost > COST_MOST)
        return bad_field(call, &block->cost);
    if (block->load & ~(uint64_t)(DRIVER_NO_LOAD | DRIVER_ALWAYS_LOAD))
        return bad_field(call, &block->load);
    TRY(path_from_user(call, block->name, &path));
    TRY(check_driver_name(call, &path));
    if (block->what & CHANGE_NAME)
        TRY(take_new_name(call, &path, &new_path));
    TRY(path_unit(&path, &lu));
    return lu_change(lu, path.name, caller_number(call), &change);
}

static struct file_entry entry_for(const struct call *call, uint64_t unit,
                                   const struct file_info *info)
{
    struct file_entry entry = {
        .type = info->type,
        .privilege = ACCOUNT_PRIVILEGE(info->account),
        .group = ACCOUNT_GROUP(info->account),
        .user = ACCOUNT_USER(info->account),
        .cost = info->cost,
        .blocks = info->blocks,
        .bytes = info->size,
        .created = info->created,
        .last_used = info->last_used,
        .header = info->rda,
        .unit = unit,
        .charges = info->charges,
        .accesses = info->accesses,
        .record_length = info->record_length,
        .records = info->records,
        .load = info->flags,
        .rights = lu_rights(info, caller_number(call)),
    };

    text_copy(entry.name, sizeof entry.name, info->name);
    return entry;
}

static enum status ssr_query_file(struct call *call)
{
    const struct ssr_query_file *block = &call->block.query_file;
    struct file_info info;
    struct path path;
    struct lu *lu;

    TRY(path_from_user(call, block->name, &path));
    TRY(path_unit(&path, &lu));
    TRY(lu_query(lu, path.name, &info));

    struct file_entry entry = entry_for(call, path.unit, &info);

    if (!(entry.rights & RIGHT_READ))
        return ERR_PROTECTED;
    return user_result(call, block->area, block->length, &entry, sizeof entry);
}

/* Moves the path on to the next file. Only the system sees one whose header is damaged. */
static enum status step(struct call *call, struct path *path, struct file_entry *entry)
{
    struct file_info info;
    struct lu *lu;

    TRY(path_unit(path, &lu));

    enum status status = lu_next(lu, path->name, &info);

    if (status != OK && !info.name[0])
        return status;
    memcpy(path->name, info.name, sizeof path->name);
    *entry = entry_for(call, path->unit, &info);
    if (status != OK && caller_privilege(call) < PRIVILEGE_SYSTEM)
        entry->rights = 0;
    return OK;
}

static enum status ssr_next_file(struct call *call)
{
    const struct ssr_next_file *block = &call->block.next_file;
    struct file_entry entry;
    struct path path;

    TRY(path_from_user(call, block->name, &path));
    do
        TRY(step(call, &path, &entry));
    while (!(entry.rights & RIGHT_READ));
    return user_result(call, block->area, block->length, &entry, sizeof entry);
}

static enum status ssr_seek(struct call *call)
{
    const struct ssr_seek *block = &call->block.seek;
    struct file_channel *entry;
    struct file_info info = {0};

    TRY(file_find(call->run, block->channel, &entry));
    if (entry->status & STS_DEVICE)
        return ERR_NOT_ALLOWED;
    if (block->origin > FROM_END)
        return bad_field(call, &block->origin);
    if (block->origin == FROM_END)
        TRY(lu_file_info(entry->file, &info));

    uint64_t position = block->offset + (block->origin == FROM_HERE ? entry->position : info.size);

    if (position > LU_FILE_LIMIT)
        return bad_field(call, &block->offset);
    entry->position = position;
    call->ra = position;
    return OK;
}

static enum status ssr_channel_info(struct call *call)
{
    const struct ssr_channel_info *block = &call->block.channel_info;
    struct file_channel *entry;
    struct file_info header;

    TRY(file_find(call->run, block->channel, &entry));
    TRY(file_refresh(entry, &header));

    struct channel_info info = {
        .file = entry_for(call, entry->unit, &header),
        .status = entry->status,
        .position = entry->position,
        .record = entry->record,
    };

    if (entry->device)
        channel_describe(entry->device, &info);
    return user_result(call, block->area, block->length, &info, sizeof info);
}

static enum status ssr_unit_usage(struct call *call)
{
    const struct ssr_unit_usage *block = &call->block.unit_usage;
    struct lu_space space;
    struct lu_usage used;
    struct path path;
    struct lu *lu;

    TRY(path_from_user(call, block->name, &path));
    TRY(path_unit(&path, &lu));
    TRY(lu_space(lu, &space));
    TRY(path_unit(&path, &lu));
    TRY(lu_usage(lu, caller_number(call), &used));

    struct unit_usage usage = {
        .unit = path.unit,
        .blocks = space.blocks,
        .free_blocks = space.free,
        .used = used.blocks,
        .peak = used.peak,
        .quota = call->run->port->account.quota,
        .charges = used.charges,
    };

    return user_result(call, block->area, block->length, &usage, sizeof usage);
}

SSR_HANDLER(open_file);
SSR_HANDLER(build_file);
SSR_HANDLER(delete_file);
SSR_HANDLER(change_file);
SSR_HANDLER(query_file);
SSR_HANDLER(next_file);
SSR_HANDLER(seek);
SSR_HANDLER(channel_info);
SSR_HANDLER(unit_usage);
