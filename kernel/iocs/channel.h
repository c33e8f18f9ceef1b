/* Channels: what a program has open. Each port's data file table (DFT) holds them by number.
 *
 * Files, sockets and spools all look alike from here. A channel belongs to the run that opened it,
 * and is cleared when that run ends. Buffers are the program's own memory, already checked: they
 * hold only during the call, and no device may reach them. */
#pragma once

#include "lib/env.h"
#include "lib/ssr/calls.h"

struct channel;
struct channel_info;
struct domain;
struct run;

/* Only clear() is required. */
struct channel_ops {
    /* Optional. Marks the channels that two versions of a subsystem can both work on. */
    uint64_t kind;
    enum status (*read)(struct channel *channel, void *data, size_t size, size_t *done);
    enum status (*write)(struct channel *channel, const void *data, size_t length, size_t *done);
    /* Commits and frees the channel, even on failure; only ERR_WOULD_WAIT leaves it open. */
    enum status (*close)(struct channel *channel);
    /* Frees the channel and discards what it has not begun to commit. */
    void (*clear)(struct channel *channel);
    /* The READY_ bits that hold now. */
    unsigned (*ready)(struct channel *channel);
    /* Fills in a device's part. */
    void (*describe)(struct channel *channel, struct channel_info *info);
};

struct channel {
    const struct channel_ops *ops;
    struct event *changed; /* set by channel_open(); raise it when ready() may have changed */
    struct run *run;
    struct domain *domain; /* that serves it; NULL for the kernel */
};

/* Notes that the running domain, if any, serves the channel. channel_open() does this too. */
void channel_adopt(struct channel *channel);

/* The operations, each within the channel's domain. ERR_NOT_ALLOWED if it lacks one, but a channel
 * without close() is cleared, and one without ready() is always ready. */
enum status channel_read(struct channel *channel, void *data, size_t size, size_t *done);
enum status channel_write(struct channel *channel, const void *data, size_t length, size_t *done);
enum status channel_close(struct channel *channel);
void channel_clear(struct channel *channel);
unsigned channel_ready(struct channel *channel);
void channel_describe(struct channel *channel, struct channel_info *info);

/* Enters a channel in the calling run's DFT. If that is full, clears the channel. */
enum status channel_open(struct run *run, struct channel *channel, uint64_t *number);

/* The run's open channel of this number, which must have these operations unless they are NULL. */
enum status channel_find(struct run *run, uint64_t number, const struct channel_ops *ops,
                         struct channel **channel);

void channel_clear_all(struct run *run);
