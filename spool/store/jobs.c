/* A sorted array. New jobs have the highest numbers and go at the end, and removal leaves a hole
 * until half the slots are holes, so neither costs more as the array grows. */
#include "spool/store/jobs.h"

#include <stdlib.h>
#include <string.h>

/* The first slot whose job is not below this one. */
static size_t place_of(const struct jobs *jobs, uint64_t job)
{
    size_t low = 0;
    size_t high = jobs->used;

    while (low < high) {
        size_t middle = (low + high) / 2;

        if (jobs->slots[middle].job < job)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

enum status jobs_add(struct jobs *jobs, uint64_t job, struct spool *spool)
{
    if (jobs->used == jobs->capacity) {
        size_t capacity = MAX(2 * jobs->capacity, 64);
        struct job_slot *slots = realloc(jobs->slots, capacity * sizeof *slots);

        if (!slots)
            return ERR_NO_MEMORY;
        jobs->slots = slots;
        jobs->capacity = capacity;
    }

    size_t place = place_of(jobs, job);
    struct job_slot *slot = &jobs->slots[place];

    memmove(slot + 1, slot, (jobs->used - place) * sizeof *slot);
    *slot = (struct job_slot){job, spool};
    jobs->used++;
    jobs->count++;
    return OK;
}

static void close_holes(struct jobs *jobs)
{
    size_t kept = 0;

    for (size_t i = 0; i < jobs->used; i++) {
        if (jobs->slots[i].spool)
            jobs->slots[kept++] = jobs->slots[i];
    }
    jobs->used = kept;
}

void jobs_remove(struct jobs *jobs, uint64_t job)
{
    jobs->slots[place_of(jobs, job)].spool = NULL;
    jobs->count--;
    if (jobs->count < jobs->used / 2)
        close_holes(jobs);
}

struct spool *jobs_find(const struct jobs *jobs, uint64_t job)
{
    size_t place = place_of(jobs, job);

    return place < jobs->used && jobs->slots[place].job == job ? jobs->slots[place].spool : NULL;
}

struct spool *jobs_after(const struct jobs *jobs, uint64_t job)
{
    for (size_t i = place_of(jobs, job); i < jobs->used; i++) {
        if (jobs->slots[i].spool && jobs->slots[i].job > job)
            return jobs->slots[i].spool;
    }
    return NULL;
}
