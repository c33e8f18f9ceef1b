/* SSR group 63: discs and logical units.
 *
 * All need a manager. No call reads or writes a raw block for its caller. A system unit holds the
 * accounts and the spools, so only the system may copy one or write over one. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/channel.h"
#include "kernel/iocs/discs.h"
#include "kernel/iocs/lu/upkeep.h"
#include "kernel/iocs/units.h"
#include "kernel/port/port.h"
#include "kernel/rex/run.h"
#include "kernel/sir/checks.h"
#include "kernel/sir/sir.h"
#include "kernel/ssr/ssr.h"

static enum status find_unit(uint64_t number, struct lu **lu)
{
    *lu = unit_numbered(number);
    if (*lu)
        return OK;
    return number < UNITS_MOST ? ERR_NO_UNIT : ERR_UNIT_NUMBER;
}

static enum status disc_name_from(struct call *call, uint64_t address, char name[DISC_NAME_SIZE])
{
    enum status status = user_text(call, address, name, DISC_NAME_SIZE);

    return status == ERR_PARAMETER ? ERR_NO_DISC : status;
}

/* The list of discs */

static void describe_unit(struct lu *lu, struct disc_info *info)
{
    struct lu_space space;
    struct lu_state state;

    if (lu_space(lu, &space) == OK && lu_state(lu, &state) == OK) {
        info->free_blocks = space.free;
        info->bad_blocks = state.replaced;
    }
}

static enum status describe_disc(uint64_t index, struct disc_info *info)
{
    struct luvar *disc = disc_numbered(index);

    if (!disc)
        return ERR_END;
    memcpy(info->name, disc->name, sizeof info->name);
    info->blocks = disc->disc.blocks;
    info->content = disc_content(disc);
    for (uint64_t number = 0; number < UNITS_MOST; number++) {
        if (unit_disc(number) == disc) {
            info->unit = number;
            describe_unit(unit_numbered(number), info);
        }
    }
    info->errors = disc->errors;
    return OK;
}

static enum status ssr_disc_info(struct call *call)
{
    const struct ssr_disc_info *block = &call->block.disc_info;
    struct disc_info info = {.unit = NO_UNIT};

    lock_take(&lut_lock);

    enum status status = describe_disc(block->index, &info);

    lock_give(&lut_lock);
    return status ?: user_result(call, block->area, block->length, &info, sizeof info);
}

/* Checks */

struct hearing {
    struct listener listener;
    struct call *call;
    char *area;
    uint64_t room;
};

/* The console's log gets every finding, unless the caller is about to show it there. */
static void hear(struct listener *listener, const struct finding *finding)
{
    struct hearing *hearing = OWNER_OF(listener, struct hearing, listener);
    struct call *call = hearing->call;

    if (call->rq == hearing->room || call->run->port->number != 0)
        finding_report(NULL, finding);
    if (call->rq < hearing->room)
        memcpy(hearing->area + call->rq++ * sizeof *finding, finding, sizeof *finding);
}

static enum status start_hearing(struct call *call, uint64_t area, uint64_t count,
                                 struct hearing *hearing)
{
    *hearing = (struct hearing){.listener.hear = hear, .call = call, .room = count};
    if (count > SIZE_MAX / sizeof(struct finding))
        return ERR_AREA;
    return user_writable(call, area, count * sizeof(struct finding), (void **)&hearing->area);
}

static enum status ssr_install_unit(struct call *call)
{
    const struct ssr_install_unit *block = &call->block.install_unit;
    char name[DISC_NAME_SIZE];
    struct hearing hearing;

    TRY(disc_name_from(call, block->disc, name));
    TRY(start_hearing(call, block->area, block->count, &hearing));
    return unit_install(block->unit, name, &hearing.listener);
}

static enum status ssr_remove_unit(struct call *call)
{
    return unit_remove(call->block.remove_unit.unit);
}

static enum status ssr_repair_unit(struct call *call)
{
    const struct ssr_repair_unit *block = &call->block.repair_unit;
    struct hearing hearing;
    struct lu *lu;

    TRY(find_unit(block->unit, &lu));
    TRY(start_hearing(call, block->area, block->count, &hearing));
    TRY(lu_repair(lu, true, &hearing.listener));
    if (block->unit == 0)
        check_device_files(&hearing.listener);
    return OK;
}

static enum status ssr_clean_file(struct call *call)
{
    const struct ssr_clean_file *block = &call->block.clean_file;
    char name[LU_NAME_SIZE];
    struct hearing hearing;
    struct file_info info;
    struct lu *lu;
    bool moved = false;

