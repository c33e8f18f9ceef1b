/* The loader of unprivileged subsystems. It links an image for the one address that it will have
 * in every program, and keeps it in shared areas.
 *
 * Data is writable only in a pool, which is declared to be common, and in a task's own copy of a
 * slice. So no program can change what a *SYSTEM-GLOBAL or *BY-SLICE subsystem does for another. */
#include "dssm/pools.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/arch/arch.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/partition.h"
#include "lib/text.h"

static struct list pools = LIST_INIT(pools);

static struct pool *pool_at(struct list *link)
{
    return OWNER_OF(link, struct pool, link);
}

static enum status refuse(enum status status, const char *why, char reason[DSSM_REASON_SIZE])
{
    text_copy(reason, DSSM_REASON_SIZE, why);
    return status;
}

/* Addresses ------------------------------------------------------------------------------------*/

static uint64_t window_of(const struct pool *pool)
{
    static const uint64_t windows[] = {
        [CLASS_SYSTEM_GLOBAL] = GLOBAL_WINDOW,
        [CLASS_LOCAL_PRIVILEGED] = STRIP_START,
        [CLASS_LOCAL_UNPRIVILEGED] = POOL_WINDOW,
        [CLASS_BY_SLICE] = GLOBAL_WINDOW,
    };

    return pool->subsystem->local_port ? LOCAL_WINDOW : windows[pool->memory_class];
}

/* The strip's pools overlay each other unless they are separated. */
static bool must_avoid(const struct pool *pool, const struct pool *neighbour)
{
    const struct dssm_subsystem *s = pool->subsystem;
    const struct dssm_subsystem *other = neighbour->subsystem;

    if (other->local_port && other->local_port != s->local_port)
        return false;
    if (window_of(pool) != STRIP_START)
        return true;
    return window_of(neighbour) == STRIP_START &&
           catalog_are_separated(dssm_catalog, s->definition->name, other->definition->name);
}

static const struct pool *obstacle_to(const struct pool *pool)
{
    list_each (link, &pools) {
        if (pool_overlaps(pool_at(link), pool->address, pool->extent) &&
            must_avoid(pool, pool_at(link)))
            return pool_at(link);
    }
    return NULL;
}

/* A fixed address is taken as it is: whether it is free shows when a program connects. */
static bool place(struct pool *pool)
{
    uint64_t window = window_of(pool);

    pool->address = pool->subsystem->definition->start_address;
    if (pool->address)
        return range_fits(pool->address, pool->extent, POOLS_END);
    pool->address = window;
    for (const struct pool *obstacle; (obstacle = obstacle_to(pool));)
        pool->address = obstacle->address + obstacle->extent;
    return range_fits(pool->address, pool->extent, window + WINDOW_SIZE);
}

/* Loading --------------------------------------------------------------------------------------*/

/* Any user may start local subsystems, so they must leave the spooler its memory. */
static bool may_take(const struct dssm_subsystem *s, uint64_t size)
{
    uint64_t total = size;

    if (!s->local_port)
        return true;
    list_each (link, &pools)
        total += pool_at(link)->subsystem->local_port == s->local_port ? pool_at(link)->cost : 0;
    return total <= LOCAL_MEMORY_MOST && memory_free() >= size + SYSTEM_SHARE;
}

static uint64_t cost_of_symbols(const struct symbols *symbols)
{
    uint64_t cost = symbols->room * (sizeof *symbols->entries + 2 * sizeof *symbols->slots);

    for (size_t i = 0; i < symbols->count; i++)
        cost += strlen(symbols->entries[i].name) + 1;
    return cost;
}

static enum status make_parts(struct pool *pool, const struct layout *layout, const uint8_t *image)
{
    bool is_read_only = pool->memory_class == CLASS_SYSTEM_GLOBAL;
    const unsigned access[PARTS] = {
        [PART_CODE] = PAGE_EXECUTE,
        [PART_DATA] = is_read_only ? 0 : PAGE_WRITE,
    };

    for (enum part part = 0; part < PARTS; part++) {
        uint64_t start = layout->start[part];

        if (start == layout->end[part])
            continue;
        pool->parts[part] = shared_new(pool->address + start, layout->end[part] - start,
                                       access[part], image + start);
        if (!pool->parts[part])
            return ERR_NO_MEMORY;
    }
    return OK;
}

