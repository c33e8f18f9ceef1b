/* The SSRs that only ask: the time, the system's state and the list of files. */
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/run.h"
#include "kernel/sir/sir.h"
#include "kernel/ssr/ssr.h"
#include "lib/ssr/system.h"
#include "lib/text.h"

#define TIME_ABSOLUTE 2

/* Of the manual's four forms, this has the absolute time: 10 microsecond units since 1970. */
static enum status ssr_time(struct call *call)
{
    if (call->block.time.t != TIME_ABSOLUTE)
        return bad_field(call, &call->block.time.t);
    call->ra = time_of_day() * 100;
    return OK;
}

static enum status ssr_uptime(struct call *call)
{
    call->ra = clock_now();
    return OK;
}

static enum status ssr_system_info(struct call *call)
{
    const struct ssr_system_info *block = &call->block.system_info;
    const struct pcb *port = call->run->port;
    struct lu_space space = {0};

    lu_space(system_unit(), &space); /* a failing disc shows as one of no size */

    struct system_info info = {
        .port = port->number,
        .privilege = caller_privilege(call),
        .connect_time = (clock_now() - port->log_on_time) / MILLISECOND,
        .cpu_time = port_cpu_time(port) / MILLISECOND,
        .telnet = system_config()->rex.telnet,
        .memory = memory_total(),
        .free_memory = memory_free(),
        .blocks = space.blocks,
        .free_blocks = space.free,
    };

    text_copy(info.account, sizeof info.account, port->account.name);
    text_copy(info.name, sizeof info.name, system_config()->name);
    return user_result(call, block->area, block->length, &info, sizeof info);
}

static struct file_entry entry_for(const struct file_info *info)
{
    return (struct file_entry){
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
    };
}

static enum status ssr_next_file(struct call *call)
{
    const struct ssr_next_file *block = &call->block.next_file;
    char after[LU_NAME_SIZE];
    struct file_info info;
    struct file_entry entry = {0};

    TRY(user_text(call, block->name, after, sizeof after));

    enum status status = lu_next(system_unit(), after, &info);

    if (status == OK)
        entry = entry_for(&info);
    else if (status == ERR_END || !info.name[0])
        return status;
    text_copy(entry.name, sizeof entry.name, info.name);
    return user_result(call, block->area, block->length, &entry, sizeof entry);
}

SSR_HANDLER(time);
SSR_HANDLER(uptime);
SSR_HANDLER(system_info);
SSR_HANDLER(next_file);
