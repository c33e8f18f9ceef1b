/* The spools in the order of their job numbers. */
#pragma once

#include "lib/base.h"

struct spool;

struct job_slot {
    uint64_t job;
    struct spool *spool; /* NULL once removed */
};

/* All zeros is an empty table. */
struct jobs {
    struct job_slot *slots;
    size_t used;
    size_t capacity;
    size_t count; /* slots that have a spool */
};

/* The job must not be there. */
enum status jobs_add(struct jobs *jobs, uint64_t job, struct spool *spool);
void jobs_remove(struct jobs *jobs, uint64_t job);

struct spool *jobs_find(const struct jobs *jobs, uint64_t job);

/* The spool with the lowest number above `job`, or NULL. */
struct spool *jobs_after(const struct jobs *jobs, uint64_t job);
