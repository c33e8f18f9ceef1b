/* SPSTEU: decides which spool a printer gets next.
 *
 * The lowest group goes first, but a group that has begun prints all it has before another. Within
 * a group the order is that of the job numbers. A spool that was interrupted goes ahead of both. */
#pragma once

#include "spool/store/store.h"

/* The READY spools of each group. A deleted spool leaves by itself. */
struct schedule {
    struct list waiting[GROUPS];
};

/* Starts with what the store has recovered, and holds the interrupted spools that ask for it. */
void schedule_init(struct schedule *schedule, struct store *store);

void schedule_add(struct schedule *schedule, struct spool *spool);

/* The next spool of these groups, or NULL. `begun` is the group that the printer had last, or
 * GROUPS if it has been idle since. */
struct spool *schedule_next(const struct schedule *schedule, const uint8_t *groups, size_t count,
                            unsigned begun);

/* Takes a spool out, for printing. */
void schedule_remove(struct spool *spool);

/* Makes a STOPPED spool READY, and stages that. */
void schedule_continue(struct schedule *schedule, struct store *store, struct spool *spool);
