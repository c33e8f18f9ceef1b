/* The subsystem SPOOL: what its tasks and its calls share.
 *
 *     calls.c      SSR group 60 and the spool channel, in the callers' tasks
 *     lpt.c        the device $LPT, likewise
 *     committer.c  the one task that commits
 *     stations.c   a task for each configured device
 *     spooler.c    the routines that DSSM calls, and the queues
 *
 * All state is in one struct spooler, in memory that the versions of an exchange share. The new
 * version takes it over as it stands, without a word to the card. The old one's channels go on
 * with its code; its tasks finish the commit or the job in hand, and end. */
#pragma once

#include "dssm/subsystem.h"
#include "kernel/iocs/channel.h"
#include "spool/print/schedule.h"

/* Raise this with any change to a structure that is reached from struct spooler, or to what its
 * fields mean. Versions that differ in it cannot be exchanged, only stopped and started. */
#define SPOOLER_LAYOUT 1

struct committer {
    struct lock busy;
    uint64_t due;
    struct event due_changed;
    uint64_t begun; /* commits */
    uint64_t ended;
    uint64_t last_good;
    enum status last_failure;
    struct event has_ended;
};

struct station {
    const char *device;
    struct event work;
    struct printer *printer; /* while it has taken one */
    struct spool *spool;     /* while it prints one */
};

/* The printer control block of $LPT. */
struct prcb {
    struct channel channel; /* PDFT: what the data file table leads to */
    struct channel *job;    /* PRCL: set by OPEN, cleared by CLOSE */
    struct event settled;   /* PWT1 */
    uint64_t form_height;   /* PNIG; 0 leaves the paging to the text and the printer */
    uint64_t line;          /* PMLF */
    uint64_t column;        /* PCPO */
    bool has_text;
    bool has_fed; /* the last byte was a form feed of ours */
};

struct queue {
    struct queue_config config;
    uint8_t group;
    struct station *station;
};

struct spooler {
    uint64_t layout;   /* first in every version */
    const void *owner; /* the version whose tasks are to run */
    bool is_held;      /* by HOLD-SUBSYSTEM: the printers rest */
    struct store store;
    struct schedule schedule;
    struct committer committer;
    struct queue queues[QUEUES_MAX];
    size_t queue_count;
    struct station stations[QUEUES_MAX];
    size_t station_count;
    struct prcb prcbs[QUEUES_MAX];
};

extern struct spooler *spooler;

/* What the catalog names. */
enum status spool_init(struct dssm_call *call);
enum status spool_close_ctrl(struct dssm_call *call);
enum status spool_stopcom(struct dssm_call *call);
enum status spool_deinit(struct dssm_call *call);
enum status spool_entry(struct call *call);

/* A task of this version's, which returns from `work` once it is retired. */
enum status spool_task_start(const char *name, unsigned priority, void (*work)(void *),
                             void *argument);
bool is_retired(void);

/* NULL if there is none. Names are case-blind. */
struct queue *queue_named(const char *name);
struct queue *queue_of(const struct spool *spool);

enum status committer_start(void);

/* Has what is staged committed, at the latest after this many nanoseconds. */
void commit_within(uint64_t delay);

/* Waits for a commit of all that is staged now. */
enum status commit_now(void);

void stations_plan(void);
enum status stations_start(void);

/* Says that a spool has become READY. */
void station_wake(const struct spool *spool);

/* For people: what the queue's printer is doing. */
const char *station_state(const struct queue *queue);

/* A new job's channel, in no table yet and with no event. `title` may be NULL. */
enum status job_open(const struct queue *queue, const char *owner, const char *title,
                     struct channel **opened, uint64_t *number);

void lpt_attach(void);