static enum status fill(struct pool *pool, struct link *link)
{
    const struct layout *layout = link_layout(link);
    uint8_t *image = calloc(1, layout->size);
    enum status status = ERR_NO_MEMORY;

    if (image)
        status = link_write(link, image, pool->address, &pool->symbols);
    if (status == OK)
        status = make_parts(pool, layout, image);
    free(image);
    pool->cost = layout->size + cost_of_symbols(&pool->symbols);
    return status;
}

static enum status build(struct pool *pool, struct link *link, char reason[DSSM_REASON_SIZE])
{
    static const char too_much[] = "not enough memory is left for local subsystems";
    const struct definition *definition = pool->subsystem->definition;
    const struct layout *layout = link_layout(link);
    uint64_t declared = (uint64_t)definition->size * PAGE_SIZE;
    uint64_t uncounted = pool->memory_class == CLASS_BY_SLICE ? layout->start[PART_DATA] : 0;

    pool->extent = declared ? uncounted + declared : layout->size;
    if (layout->size > pool->extent)
        return refuse(ERR_BAD_MODULE, "it needs more pages than its SIZE", reason);
    if (!place(pool))
        return refuse(ERR_RANGE_TAKEN, "its memory class has no addresses left for it", reason);
    if (!may_take(pool->subsystem, layout->size))
        return refuse(ERR_NO_MEMORY, too_much, reason);
    TRY(fill(pool, link));
    return may_take(pool->subsystem, pool->cost) ? OK : refuse(ERR_NO_MEMORY, too_much, reason);
}

static void pool_free(struct pool *pool)
{
    for (enum part part = 0; part < PARTS; part++)
        shared_release(pool->parts[part]);
    symbols_free(&pool->symbols);
    free(pool);
}

static enum status pool_load(struct dssm_subsystem *s, const struct link_request *request,
                             char reason[DSSM_REASON_SIZE])
{
    struct link *link;

    for (size_t i = 0; i < s->target_count; i++) {
        if (definition_is_privileged(s->targets[i]->definition))
            return refuse(ERR_PRIVILEGE, "it is linked to a privileged subsystem", reason);
    }
    TRY(link_open(request, ARCH_ELF_MACHINE, &link, reason));

    struct pool *pool = calloc(1, sizeof *pool);

    if (!pool) {
        link_close(link);
        return ERR_NO_MEMORY;
    }
    pool->subsystem = s;
    pool->memory_class = s->definition->memory_class;

    enum status status = build(pool, link, reason);

    link_close(link);
    if (status != OK) {
        pool_free(pool);
        return status;
    }
    list_append(&pools, &pool->link);
    s->loaded = pool;
    s->symbols = &pool->symbols;
    s->address = pool->address;
    s->size = pool->extent;
    return OK;
}

static void pool_unload(struct dssm_subsystem *s)
{
    struct pool *pool = s->loaded;

    shared_revoke(NULL, pool);
    list_remove(&pool->link);
    pool_free(pool);
}

static const void *pool_view(const struct dssm_subsystem *s, uint64_t address, size_t size)
{
    const struct pool *pool = s->loaded;

    for (enum part part = 0; part < PARTS; part++) {
        const struct shared_area *area = pool->parts[part];

        if (area && range_fits(address - area->address, size, area->size))
            return area->pages + (address - area->address);
    }
    return NULL;
}

/* Connections ----------------------------------------------------------------------------------*/

static enum status pool_attach(struct connection *connection)
{
    const struct pool *pool = connection->subsystem->loaded;
    const struct shared_area *data = pool->parts[PART_DATA];

    if (!data || pool->memory_class != CLASS_BY_SLICE)
        return OK;
    connection->slice = shared_new(data->address, data->size, data->access, data->pages);
    return connection->slice ? OK : ERR_NO_MEMORY;
}

static void pool_detach(struct connection *connection)
{
    shared_revoke(NULL, connection);
    shared_release(connection->slice);
}

static bool pool_suits(const struct definition *definition)
{
    return !definition_is_privileged(definition);
}

LOADER(unprivileged) = {
    .suits = pool_suits,
    .load = pool_load,
    .unload = pool_unload,
    .view = pool_view,
    .attach = pool_attach,
    .detach = pool_detach,
};
