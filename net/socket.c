/* TCP listeners and connections as channels, and the SSRs of group 61.
 *
 * Received data stays in lwIP's buffers, and the window opens only as the program reads. Closing a
 * connection ends it in order; clearing it, or the end of its program, resets it. So a sender can
 * take an orderly close as the program's word. */
#include <lwip/tcp.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/channel.h"
#include "kernel/rex/task.h"
#include "kernel/ssr/ssr.h"
#include "lib/list.h"
#include "net/net.h"

#define BACKLOG     128
#define PACKETS_MAX 128 /* unread; beyond that lwIP holds them back, however small they are */

struct listener {
    struct channel channel;
    struct tcp_pcb *tcp;
    struct list arrivals;
};

struct connection {
    struct channel channel; /* has no `changed` until it is accepted */
    struct list link;       /* among its listener's arrivals until then */
    struct tcp_pcb *tcp;    /* NULL after a reset */
    struct pbuf *packets[PACKETS_MAX];
    size_t received; /* packets; an index is a count modulo PACKETS_MAX */
    size_t consumed;
    size_t offset;  /* within the oldest */
    bool has_ended; /* the peer has closed its side in order */
    char peer[IPADDR_STRLEN_MAX];
};

static struct connection *connection_of(struct channel *channel)
{
    return OWNER_OF(channel, struct connection, channel);
}

static void signal_change(struct channel *channel)
{
    if (channel->changed)
        event_raise(channel->changed);
}

static err_t on_data(void *argument, struct tcp_pcb *tcp, struct pbuf *packet, err_t error)
{
    struct connection *connection = argument;

    (void)tcp;
    (void)error;
    if (!packet)
        connection->has_ended = true;
    else if (connection->received - connection->consumed < PACKETS_MAX)
        connection->packets[connection->received++ % PACKETS_MAX] = packet;
    else
        return ERR_MEM;
    signal_change(&connection->channel);
    return ERR_OK;
}

static err_t on_sent(void *argument, struct tcp_pcb *tcp, u16_t length)
{
    (void)tcp;
    (void)length;
    signal_change(&((struct connection *)argument)->channel);
    return ERR_OK;
}

/* lwIP has freed its control block by now. */
static void on_reset(void *argument, err_t error)
{
    struct connection *connection = argument;

    (void)error;
    connection->tcp = NULL;
    signal_change(&connection->channel);
}

static enum status connection_read(struct channel *channel, void *data, size_t size, size_t *done)
{
    struct connection *connection = connection_of(channel);

    *done = 0;
    if (connection->consumed == connection->received && !connection->has_ended)
        return connection->tcp ? ERR_WOULD_WAIT : ERR_RESET;
    while (*done < size && connection->consumed < connection->received) {
        struct pbuf *packet = connection->packets[connection->consumed % PACKETS_MAX];
        size_t length = MIN(size - *done, packet->tot_len - connection->offset);

        pbuf_copy_partial(packet, (char *)data + *done, length, connection->offset);
        *done += length;
        connection->offset += length;
        if (connection->offset == packet->tot_len) {
            pbuf_free(packet);
            connection->consumed++;
            connection->offset = 0;
        }
    }
    if (connection->tcp)
        tcp_recved(connection->tcp, *done);
    return OK;
}

static enum status connection_write(struct channel *channel, const void *data, size_t length,
                                    size_t *done)
{
    struct tcp_pcb *tcp = connection_of(channel)->tcp;

    if (!tcp)
        return ERR_RESET;
    length = MIN(length, tcp_sndbuf(tcp));
    if (length == 0)
        return ERR_WOULD_WAIT;
    if (tcp_write(tcp, data, length, TCP_WRITE_FLAG_COPY) != ERR_OK)
        return tcp_sndqueuelen(tcp) > 0 ? ERR_WOULD_WAIT : ERR_NO_MEMORY;
    tcp_output(tcp);
    *done = length;
    return OK;
}

static unsigned connection_ready(struct channel *channel)
{
    struct connection *connection = connection_of(channel);
    struct tcp_pcb *tcp = connection->tcp;
    bool can_read = connection->consumed < connection->received || connection->has_ended;

    if (!tcp)
        return READY_READ | READY_WRITE;
    /* The program has read all and has not answered. Delaying the acknowledgement any longer would
     * stall a sender that holds its last small segment back for it (Nagle's algorithm). */
    if (!can_read && tcp->flags & TF_ACK_DELAY) {
        tcp_set_flags(tcp, TF_ACK_NOW);
        tcp_output(tcp);
    }

    bool can_write = tcp_sndbuf(tcp) > 0 && tcp_sndqueuelen(tcp) < TCP_SNDQUEUELOWAT;

    return (can_read ? READY_READ : 0) | (can_write ? READY_WRITE : 0);
}

/* Frees the connection, and returns its control block, if any, for the caller to end. */
static struct tcp_pcb *detach(struct connection *connection)
{
    struct tcp_pcb *tcp = connection->tcp;

