/* Shared areas: pages that runs see but do not own. They count towards no partition, are never
 * swapped out, and last as long as anyone holds or maps them.
 *
 * Each mapping has a lender, which is any pointer. A lender may take its mappings back at any
 * time. They vanish when the run is next about to execute, because until then an SSR may be using
 * addresses that it has checked. Nothing here waits. */
#pragma once

#include "lib/base.h"

struct run;

struct shared_area {
    uint64_t address; /* the same in every run */
    uint64_t size;    /* whole pages, and at least one */
    unsigned access;
    uint8_t *pages; /* the kernel's view */
    size_t holders;
};

/* Makes an area with a copy of `content`, which the caller holds. NULL if memory is short. */
struct shared_area *shared_new(uint64_t address, uint64_t size, unsigned access,
                               const void *content);

/* `area` may be NULL. */
void shared_release(struct shared_area *area);

/* For the run that makes the present SSR. ERR_RANGE_TAKEN if it has something else there. */
enum status shared_map(struct run *run, struct shared_area *area, const void *lender);
bool shared_is_lent(const struct run *run, const struct shared_area *area, const void *lender);

/* Takes a lender's mappings back from one run, or with NULL from all. False if there were none. */
bool shared_revoke(const struct run *run, const void *lender);

/* Removes what has been taken back. Only while no SSR of the run is using its memory. */
void shared_settle(struct run *run);

/* Before the run's space is freed. */
void shared_unmap_all(struct run *run);

/* Whether the run's page at this address is a shared one. */
bool shared_holds(const struct run *run, uint64_t address);
