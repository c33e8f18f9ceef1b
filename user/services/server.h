/* What the network services share: one loop that serves all their connections, and the job that
 * each connection is sending.
 *
 * A protocol is a set of functions that the loop calls. While a job is being made safe, or a reply
 * is waiting to go out, its connection gets no further calls, so no later byte can overtake it. */
#pragma once

#include "lib/base.h"

#define SERVER_PATIENCE 90000 /* milliseconds of silence that a sender is allowed */

struct connection;

struct protocol {
    const char *name;
    size_t state_size; /* zeroed for each connection */
    /* Uses some of the bytes, at least one, and says how many. */
    size_t (*take)(struct connection *connection, const uint8_t *bytes, size_t length);
    /* The sender has closed its side in order. This must finish, refuse or commit. */
    void (*ended)(struct connection *connection);
    /* Optional: what job_commit() began has succeeded or failed. Without it, success closes the
     * connection and failure resets it. */
    void (*committed)(struct connection *connection, enum status status);
    /* Optional: the time given to connection_expect_pause() has passed in silence. */
    void (*paused)(struct connection *connection);
};

/* `queue` is for connection_queue(), and is not copied. */
enum status server_listen(uint16_t port, const char *queue);
_Noreturn void server_run(const struct protocol *protocol);

void *connection_state(struct connection *connection);
const char *connection_peer(const struct connection *connection);
const char *connection_queue(const struct connection *connection);
void connection_reply(struct connection *connection, const void *bytes, size_t length);
void connection_expect_pause(struct connection *connection, unsigned milliseconds);

/* Both discard an unfinished job. The first closes in order once all replies are sent; the second
 * resets at once, and logs the reason if there is one. */
void connection_finish(struct connection *connection);
void connection_reset(struct connection *connection, const char *reason);

/* Logs why the connection's job is refused, and discards it. */
void job_refuse(struct connection *connection, const char *reason);
void job_discard(struct connection *connection);

bool job_is_open(const struct connection *connection);
enum status job_open(struct connection *connection, const char *queue);
enum status job_write(struct connection *connection, const uint8_t *bytes, size_t length);
enum status job_end_file(struct connection *connection);
enum status job_order(struct connection *connection, const uint8_t *files, size_t count);
enum status job_describe(struct connection *connection, const char *title, const char *owner);
void job_commit(struct connection *connection);