    if (tcp) {
        tcp_recv(tcp, NULL);
        tcp_sent(tcp, NULL);
        tcp_err(tcp, NULL);
    }
    while (connection->consumed < connection->received)
        pbuf_free(connection->packets[connection->consumed++ % PACKETS_MAX]);
    list_remove(&connection->link);
    free(connection);
    return tcp;
}

static enum status connection_close(struct channel *channel)
{
    struct tcp_pcb *tcp = detach(connection_of(channel));

    if (!tcp)
        return ERR_RESET;
    tcp_close(tcp); /* cannot fail: lwIP retries by itself when memory is short */
    net_timers_changed();
    return OK;
}

static void connection_clear(struct channel *channel)
{
    struct tcp_pcb *tcp = detach(connection_of(channel));

    if (tcp)
        tcp_abort(tcp);
}

static const struct channel_ops connection_ops = {
    .read = connection_read,
    .write = connection_write,
    .close = connection_close,
    .clear = connection_clear,
    .ready = connection_ready,
};

static err_t on_arrival(void *argument, struct tcp_pcb *tcp, err_t error)
{
    struct listener *listener = argument;
    struct connection *connection = error == ERR_OK ? calloc(1, sizeof *connection) : NULL;

    if (!connection)
        return ERR_MEM; /* lwIP resets it */
    connection->channel.ops = &connection_ops;
    connection->tcp = tcp;
    ipaddr_ntoa_r(&tcp->remote_ip, connection->peer, sizeof connection->peer);
    tcp_arg(tcp, connection);
    tcp_recv(tcp, on_data);
    tcp_sent(tcp, on_sent);
    tcp_err(tcp, on_reset);
    tcp_nagle_disable(tcp);
    tcp_backlog_delayed(tcp);
    list_append(&listener->arrivals, &connection->link);
    signal_change(&listener->channel);
    return ERR_OK;
}

static struct listener *listener_of(struct channel *channel)
{
    return OWNER_OF(channel, struct listener, channel);
}

static unsigned listener_ready(struct channel *channel)
{
    return list_is_empty(&listener_of(channel)->arrivals) ? 0 : READY_READ;
}

static void listener_clear(struct channel *channel)
{
    struct listener *listener = listener_of(channel);

    list_each_safe (link, &listener->arrivals)
        connection_clear(&OWNER_OF(link, struct connection, link)->channel);
    tcp_close(listener->tcp);
    free(listener);
}

static const struct channel_ops listener_ops = {.clear = listener_clear, .ready = listener_ready};

static enum status start_listening(uint16_t port, struct tcp_pcb **listening)
{
    struct tcp_pcb *tcp = tcp_new();

    if (!tcp)
        return ERR_NO_MEMORY;
    ip_set_option(tcp, SOF_REUSEADDR); /* a restarted program need not wait out TIME-WAIT */

    err_t error = tcp_bind(tcp, IP_ANY_TYPE, port);

    if (error == ERR_OK)
        *listening = tcp_listen_with_backlog_and_err(tcp, BACKLOG, &error);
    if (error == ERR_OK)
        return OK;
    tcp_close(tcp);
    return error == ERR_USE ? ERR_PORT_IN_USE : ERR_NO_MEMORY;
}

static enum status ssr_listen(struct call *call)
{
    uint64_t port = call->block.listen.port;

    if (port == 0 || port > UINT16_MAX)
        return ERR_PARAMETER;

    struct listener *listener = calloc(1, sizeof *listener);
    enum status status = listener ? start_listening(port, &listener->tcp) : ERR_NO_MEMORY;

    if (status != OK) {
        free(listener);
        return status;
    }
    listener->channel.ops = &listener_ops;
    list_init(&listener->arrivals);
    tcp_arg(listener->tcp, listener);
    tcp_accept(listener->tcp, on_arrival);
    return channel_open(call->run, &listener->channel, &call->ra);
}

static enum status ssr_accept(struct call *call)
{
    const struct ssr_accept *block = &call->block.accept;
    struct channel *channel;

    TRY(channel_find(call->run, block->channel, &listener_ops, &channel));
    if (!listener_ready(channel))
        return ERR_WOULD_WAIT;

    struct connection *connection =
        OWNER_OF(listener_of(channel)->arrivals.next, struct connection, link);

    if (block->length <= strlen(connection->peer))
        return ERR_AREA_SMALL;
    TRY(user_result(call, block->area, block->length, connection->peer, sizeof connection->peer));
    list_remove(&connection->link);
    if (connection->tcp)
        tcp_backlog_accepted(connection->tcp);
    return channel_open(call->run, &connection->channel, &call->ra);
}

enum status net_entry(struct call *call)
{
    if (call->code == SSR_listen)
        return ssr_listen(call);
    return call->code == SSR_accept ? ssr_accept(call) : ERR_UNSUPPORTED;
}
