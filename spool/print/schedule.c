/* The scheduler: see schedule.h. */
#include "spool/print/schedule.h"

static struct spool *spool_at(const struct list *link)
{
    return OWNER_OF(link, struct spool, waiting);
}

static bool was_interrupted(const struct spool *spool)
{
    return spool->entry.read.step > 0 || spool->entry.read.page > 0;
}

static bool goes_before(const struct spool *a, const struct spool *b)
{
    if (was_interrupted(a) != was_interrupted(b))
        return was_interrupted(a);
    return a->entry.job < b->entry.job;
}

/* From the back, where a new job belongs unless later ones overtook it while it was arriving. */
void schedule_add(struct schedule *schedule, struct spool *spool)
{
    struct list *head = &schedule->waiting[spool->entry.group];
    struct list *place = head;

    while (place->previous != head && goes_before(spool, spool_at(place->previous)))
        place = place->previous;
    spool->entry.state = SPOOL_READY;
    list_insert_before(place, &spool->waiting);
}

void schedule_remove(struct spool *spool)
{
    list_remove(&spool->waiting);
}

void schedule_init(struct schedule *schedule, struct store *store)
{
    for (size_t i = 0; i < GROUPS; i++)
        list_init(&schedule->waiting[i]);
    for (struct spool *spool = jobs_after(&store->jobs, 0); spool;
         spool = jobs_after(&store->jobs, spool->entry.job)) {
        if (spool->entry.state == SPOOL_STOPPED)
            continue;
        if (spool->entry.read.opaque)
            spool_stop(store, spool, STOP_INTERRUPTED);
        else
            schedule_add(schedule, spool);
    }
}

/* Lower goes first. */
static unsigned rank_of(const struct spool *spool, unsigned begun)
{
    if (spool->entry.group == begun)
        return 0;
    return 1 + spool->entry.group + (was_interrupted(spool) ? 0 : GROUPS);
}

struct spool *schedule_next(const struct schedule *schedule, const uint8_t *groups, size_t count,
                            unsigned begun)
{
    struct spool *best = NULL;

    for (size_t i = 0; i < count; i++) {
        const struct list *head = &schedule->waiting[groups[i]];

        if (list_is_empty(head))
            continue;
        if (!best || rank_of(spool_at(head->next), begun) < rank_of(best, begun))
            best = spool_at(head->next);
    }
    return best;
}

void schedule_continue(struct schedule *schedule, struct store *store, struct spool *spool)
{
    spool->entry.reason = STOP_NONE;
    spool->entry.read.opaque = false;
    schedule_add(schedule, spool);
    spool_stage(store, spool);
}
