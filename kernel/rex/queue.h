/* The order of the task queue. It knows no CPU, so the host's tests reach it.
 *
 * The queue descends by priority. Within a priority, system tasks take turns; users go by their
 * `pass`, which is the CPU time they have had divided by their port's priority. So each port gets
 * slices in proportion to its priority, interleaved with the others'. */
#pragma once

#include "lib/list.h"

/* The manual's bands, in octal. Higher runs first. */
enum {
    PRIORITY_IDLE = 0,
    PRIORITY_BACKGROUND = 0200,
    PRIORITY_USER = 01000,
    PRIORITY_RESIDENT = 01377,   /* resident programs: the top of the users' band */
    PRIORITY_DISC = 01500,       /* system tasks with disc access */
    PRIORITY_REORDER = 01601,    /* the 10 Hz task */
    PRIORITY_SYSTEM = 01700,     /* system tasks without disc access */
    PRIORITY_CHARACTERS = 01777, /* the echo of a key, and start-up */
};

/* PRIL: what a user's task that is passed over gains ten times a second, and up to where. */
#define AGEING_INCREMENT 0100
#define AGEING_LIMIT     PRIORITY_RESIDENT

struct queue_node {
    struct list link;  /* LINK */
    unsigned base;     /* the priority it was queued with */
    unsigned priority; /* FLAP: that and what it has gained by ageing */
    unsigned weight;   /* its port's priority, at least 1 */
    uint64_t pass;
    bool has_run; /* since the last ageing */
};

/* `ahead` puts it before the others of its priority: for a task that was cut short. */
void queue_insert(struct list *queue, struct queue_node *node, bool ahead);

/* For a task that has waited: it neither saves up time nor pays for time long past. */
void queue_rejoin(struct list *queue, const struct queue_node *running, struct queue_node *node,
                  uint64_t slice);

void queue_charge(struct queue_node *node, uint64_t time);

/* Ages the users' tasks that have not run since last time, while one of priority `busy` did. */
void queue_age(struct list *queue, unsigned busy);
