/* A service's loop: accepts connections, and steps each one that is ready or overdue. */
#include "user/services/server.h"

#include <stdlib.h>

#include "lib/config.h"
#include "user/libc/rexos.h"
#include "user/services/connection.h"

/* Each connection takes two channels, its socket and its spool. */
#define CONNECTIONS_MAX ((CHANNELS - QUEUES_MAX) / 2)

/* When all places are taken, a sender that has been silent this long makes way for a new one. */
#define CROWDED_PATIENCE 5000

static struct {
    uint32_t channel;
    const char *queue;
} listeners[QUEUES_MAX];
static size_t listener_count;

static struct connection *connections[CONNECTIONS_MAX];
static size_t connection_count;

enum status server_listen(uint16_t port, const char *queue)
{
    struct ssr_result result;

    if (listener_count == COUNT_OF(listeners))
        return ERR_TABLE_FULL;
    TRY(SSR(listen, &result, .port = port));
    listeners[listener_count].channel = result.ra;
    listeners[listener_count++].queue = queue;
    return OK;
}

static void accept_one(const struct protocol *protocol, size_t listener)
{
    struct connection *connection = connection_new(protocol);
    struct ssr_result result;
    char peer[sizeof connection->peer];
    enum status status =
        SSR(accept, &result, .channel = listeners[listener].channel,
            .area = (uintptr_t)(connection ? connection->peer : peer), .length = sizeof peer);

    if (status == ERR_CRASHED)
        exit(0); /* NET has gone, and the listeners with it; a fresh run makes new ones */
    if (status != OK) {
        if (connection)
            connection_free(connection);
        return;
    }
    if (!connection) {
        SSR(clear, NULL, .channel = result.ra);
        return;
    }
    connection->socket = result.ra;
    connection->queue = listeners[listener].queue;
    connections[connection_count++] = connection;
}

static uint64_t deadline_of(const struct connection *connection, bool is_crowded)
{
    if (connection->is_committing)
        return WAIT_FOREVER;
    return connection->heard +
           MIN(connection->patience, is_crowded ? CROWDED_PATIENCE : UINT64_MAX);
}

static void drop_closed(void)
{
    size_t kept = 0;

    for (size_t i = 0; i < connection_count; i++) {
        if (connections[i]->socket == NO_CHANNEL)
            connection_free(connections[i]);
        else
            connections[kept++] = connections[i];
    }
    connection_count = kept;
}

/* Waits for the connections, which come first in `waits`, and for the listeners if asked to. */
static void await(struct channel_wait *waits, bool is_crowded)
{
    uint64_t now = uptime_milliseconds();
    uint64_t deadline = WAIT_FOREVER;
    size_t count = 0;

    for (; count < connection_count; count++) {
        waits[count] = connection_wait(connections[count]);
        deadline = MIN(deadline, deadline_of(connections[count], is_crowded));
    }
    for (size_t i = 0; i < listener_count; i++)
        waits[count++] =
            (struct channel_wait){listeners[i].channel, is_crowded ? 0 : READY_READ, 0};

    enum status status = SSR(wait, NULL, .area = (uintptr_t)waits, .count = count,
                             .milliseconds = MAX(deadline, now) - now);

    ASSERT(status == OK);
}

void server_run(const struct protocol *protocol)
{
    struct channel_wait waits[CONNECTIONS_MAX + QUEUES_MAX];
    bool is_crowded = false; /* all places are taken, and another sender waits */

    for (;;) {
        size_t watched = connection_count;

        await(waits, is_crowded);

        uint64_t now = uptime_milliseconds();

        for (size_t i = 0; i < watched; i++) {
            if (waits[i].ready)
                connection_step(connections[i]);
            else if (deadline_of(connections[i], is_crowded) <= now)
                connection_time_out(connections[i]);
        }
        drop_closed();
        is_crowded &= connection_count == CONNECTIONS_MAX;
        for (size_t i = 0; i < listener_count; i++) {
            if (waits[watched + i].ready && connection_count < CONNECTIONS_MAX)
                accept_one(protocol, i);
            else if (waits[watched + i].ready)
                is_crowded = true;
        }
    }
}
