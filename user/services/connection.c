/* One connection of a service: its bytes in and out, and the spool that it fills. */
#include "user/services/connection.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "user/libc/rexos.h"

struct connection *connection_new(const struct protocol *protocol)
{
    struct connection *connection = calloc(1, sizeof *connection + protocol->state_size);

    if (connection) {
        connection->protocol = protocol;
        connection->spool = NO_CHANNEL;
        connection->heard = uptime_milliseconds();
        connection->patience = SERVER_PATIENCE;
    }
    return connection;
}

void connection_free(struct connection *connection)
{
    free(connection->input.bytes);
    free(connection->output.bytes);
    free(connection);
}

void *connection_state(struct connection *connection)
{
    return connection->state;
}

const char *connection_peer(const struct connection *connection)
{
    return connection->peer;
}

const char *connection_queue(const struct connection *connection)
{
    return connection->queue;
}

void connection_expect_pause(struct connection *connection, unsigned milliseconds)
{
    connection->patience = milliseconds;
}

bool job_is_open(const struct connection *connection)
{
    return connection->spool != NO_CHANNEL;
}

void job_discard(struct connection *connection)
{
    if (job_is_open(connection))
        SSR(clear, NULL, .channel = connection->spool);
    connection->spool = NO_CHANNEL;
}

void job_refuse(struct connection *connection, const char *reason)
{
    job_discard(connection);
    printf("%s: job from %s refused: %s\n", connection->protocol->name, connection->peer, reason);
}

void connection_reset(struct connection *connection, const char *reason)
{
    if (reason)
        job_refuse(connection, reason);
    job_discard(connection);
    if (connection->socket != NO_CHANNEL)
        SSR(clear, NULL, .channel = connection->socket);
    connection->socket = NO_CHANNEL;
}

/* A connection that breaks with no job under way is not worth a line in the log. */
static void break_off(struct connection *connection, const char *reason)
{
    connection_reset(connection, job_is_open(connection) ? reason : NULL);
}

void connection_finish(struct connection *connection)
{
    job_discard(connection);
    connection->is_finishing = true;
}

static bool is_pending(const struct backlog *backlog)
{
    return backlog->done < backlog->length;
}

static void keep(struct connection *connection, struct backlog *backlog, const void *bytes,
                 size_t length)
{
    if (!is_pending(backlog))
        backlog->done = backlog->length = 0;

    uint8_t *larger = realloc(backlog->bytes, backlog->length + length);

    if (!larger) {
        connection_reset(connection, status_text(ERR_NO_MEMORY));
        return;
    }
    memcpy(larger + backlog->length, bytes, length);
    backlog->bytes = larger;
    backlog->length += length;
}

void connection_reply(struct connection *connection, const void *bytes, size_t length)
{
    keep(connection, &connection->output, bytes, length);
}

enum status job_open(struct connection *connection, const char *queue)
{
    struct ssr_result result;

    TRY(SSR(spool_create, &result, .queue = (uintptr_t)queue));
    connection->spool = result.ra;
    return OK;
}

enum status job_write(struct connection *connection, const uint8_t *bytes, size_t length)
{
    struct ssr_result result;

    for (size_t at = 0; at < length; at += result.ra)
        TRY(SSR(write, &result, .channel = connection->spool, .area = (uintptr_t)bytes + at,
                .length = length - at));
    return OK;
}

enum status job_end_file(struct connection *connection)
{
    return SSR(spool_end_file, NULL, .channel = connection->spool);
}

enum status job_order(struct connection *connection, const uint8_t *files, size_t count)
{
    return SSR(spool_order, NULL, .channel = connection->spool, .area = (uintptr_t)files,
               .length = count);
}

enum status job_describe(struct connection *connection, const char *title, const char *owner)
{
    return SSR(spool_describe, NULL, .channel = connection->spool, .title = (uintptr_t)title,
               .owner = (uintptr_t)owner, .origin = (uintptr_t)connection->peer);
}

/* Asks again when the spool is ready, and only then is the answer final. */
void job_commit(struct connection *connection)
{
    enum status status = SSR(close, NULL, .channel = connection->spool);

    connection->is_committing = status == ERR_WOULD_WAIT;
    if (connection->is_committing)
        return;
    connection->spool = NO_CHANNEL;
    if (connection->protocol->committed)
        connection->protocol->committed(connection, status);
    else if (status == OK)
        connection_finish(connection);
    else
        connection_reset(connection, status_text(status));
}

static void send_replies(struct connection *connection)
{
    struct backlog *output = &connection->output;
    struct ssr_result result;

    if (connection->socket == NO_CHANNEL || connection->is_committing)
        return;
    if (is_pending(output)) {
        enum status status = SSR(write, &result, .channel = connection->socket,
                                 .area = (uintptr_t)output->bytes + output->done,
                                 .length = output->length - output->done);

        if (status == OK)
            output->done += result.ra;
        else if (status != ERR_WOULD_WAIT)
            break_off(connection, status_text(status));
    }
    if (connection->is_finishing && connection->socket != NO_CHANNEL && !is_pending(output)) {
        SSR(close, NULL, .channel = connection->socket);
        connection->socket = NO_CHANNEL;
    }
}

static bool is_listening(const struct connection *connection)
{
    return connection->socket != NO_CHANNEL && !connection->is_committing &&
           !connection->is_finishing && !is_pending(&connection->output);
}

static size_t feed(struct connection *connection, const uint8_t *bytes, size_t length)
{
    size_t at = 0;

    while (at < length && is_listening(connection)) {
        at += connection->protocol->take(connection, bytes + at, length - at);
        send_replies(connection);
    }
    return at;
}

static void receive(struct connection *connection)
{
    static uint8_t bytes[64 * KIB];
    struct ssr_result result;
    enum status status = SSR(read, &result, .channel = connection->socket, AREA_OF(bytes));

    if (status == ERR_WOULD_WAIT)
        return;
    if (status != OK) {
        break_off(connection, "the connection was reset before the job ended");
    } else if (result.ra == 0) {
        connection->protocol->ended(connection);
    } else {
        size_t taken = feed(connection, bytes, result.ra);

        if (taken < result.ra)
            keep(connection, &connection->input, bytes + taken, result.ra - taken);
    }
}

struct channel_wait connection_wait(const struct connection *connection)
{
    if (connection->is_committing)
        return (struct channel_wait){connection->spool, READY_CLOSE, 0};
    return (struct channel_wait){connection->socket,
                                 is_pending(&connection->output) ? READY_WRITE : READY_READ, 0};
}

/* Bytes that were held back are fed as soon as they can be, so none wait while it reads more. */
static void catch_up(struct connection *connection)
{
    struct backlog *input = &connection->input;

    send_replies(connection);
    if (is_pending(input))
        input->done += feed(connection, input->bytes + input->done, input->length - input->done);
    connection->heard = uptime_milliseconds();
}

void connection_step(struct connection *connection)
{
    connection->patience = SERVER_PATIENCE;
    if (connection->is_committing)
        job_commit(connection);
    else if (is_listening(connection))
        receive(connection);
    catch_up(connection);
}

void connection_time_out(struct connection *connection)
{
    bool was_expected = connection->patience < SERVER_PATIENCE;

    connection->patience = SERVER_PATIENCE;
    if (was_expected)
        connection->protocol->paused(connection);
    else
        break_off(connection, "the sender fell silent before the job ended");
    catch_up(connection);
}
