/* A connection, as the files that implement server.h see it. */
#pragma once

#include "lib/ssr/calls.h"
#include "user/services/server.h"

#define NO_CHANNEL UINT32_MAX

/* Bytes that wait their turn. */
struct backlog {
    uint8_t *bytes;
    size_t length;
    size_t done;
};

struct connection {
    const struct protocol *protocol;
    uint32_t socket; /* NO_CHANNEL once it is closed or reset */
    uint32_t spool;
    const char *queue;
    char peer[48];
    bool is_committing;
    bool is_finishing;
    struct backlog input; /* read, but not yet taken by the protocol */
    struct backlog output;
    uint64_t heard;    /* when bytes last moved */
    uint64_t patience; /* how long a silence may last */
    uint64_t state[];
};

/* NULL if there is no memory. */
struct connection *connection_new(const struct protocol *protocol);
void connection_free(struct connection *connection);

/* What the connection waits for: a channel, and one READY_ bit. */
struct channel_wait connection_wait(const struct connection *connection);

/* Does what has become possible. */
void connection_step(struct connection *connection);

/* Its patience has run out. */
void connection_time_out(struct connection *connection);
