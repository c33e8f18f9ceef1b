/* The catalog's log: records in mirrored pages, appended in batches. It knows nothing of what the
 * records mean, and leaves every flush to its caller.
 *
 * A batch begins only when all before it is flushed, and a flushed block is never written again
 * while its log is the current one. After any failure, only a snapshot may follow. */
#pragma once

#include "spool/store/format.h"

#define LOG_RUN 64 /* blocks read or written at once */

struct log {
    struct disc *areas[2];
    unsigned current;         /* the area that `header` came from */
    struct log_header header; /* generation 0 if there is none */
    uint64_t incarnation;
    struct log_block *run; /* LOG_RUN blocks */

    /* Where pages go: the current log, or the other one during a snapshot. */
    struct disc *target;
    uint64_t salt;
    uint64_t limit;
    uint64_t position; /* of the page being filled */
    uint64_t batch;
    size_t buffered;      /* finished pages in `run` */
    struct log_page last; /* the one before `position` */
};

/* Writing: log.c */

/* A record's share of a snapshot, and the most blocks that a snapshot of such a total needs. */
uint64_t log_weight(size_t size);
uint64_t log_blocks_for(uint64_t weight);

/* How long a log may get before a snapshot of this many blocks pays. */
uint64_t log_limit_for(uint64_t snapshot_blocks);

enum status log_begin_batch(struct log *log);

/* Gives zeroed room for a record's body, to be filled before the next call. ERR_DISC_FULL at the
 * log's limit. */
enum status log_add(struct log *log, enum record_type type, size_t size, void **body);
enum status log_end_batch(struct log *log);

/* A snapshot goes to the other area: begin, add, end, flush, write the header, flush, switch. */
enum status log_begin_snapshot(struct log *log, uint64_t salt);
enum status log_end_snapshot(struct log *log);
enum status log_write_header(struct log *log, uint64_t next_job, struct log_header *header);
void log_switch(struct log *log, const struct log_header *header);

enum status log_wipe_header(struct log *log, unsigned area);

/* Whether an empty page ends the log. It mirrors the last records and shows they were flushed. */
bool log_is_sealed(const struct log *log);

/* Reading: log_replay.c */

struct replay {
    /* ERR_DAMAGED counts the record as lost; any other failure ends the replay. */
    enum status (*apply)(struct replay *replay, uint32_t type, const void *body, size_t size);
    uint64_t batch; /* of the page being applied; at the end, of the last page */
    uint64_t lost;  /* pages that had been flushed and could not be used whole */
    bool frail;     /* a page or the header has only one good copy */
};

/* Finds the current log, applies its records in order, and gets ready to append. */
enum status log_replay(struct log *log, struct replay *replay);
