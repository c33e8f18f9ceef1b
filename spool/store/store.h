/* The spool store: SPOOL-M's spool file, made to survive a power cut at any moment.
 *
 * Any task may stage changes, which take effect in memory at once. One task at a time calls
 * store_commit(), which makes all that was staged before it safe. Other tasks run while it waits
 * for the card, and may go on staging, writing and reading. */
#pragma once

#include "lib/env.h"
#include "lib/list.h"
#include "spool/store/jobs.h"
#include "spool/store/log.h"
#include "spool/store/space.h"

#define SPARE_BUFFERS 16

struct spool_label {
    char owner[64];
    char origin[64];
    char title[128];
};

/* A pointer to a spool is good until the next wait, or for as long as the spool is held. */
struct spool {
    struct spool_entry entry;
    struct play *plays;
    struct extent *extents; /* by index, with no gaps */
    size_t extent_count;
    char *texts; /* the label, packed as in the record */
    size_t texts_size;
    uint64_t weight; /* its share of store->weight */
    unsigned holders;
    bool listed;         /* the card's catalog may have it */
    bool extents_logged; /* so a change needs only the entry */
    bool deleted;
    struct list change;  /* on a list of what is to be committed */
    struct list waiting; /* for the scheduler */
};

struct group {
    char queue[QUEUE_NAME_SIZE]; /* empty if it has none */
    bool staged;
};

struct store {
    struct disc *data;
    struct log log;
    struct space space;
    struct jobs jobs;
    struct group groups[GROUPS];
    uint64_t next_job;
    uint64_t stamps; /* handed out since this start */
    uint64_t weight; /* of a snapshot: see log_weight() */
    struct lock growing;

    struct list writers;
    struct list closing; /* writers that wait for the next commit */
    struct list staged;  /* spools */
    struct list dead;    /* deleted spools that keep their blocks until a commit succeeds */
    uint64_t flushes_begun;
    uint64_t last_good_flush;
    bool needs_snapshot;  /* the log cannot be appended to */
    bool header_in_doubt; /* a failed snapshot's header may be on the card */

    void *spare_buffers[SPARE_BUFFERS];
    size_t spare_count;
};

/* Recovers the store in three areas of one drive, or makes a new one. `incarnation` is a random
 * number. After a failure there is nothing to close. */
enum status store_open(struct store *store, struct disc *data, struct disc *log0, struct disc *log1,
                       uint64_t incarnation);

/* Frees the store's memory and writes nothing. No writer or reader may be open. */
void store_close(struct store *store);

/* Makes every staged change safe, and settles the writers that have closed. With nothing staged,
 * it seals the log. Changes other than new spools outlast a failure, and go with the next call. */
enum status store_commit(struct store *store);

/* Whether store_commit() would write nothing. */
bool store_is_at_rest(const struct store *store);

/* Gives each queue the group it had before, or else one without spools, and stages the news. */
enum status store_bind_queues(struct store *store, const struct queue_config *queues, size_t count,
                              uint8_t *groups);

/* Stages the entry of an accepted spool, after a change to its state or its read checkpoint. */
void spool_stage(struct store *store, struct spool *spool);

/* Tells the operator, and stages the spool as STOPPED. */
void spool_stop(struct store *store, struct spool *spool, enum stop_reason reason);

/* Stages the end of a spool in any state. Its writer or reader gets ERR_NO_SPOOL. */
void spool_delete(struct store *store, struct spool *spool);

void spool_hold(struct spool *spool);
void spool_release(struct store *store, struct spool *spool);

/* The texts are made printable. Not after the spool's writer has closed. */
enum status spool_set_label(struct spool *spool, const struct spool_label *label);
void spool_get_label(const struct spool *spool, struct spool_label *label);

void spool_get_info(const struct store *store, const struct spool *spool, struct spool_info *info);
