/* The data file table, and the SSRs that work on any channel. */
#include "kernel/iocs/channel.h"

#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/domain.h"
#include "kernel/rex/info.h"
#include "kernel/rex/run.h"
#include "kernel/rex/task.h"
#include "kernel/ssr/ssr.h"

enum status channel_open(struct run *run, struct channel *channel, uint64_t *number)
{
    struct pcb *port = run->port;

    channel->changed = &port->changed;
    channel->run = run;
    channel_adopt(channel);
    for (size_t i = 0; i < (port->resident ? CHANNELS : rex_info.channels); i++) {
        if (!port->dft[i]) {
            port->dft[i] = channel;
            *number = i;
            return OK;
        }
    }
    channel_clear(channel);
    return ERR_TABLE_FULL;
}

enum status channel_find(struct run *run, uint64_t number, const struct channel_ops *ops,
                         struct channel **channel)
{
    *channel = number < CHANNELS ? run->port->dft[number] : NULL;
    if (!*channel || (*channel)->run != run)
        return ERR_NOT_OPEN;
    if (!ops)
        return OK;
    if ((*channel)->domain && domain_is_aborted((*channel)->domain))
        return ERR_CRASHED;
    if ((*channel)->ops == ops || (ops->kind && (*channel)->ops->kind == ops->kind))
        return OK;
    return ERR_NOT_ALLOWED;
}

static enum status clear_channel(struct run *run, uint64_t number)
{
    struct channel *channel;

    TRY(channel_find(run, number, NULL, &channel));
    run->port->dft[number] = NULL;
    channel_clear(channel);
    return OK;
}

void channel_clear_all(struct run *run)
{
    for (size_t i = 0; i < CHANNELS; i++)
        clear_channel(run, i);
}

static enum status ssr_read(struct call *call)
{
    const struct ssr_read *block = &call->block.read;
    struct channel *channel;
    void *data;

    TRY(channel_find(call->run, block->channel, NULL, &channel));
    TRY(user_writable(call, block->area, block->length, &data));
    return channel_read(channel, data, block->length, &call->ra);
}

static enum status ssr_write(struct call *call)
{
    const struct ssr_write *block = &call->block.write;
    struct channel *channel;
    const void *data;

    TRY(channel_find(call->run, block->channel, NULL, &channel));
    TRY(user_readable(call, block->area, block->length, &data));
    return channel_write(channel, data, block->length, &call->ra);
}

static enum status ssr_close(struct call *call)
{
    uint64_t number = call->block.close.channel;
    struct channel *channel;

    TRY(channel_find(call->run, number, NULL, &channel));

    /* DSP reads the table while close() waits, and must not find a channel that is half freed. */
    call->run->port->dft[number] = NULL;

    enum status status = channel_close(channel);

    if (status == ERR_WOULD_WAIT)
        call->run->port->dft[number] = channel;
    return status;
}

static enum status ssr_clear(struct call *call)
{
    return clear_channel(call->run, call->block.clear.channel);
}

static enum status count_ready(struct call *call, struct channel_wait *waits, size_t count)
{
    for (struct channel_wait *wait = waits; wait < waits + count; wait++) {
        struct channel *channel;

        TRY(channel_find(call->run, wait->channel, NULL, &channel));
        wait->ready = wait->wanted & channel_ready(channel);
        call->ra += wait->ready != 0;
    }
    return OK;
}

static enum status ssr_wait(struct call *call)
{
    const struct ssr_wait *block = &call->block.wait;
    struct pcb *port = call->run->port;
    uint64_t now = clock_now();
    bool is_finite = block->milliseconds < (FOREVER - now) / MILLISECOND;
    uint64_t deadline = is_finite ? now + block->milliseconds * MILLISECOND : FOREVER;
    void *waits;

    if (block->count > CHANNELS)
        return ERR_PARAMETER;
    TRY(user_writable(call, block->area, block->count * sizeof(struct channel_wait), &waits));
    resident_is_serving(port);
    for (;;) {
        TRY(count_ready(call, waits, block->count));

        enum status status = call->ra == 0 ? port_wait(port, deadline) : ERR_NO_ANSWER;

        if (status != OK)
            return status == ERR_NO_ANSWER ? OK : status;
    }
}

SSR_HANDLER(read);
SSR_HANDLER(write);
SSR_HANDLER(close);
SSR_HANDLER(clear);
SSR_HANDLER(wait);
