/* TELNET, the service that joins connections to network ports (RFC 854).
 *
 * It offers to echo and to do without go-aheads, which makes clients send each key at once, and to
 * pass eight bits. It refuses every other option. Each direction has one buffer, which is filled
 * only when it is empty, so a slow side holds the other back. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/ssr/system.h"
#include "user/libc/rexos.h"

#define SESSIONS_MAX ((CHANNELS - 2) / 2)
#define PIECE        512
#define CONTROL_C    3

enum command {
    SUB_END = 240,
    BREAK = 243,
    INTERRUPT = 244,
    SUB_BEGIN = 250,
    WILL,
    WONT,
    DO,
    DONT,
    IAC,
};

enum option {
    BINARY = 0,
    ECHO = 1,
    NO_GO_AHEAD = 3,
};

struct buffer {
    uint8_t bytes[2 * PIECE];
    size_t length;
    size_t done;
};

struct session {
    uint32_t socket;
    uint32_t line;
    struct buffer keys;
    struct buffer screen;
    uint8_t command; /* 0, IAC, or the command that waits for its option */
    bool in_subtalk; /* between SUB_BEGIN and SUB_END */
    bool after_return;
};

static struct session *sessions[SESSIONS_MAX];
static size_t session_count;

static bool is_empty(const struct buffer *buffer)
{
    return buffer->done == buffer->length;
}

/* Only a client that asks for options without reading the answers can fill a buffer. */
static void put(struct buffer *buffer, const void *bytes, size_t length)
{
    if (is_empty(buffer))
        buffer->done = buffer->length = 0;
    if (length <= sizeof buffer->bytes - buffer->length) {
        memcpy(buffer->bytes + buffer->length, bytes, length);
        buffer->length += length;
    }
}

static void negotiate(struct session *session, uint8_t command, uint8_t option)
{
    bool is_ours = option == BINARY || option == NO_GO_AHEAD || (option == ECHO && command == DO);

    if (!is_ours && (command == DO || command == WILL))
        put(&session->screen, (uint8_t[]){IAC, command == DO ? WONT : DONT, option}, 3);
}

/* A client sends RETURN as CR NUL or CR LF. */
static void take_key(struct session *session, uint8_t byte)
{
    if (!session->in_subtalk && !(session->after_return && byte == '\0'))
        put(&session->keys, &byte, 1);
    session->after_return = byte == '\r';
}

static void take_byte(struct session *session, uint8_t byte)
{
    uint8_t command = session->command;

    session->command = 0;
    if (command >= WILL && command <= DONT)
        negotiate(session, command, byte);
    else if ((command == IAC) == (byte == IAC))
        take_key(session, byte);
    else if (byte >= WILL)
        session->command = byte;
    else if (byte == SUB_BEGIN || byte == SUB_END)
        session->in_subtalk = byte == SUB_BEGIN;
    else if (byte == BREAK || byte == INTERRUPT)
        take_key(session, CONTROL_C);
}

static void show_byte(struct session *session, uint8_t byte)
{
    put(&session->screen, (uint8_t[]){byte, byte}, byte == IAC ? 2 : 1);
}

/* Moves what it can in one direction. False when that has ended. */
static bool pump(struct session *session, uint32_t from, struct buffer *buffer, uint32_t to,
                 void (*convert)(struct session *session, uint8_t byte))
{
    struct ssr_result result;
    uint8_t piece[PIECE];
    enum status status =
        is_empty(buffer) ? SSR(read, &result, .channel = from, AREA_OF(piece)) : ERR_WOULD_WAIT;

    if (status != ERR_WOULD_WAIT && (status != OK || result.ra == 0))
        return false;
    for (size_t i = 0; status == OK && i < result.ra; i++)
        convert(session, piece[i]);
    if (is_empty(buffer))
        return true;
    status = SSR(write, &result, .channel = to, .area = (uintptr_t)buffer->bytes + buffer->done,
                 .length = buffer->length - buffer->done);
    if (status == OK)
        buffer->done += result.ra;
    return status == OK || status == ERR_WOULD_WAIT;
}

static void serve(size_t index)
{
    struct session *session = sessions[index];

    if (pump(session, session->socket, &session->keys, session->line, take_byte) &&
        pump(session, session->line, &session->screen, session->socket, show_byte))
        return;
    SSR(close, NULL, .channel = session->socket);
    SSR(clear, NULL, .channel = session->line);
    free(session);
    sessions[index] = sessions[--session_count];
}

static enum status admit(uint32_t listener)
{
    static const char busy[] = "ALL PORTS ARE IN USE\r\n";
    static const uint8_t offers[] = {
        IAC, WILL, ECHO, IAC, WILL, NO_GO_AHEAD, IAC, WILL, BINARY, IAC, DO, BINARY,
    };
    struct ssr_result socket;
    struct ssr_result line;
    char peer[48];

    TRY(SSR(accept, &socket, .channel = listener, AREA_OF(peer)));

    struct session *session = session_count < SESSIONS_MAX ? calloc(1, sizeof *session) : NULL;

    if (!session || SSR(port_connect, &line, .peer = (uintptr_t)peer) != OK) {
        SSR(write, NULL, .channel = socket.ra, .area = (uintptr_t)busy, .length = strlen(busy));
        SSR(close, NULL, .channel = socket.ra);
        free(session);
        return OK;
    }
    session->socket = socket.ra;
    session->line = line.ra;
    put(&session->screen, offers, sizeof offers);
    sessions[session_count++] = session;
    return OK;
}

static struct channel_wait wait_for(uint32_t channel, const struct buffer *from_it,
                                    const struct buffer *to_it)
{
    return (struct channel_wait){
        .channel = channel,
        .wanted = (is_empty(from_it) ? READY_READ : 0) | (is_empty(to_it) ? 0 : READY_WRITE),
    };
}

int main(void)
{
    static struct channel_wait waits[1 + 2 * SESSIONS_MAX];
    struct system_info system = {0};
    struct ssr_result listener;

    SSR(system_info, NULL, AREA_OF(system));

    enum status status = SSR(listen, &listener, .port = system.telnet);

    while (status == OK) {
        waits[0] = (struct channel_wait){listener.ra, READY_READ, 0};
        for (size_t i = 0; i < session_count; i++) {
            const struct session *session = sessions[i];

            waits[1 + 2 * i] = wait_for(session->socket, &session->keys, &session->screen);
            waits[2 + 2 * i] = wait_for(session->line, &session->screen, &session->keys);
        }
        status = SSR(wait, NULL, .area = (uintptr_t)waits, .count = 1 + 2 * session_count,
                     .milliseconds = WAIT_FOREVER);
        for (size_t i = session_count; i-- > 0;) {
            if (waits[1 + 2 * i].ready || waits[2 + 2 * i].ready)
                serve(i);
        }
        if (waits[0].ready && admit(listener.ra) == ERR_CRASHED)
            status = ERR_CRASHED;
    }
    printf("TELNET: port %lu: %s\n", system.telnet, status_text(status));
    return 0;
}