    TRY(find_unit(block->unit, &lu));
    TRY(user_text(call, block->name, name, sizeof name));
    TRY(start_hearing(call, block->area, block->count, &hearing));
    TRY(lu_next(lu, name, &info));
    TRY(user_result(call, block->name, sizeof info.name, info.name, sizeof info.name));
    TRY(lu_repair_content(lu, info.name, &hearing.listener));
    if (call->rq == 0)
        TRY(lu_compact(lu, info.name, &moved));
    call->ra = moved;
    return OK;
}

static enum status ssr_repack_index(struct call *call)
{
    struct lu_state before;
    struct lu_state after;
    struct lu *lu;

    TRY(find_unit(call->block.repack_index.unit, &lu));
    TRY(lu_state(lu, &before));
    TRY(lu_repack(lu));
    TRY(lu_state(lu, &after));
    call->rq = before.index_blocks;
    call->ra = after.index_blocks;
    return OK;
}

/* Making a unit. It is a channel, so that the disc is given back however the run ends. */

struct making_channel {
    struct channel channel;
    struct luvar *disc;
    struct lu_making *making;
    bool has_begun;
};

static void making_clear(struct channel *channel)
{
    struct making_channel *work = OWNER_OF(channel, struct making_channel, channel);

    lu_making_end(work->making);
    lock_take(&lut_lock);
    disc_give(work->disc);
    lock_give(&lut_lock);
    free(work);
}

static const struct channel_ops making_ops = {.clear = making_clear};

/* A block zero that cannot be read may be a system unit's. */
static enum status check_content(const struct call *call, struct luvar *disc)
{
    enum disc_content content = disc_content(disc);

    if (caller_privilege(call) < PRIVILEGE_SYSTEM &&
        (content == HOLDS_SYSTEM_UNIT || content == HOLDS_UNREADABLE))
        return ERR_PRIVILEGE;
    return OK;
}

static enum status check_target(const struct call *call, struct luvar *target)
{
    struct luvar *disc;

    for (uint64_t i = 0; (disc = disc_numbered(i)); i++) {
        if (!luvars_overlap(disc, target))
            continue;
        if (disc->is_boot || disc == unit_disc(0))
            return ERR_SYSTEM_DISC;
        TRY(check_content(call, disc));
    }
    return OK;
}

static enum status begin_making(struct call *call, const char *name, struct making_channel *work)
{
    const struct ssr_make_unit *block = &call->block.make_unit;
    struct lu *source = NULL;

    TRY(disc_named(name, &work->disc));
    if (block->how == MAKE_COPY) {
        TRY(find_unit(block->unit, &source));
        TRY(check_content(call, unit_disc(block->unit)));
    }
    TRY(check_target(call, work->disc));
    TRY(disc_take(work->disc));

    enum status status =
        lu_making_begin(&work->disc->disc, block->how, source, random_number(), &work->making);

    if (status != OK)
        disc_give(work->disc);
    return status;
}

static enum status ssr_make_unit(struct call *call)
{
    const struct ssr_make_unit *block = &call->block.make_unit;
    char name[DISC_NAME_SIZE];

    if (block->how > MAKE_COPY)
        return bad_field(call, &block->how);
    TRY(disc_name_from(call, block->disc, name));

    struct making_channel *work = calloc(1, sizeof *work);

    if (!work)
        return ERR_NO_MEMORY;
    lock_take(&lut_lock);

    enum status status = begin_making(call, name, work);

    lock_give(&lut_lock);
    if (status != OK) {
        free(work);
        return status;
    }
    work->channel.ops = &making_ops;
    return channel_open(call->run, &work->channel, &call->ra);
}

static enum status ssr_make_step(struct call *call)
{
    const struct ssr_make_step *block = &call->block.make_step;
    struct making_progress progress;
    struct channel *channel;

    TRY(channel_find(call->run, block->channel, &making_ops, &channel));

    struct making_channel *work = OWNER_OF(channel, struct making_channel, channel);

    /* If the last block is bad, the formatter will say so. */
    if (!work->has_begun)
        disc_erase_partitions(work->disc);
    work->has_begun = true;
    TRY(lu_making_step(work->making, &progress));
    return user_result(call, block->area, block->length, &progress, sizeof progress);
}

SSR_HANDLER(disc_info);
SSR_HANDLER(install_unit);
SSR_HANDLER(remove_unit);
SSR_HANDLER(repair_unit);
SSR_HANDLER(clean_file);
SSR_HANDLER(repack_index);
SSR_HANDLER(make_unit);
SSR_HANDLER(make_step);
