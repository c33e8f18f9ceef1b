/* Calls a channel's operations within the domain that serves it, so that a subsystem which crashes
 * takes its channels down and nothing else. The channels of an aborted domain fail every call, are
 * always ready, and are freed with the domain's memory. */
#include "kernel/iocs/channel.h"
#include "kernel/rex/domain.h"

struct request {
    struct channel *channel;
    void *data;
    size_t length;
    size_t *done;
    unsigned ready;
};

void channel_adopt(struct channel *channel)
{
    if (!channel->domain && domain_current()) {
        channel->domain = domain_current();
        domain_add_channel(channel->domain);
    }
}

static enum status carry_out(enum status (*operation)(void *), struct request *request)
{
    struct domain *domain = request->channel->domain;

    return domain ? domain_call(domain, operation, request) : operation(request);
}

static enum status do_read(void *argument)
{
    struct request *request = argument;
    struct channel *channel = request->channel;

    if (!channel->ops->read)
        return ERR_NOT_ALLOWED;
    return channel->ops->read(channel, request->data, request->length, request->done);
}

enum status channel_read(struct channel *channel, void *data, size_t size, size_t *done)
{
    return carry_out(do_read, &(struct request){channel, data, size, done, 0});
}

static enum status do_write(void *argument)
{
    struct request *request = argument;
    struct channel *channel = request->channel;

    if (!channel->ops->write)
        return ERR_NOT_ALLOWED;
    return channel->ops->write(channel, request->data, request->length, request->done);
}

enum status channel_write(struct channel *channel, const void *data, size_t length, size_t *done)
{
    return carry_out(do_write, &(struct request){channel, (void *)data, length, done, 0});
}

static enum status do_clear(void *argument)
{
    struct channel *channel = ((struct request *)argument)->channel;

    channel->ops->clear(channel);
    return OK;
}

static enum status do_close(void *argument)
{
    struct channel *channel = ((struct request *)argument)->channel;

    return channel->ops->close ? channel->ops->close(channel) : do_clear(argument);
}

static enum status finish(struct channel *channel, enum status (*operation)(void *))
{
    struct domain *domain = channel->domain;
    enum status status = carry_out(operation, &(struct request){.channel = channel});

    if (domain && status != ERR_WOULD_WAIT)
        domain_drop_channel(domain);
    return status;
}

enum status channel_close(struct channel *channel)
{
    return finish(channel, do_close);
}

void channel_clear(struct channel *channel)
{
    finish(channel, do_clear);
}

static enum status do_ready(void *argument)
{
    struct request *request = argument;

    if (request->channel->ops->ready)
        request->ready = request->channel->ops->ready(request->channel);
    return OK;
}

unsigned channel_ready(struct channel *channel)
{
    struct request request = {.channel = channel, .ready = READY_READ | READY_WRITE | READY_CLOSE};

    carry_out(do_ready, &request);
    return request.ready;
}

static enum status do_describe(void *argument)
{
    struct request *request = argument;

    if (request->channel->ops->describe)
        request->channel->ops->describe(request->channel, request->data);
    return OK;
}

void channel_describe(struct channel *channel, struct channel_info *info)
{
    carry_out(do_describe, &(struct request){.channel = channel, .data = info});
}
