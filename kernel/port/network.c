/* A network port's line. Its far end is a channel of the program that speaks the protocol: what
 * that writes is typed, and what it reads is the port's output.
 *
 * The channel and the port's session each hold the line, and whichever ends last frees it. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/channel.h"
#include "kernel/port/port.h"
#include "kernel/rex/interrupt.h"
#include "kernel/rex/task.h"
#include "kernel/ssr/ssr.h"
#include "lib/text.h"

struct network_line {
    struct channel channel;
    struct line line;
    struct ccb ccb;
    bool has_channel;
    uint8_t *room; /* the program's buffer, during its read */
    size_t room_left;
};

static struct network_line *line_of(struct channel *channel)
{
    return OWNER_OF(channel, struct network_line, channel);
}

static void signal_program(struct line *line)
{
    struct network_line *network = OWNER_OF(line, struct network_line, line);

    if (network->has_channel)
        event_raise(network->channel.changed);
}

/* The output waits in the CCB until the program comes for it. */
static size_t send(struct line *line, const uint8_t *bytes, size_t length)
{
    struct network_line *network = OWNER_OF(line, struct network_line, line);
    size_t taken = MIN(length, network->room_left);

    if (!network->room) {
        signal_program(line);
        return 0;
    }
    memcpy(network->room, bytes, taken);
    network->room += taken;
    network->room_left -= taken;
    return taken;
}

static const struct line_ops network_line_ops = {.send = send, .input_taken = signal_program};

static bool has_output(const struct network_line *network)
{
    return ccb_room(&network->ccb) < CCB_OUTPUT_SIZE;
}

static enum status read_output(struct channel *channel, void *data, size_t size, size_t *done)
{
    struct network_line *network = line_of(channel);

    if (!has_output(network) && network->ccb.port)
        return ERR_WOULD_WAIT;

    bool were_on = interrupts_off();

    network->room = data;
    network->room_left = size;
    network->line.on_room(network->line.user);
    *done = size - network->room_left;
    network->room = NULL;
    interrupts_restore(were_on);
    return OK;
}

static enum status write_keys(struct channel *channel, const void *data, size_t length,
                              size_t *done)
{
    struct network_line *network = line_of(channel);

    *done = MIN(length, ccb_input_room(&network->ccb));
    for (size_t i = 0; i < *done; i++)
        network->line.on_byte(network->line.user, ((const uint8_t *)data)[i]);
    return *done > 0 || length == 0 ? OK : ERR_WOULD_WAIT;
}

static unsigned ready(struct channel *channel)
{
    struct network_line *network = line_of(channel);

    return (has_output(network) || !network->ccb.port ? READY_READ : 0) |
           (ccb_input_room(&network->ccb) > 0 ? READY_WRITE : 0);
}

static void hang_up(struct channel *channel)
{
    struct network_line *network = line_of(channel);

    network->has_channel = false;
    if (network->ccb.port)
        port_log_off(network->ccb.port);
    else
        free(network);
}

static const struct channel_ops network_ops = {
    .read = read_output,
    .write = write_keys,
    .clear = hang_up,
    .ready = ready,
};

void network_port_release(struct pcb *port)
{
    struct network_line *network = OWNER_OF(port->ccb, struct network_line, ccb);

    port->ccb = NULL;
    port->task = NULL;
    port->flags = 0;
    port->after_return = false;
    network->ccb.port = NULL;
    signal_program(&network->line);
    if (!network->has_channel)
        free(network);
}

static enum status ssr_port_connect(struct call *call)
{
    struct pcb *port = port_find_free(PORT_NETWORK);
    char peer[sizeof port->ccb->line_name];

    TRY(user_text(call, call->block.port_connect.peer, peer, sizeof peer));
    if (!port)
        return ERR_TABLE_FULL;

    struct network_line *network = calloc(1, sizeof *network);
    enum status status = network ? session_start(port) : ERR_NO_MEMORY;

    if (status != OK) {
        free(network);
        return status;
    }
    network->channel.ops = &network_ops;
    network->line.ops = &network_line_ops;
    network->ccb.port = port;
    text_copy_printable(network->ccb.line_name, sizeof peer, peer, strlen(peer));
    ccb_connect(&network->ccb, &network->line);
    port->ccb = &network->ccb;
    network->has_channel = true;
    return channel_open(call->run, &network->channel, &call->ra);
}

SSR_HANDLER(port_connect);
