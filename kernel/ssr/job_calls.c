/* The SSR for a port's job switches. */
#include "kernel/port/port.h"
#include "kernel/rex/run.h"
#include "kernel/ssr/ssr.h"

static enum status ssr_job_switches(struct call *call)
{
    const struct ssr_job_switches *block = &call->block.job_switches;
    struct pcb *port = call->run->port;

    if (block->on > UINT32_MAX)
        return bad_field(call, &block->on);
    if (block->off > UINT32_MAX)
        return bad_field(call, &block->off);
    port->job_switches = (port->job_switches | block->on) & ~block->off;
    call->ra = port->job_switches;
    return OK;
}

SSR_HANDLER(job_switches);
