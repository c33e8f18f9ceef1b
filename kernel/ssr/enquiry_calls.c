/* The SSRs that only ask: the time and the system's state. */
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

SSR_HANDLER(time);
SSR_HANDLER(uptime);
SSR_HANDLER(system_info);
