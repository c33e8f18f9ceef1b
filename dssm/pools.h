/* Unprivileged subsystems: code that programs map and call, and that the kernel never runs.
 *
 *     pools.c           loads them, and finds their addresses
 *     pools_connect.c   the SSRs that connect and disconnect
 *     local.c           what one task has of its own: a catalog, chosen versions, the strip
 *     local_commands.c  the commands for that */
#pragma once

#include "dssm/manager.h"
#include "kernel/rex/shared.h"

/* All lie below 2 GiB, which is as far as x86-64 code reaches that was compiled as programs are. */
#define WINDOW_SIZE   (256 * MIB)
#define STRIP_START   (1 * WINDOW_SIZE) /* *LOCAL-PRIVILEGED */
#define POOL_WINDOW   (2 * WINDOW_SIZE) /* *LOCAL-UNPRIVILEGED with START-ADDRESS=*ANY */
#define GLOBAL_WINDOW (3 * WINDOW_SIZE) /* *SYSTEM-GLOBAL and *BY-SLICE */
#define LOCAL_WINDOW  (4 * WINDOW_SIZE) /* each task's local subsystems */
#define POOLS_END     (8 * WINDOW_SIZE)

#define LOCAL_MEMORY_MOST (4 * MIB) /* for the images of one task, and for any one file */
#define SELECTIONS_MOST   16

/* pools.c --------------------------------------------------------------------------------------*/

/* A loaded version's s->loaded. */
struct pool {
    struct list link;
    struct dssm_subsystem *subsystem;
    enum memory_class memory_class; /* as it was loaded; the definition may change meanwhile */
    uint64_t address;
    uint64_t extent;                  /* of its addresses; SIZE may ask for more than the image */
    uint64_t cost;                    /* in kernel memory */
    struct shared_area *parts[PARTS]; /* NULL where empty. A slice's data is only ever copied. */
    struct symbols symbols;
};

static inline bool pool_overlaps(const struct pool *pool, uint64_t address, uint64_t size)
{
    return pool->address < address + size && address < pool->address + pool->extent;
}

static inline bool is_in_strip(const struct dssm_subsystem *s)
{
    return s->loader && !definition_is_privileged(s->definition) &&
           ((const struct pool *)s->loaded)->memory_class == CLASS_LOCAL_PRIVILEGED;
}

/* local.c --------------------------------------------------------------------------------------*/

struct selection {
    char name[SUBSYSTEM_NAME_SIZE]; /* empty for a free place */
    uint32_t version;
    bool is_for_task; /* and not just for its next program */
};

/* The `owner` of a local definition is a version that is CREATED and on no list, or NULL. */
struct local {
    struct list link;
    struct task *task;
    struct catalog *catalog;
    bool has_released_strip;
    struct selection selections[SELECTIONS_MOST];
};

/* The running task's. The first gives NULL if it has none, and the second if memory is short. */
struct local *local_find(void);
struct local *local_make(void);

/* `local` may be NULL. The name "" finds a free place. */
struct selection *local_selection(struct local *local, const char *name);

/* These two say on `out` why they fail. */
enum status local_load_catalog(struct local *local, struct pcb *port, const char *name,
                               const struct sdf_output *out);
enum status local_start(struct definition *definition, struct pcb *port,
                        const struct sdf_output *out);

void local_stop(struct definition *definition);
void local_unload_catalog(struct local *local);
