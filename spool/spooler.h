/* The subsystem SPOOL: what its tasks and its calls share.
 *
 *     calls.c      SSR group 60 and the spool channel, in the callers' tasks
 *     lpt.c        the device $LPT, likewise
 *     committer.c  the one task that commits
 *     stations.c   a task for each configured device
 *     spooler.c    start-up, and the queues */
#pragma once

#include "spool/print/schedule.h"

struct channel;
struct station;

struct queue {
    struct queue_config config;
    uint8_t group;
    struct station *station;
};

struct spooler {
    struct store store;
    struct schedule schedule;
    struct queue queues[QUEUES_MAX];
    size_t queue_count;
};

extern struct spooler spooler;

/* NULL if there is none. Names are case-blind. */
struct queue *queue_named(const char *name);
struct queue *queue_of(const struct spool *spool);

enum status committer_start(void);

/* Has what is staged committed, at the latest after this many nanoseconds. */
void commit_within(uint64_t delay);

/* Waits for a commit of all that is staged now. */
enum status commit_now(void);

enum status stations_start(void);

/* Says that a spool has become READY. */
void station_wake(const struct spool *spool);

/* For people: what the queue's printer is doing. */
const char *station_state(const struct queue *queue);

/* A new job's channel, in no table yet and with no event. `title` may be NULL. */
enum status job_open(const struct queue *queue, const char *owner, const char *title,
                     struct channel **opened, uint64_t *number);

void spool_calls_attach(void);
void lpt_attach(void);
