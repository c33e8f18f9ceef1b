/* Files and devices as channels. These are the data file table's entries in the manual's sense.
 *
 *     path.c          unit/name!                 devices.c       the drivers of $ files
 *     files.c         opening, and bytes         file_calls.c    the SSRs on names and channels
 *     record_calls.c  the SSRs on records and keys, copy_call.c the one that copies */
#pragma once

#include "kernel/iocs/channel.h"
#include "kernel/iocs/path.h"

struct file_channel {
    struct channel channel;
    uint64_t unit;          /* FLU */
    struct lu_file *file;   /* FDA: the handle on the header, a driver's too */
    uint16_t status;        /* STS */
    uint64_t position;      /* CBN, in bytes */
    uint64_t record;        /* FSZ: the last one handled */
    uint64_t record_length; /* WPR; 0 for a file of bytes */
    bool appends;
    struct channel *device; /* PDP: the driver's side */
    bool device_writes;

    /* A build's latest bytes, which end at `position`. Nobody can see them before the close, so
     * small writes need not cost a flush each. */
    bool is_build;
    uint8_t *pending;
    size_t pending_length;
};

/* How to open a file. All but the mode is for a printer. */
struct opening {
    enum open_mode mode;
    uint64_t form_height;
    const char *title;
};

/* These two give an entry that is in no table yet. `type` is as in the SSR build_file. */
enum status file_open(struct run *run, const struct path *path, const struct opening *opening,
                      struct file_channel **opened);
enum status file_build(struct run *run, const struct path *path, uint16_t type,
                       struct file_channel **opened);

/* NULL if the channel is of another kind. */
const struct file_channel *file_of_channel(const struct channel *channel);

/* The run's channel of this number, with all its writes passed on to the unit. */
enum status file_find(struct run *run, uint64_t number, struct file_channel **entry);

/* Reads the header, and brings STS and WPR into line with it. */
enum status file_refresh(struct file_channel *entry, struct file_info *info);
