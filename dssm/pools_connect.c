/* SSRs dssm_connect and dssm_disconnect: a program's way to an unprivileged subsystem.
 *
 * A connection is the task's, and lends the pages to each of its programs that asks for an entry.
 * Where nothing is counted, for scope *FREE and for local subsystems, the pool lends them itself.
 */
#include "dssm/pools.h"
#include "kernel/port/port.h"
#include "kernel/rex/run.h"
#include "kernel/rex/task.h"
#include "lib/text.h"

struct wish {
    char subsystem[SUBSYSTEM_NAME_SIZE]; /* empty for any */
    char entry[SYMBOL_NAME_MAX + 1];
    struct local *local; /* NULL if the task has nothing of its own */
};

struct offer {
    struct dssm_subsystem *s; /* NULL for none */
    uint64_t address;
    enum connection_scope scope;
    enum connection_access access;
};

static enum status read_wish(struct call *call, uint64_t subsystem, uint64_t entry,
                             struct wish *wish)
{
    *wish = (struct wish){.local = local_find()};
    if (subsystem)
        TRY(user_text(call, subsystem, wish->subsystem, sizeof wish->subsystem));
    text_to_upper(wish->subsystem);
    return user_text(call, entry, wish->entry, sizeof wish->entry);
}

/* Choosing -------------------------------------------------------------------------------------*/

static bool is_named(const struct definition *definition, const struct wish *wish)
{
    return !definition_is_privileged(definition) &&
           (!wish->subsystem[0] || text_equal_blind(definition->name, wish->subsystem));
}

static bool is_passed_over(const struct definition *definition, const struct wish *wish)
{
    const struct selection *selection = local_selection(wish->local, definition->name);

    return selection && selection->version != definition->version;
}

static const struct subsystem_entry *declared_entry(const struct definition *definition,
                                                    const char *name)
{
    for (size_t i = 0; i < definition->entry_count; i++) {
        const struct subsystem_entry *entry = &definition->entries[i];

        if (entry->mode == MODE_LINK && text_equal_blind(entry->name, name))
            return entry;
    }
    return NULL;
}

static struct offer offer_of(struct dssm_subsystem *s, const struct wish *wish)
{
    const struct definition *definition = s->definition;

    if (!s->loader || !is_named(definition, wish))
        return (struct offer){0};

    const struct subsystem_entry *entry = declared_entry(definition, wish->entry);
    const struct symbol *symbol = subsystem_symbol(s, entry ? entry->name : wish->entry);

    if (symbol && entry)
        return (struct offer){s, symbol->address, entry->scope, entry->access};
    if (symbol && definition->by_program)
        return (struct offer){s, symbol->address, definition->by_program_scope, CONNECT_ALL};
    return (struct offer){0};
}

static struct offer local_offer(const struct wish *wish)
{
    const struct catalog *catalog = wish->local ? wish->local->catalog : NULL;

    for (size_t i = 0; catalog && i < catalog->count; i++) {
        const struct definition *definition = catalog->definitions[i];

        if (!definition->owner || is_passed_over(definition, wish))
            continue;

        struct offer offer = offer_of(definition->owner, wish);

        if (offer.s)
            return offer;
    }
    return (struct offer){0};
}

/* A task stays with the version that it is connected to. Any other gets the highest open one. */
static struct offer global_offer(const struct wish *wish)
{
    struct offer best = {0};

    each_subsystem(s)
    {
        struct offer offer = offer_of(s, wish);

        if (!offer.s || has_failed(s) || is_passed_over(s->definition, wish))
            continue;
        if (connection_find(s))
            return offer;
        if (s->is_open && (!best.s || s->definition->version > best.s->definition->version))
            best = offer;
    }
    return best;
}

static bool is_coming(const struct wish *wish)
{
    each_subsystem(s)
    {
        const struct definition *definition = s->definition;

        if (state_is_starting(s->state) && is_named(definition, wish) &&
            (definition->by_program || declared_entry(definition, wish->entry)))
            return true;
    }
    return false;
}

static struct offer choose(const struct wish *wish)
{
    uint64_t deadline = clock_now() + PATIENCE;
    struct offer offer = local_offer(wish);

    while (!offer.s) {
        offer = global_offer(wish);
        if (offer.s || !is_coming(wish) || !event_wait(&dssm_changed, deadline))
            break;
    }
    return offer;
}

/* Connecting -----------------------------------------------------------------------------------*/

/* The strip is either kept for its subsystems, or free for all others. */
static enum status check_addresses(const struct dssm_subsystem *s, const struct local *local)
{
    bool is_released = local && local->has_released_strip;

    if (!is_in_strip(s)) {
        bool intrudes = !is_released && pool_overlaps(s->loaded, STRIP_START, WINDOW_SIZE);

        return intrudes ? ERR_RANGE_TAKEN : OK;
    }
    if (is_released)
        return ERR_STRIP_RELEASED;
    each_subsystem(other)
    {
        if (other != s && is_in_strip(other) && connection_find(other) &&
            pool_overlaps(other->loaded, s->address, s->size))
            return ERR_RANGE_TAKEN;
    }
    return OK;
}

static enum status map_image(struct run *run, const struct dssm_subsystem *s,
                             struct shared_area *slice, const void *lender)
{
    const struct pool *pool = s->loaded;

    for (enum part part = 0; part < PARTS; part++) {
        struct shared_area *area = part == PART_DATA && slice ? slice : pool->parts[part];

        if (area)
            TRY(shared_map(run, area, lender));
    }
    return OK;
}

/* Marks a version and all that it is linked to, however indirectly. A chain of references can be
 * longer than the stack would allow a recursion to follow. */
static void mark_needed(const struct dssm_subsystem *root)
{
    each_subsystem(s) s->is_needed = s == root;
    for (bool has_grown = root->target_count > 0; has_grown;) {
        has_grown = false;
        each_subsystem(s)
        {
            for (size_t i = 0; s->is_needed && i < s->target_count; i++) {
                has_grown |= !s->targets[i]->is_needed;
                s->targets[i]->is_needed = true;
            }
        }
    }
}

static enum status map_all(struct run *run, const struct dssm_subsystem *s,
                           struct shared_area *slice, const void *lender)
{
    enum status status = map_image(run, s, slice, lender);

    mark_needed(s);
    each_subsystem(target)
    {
        if (status == OK && target->is_needed && target != s)
            status = map_image(run, target, NULL, lender);
    }
    if (status != OK)
        shared_revoke(run, lender);
    return status;
}

static enum status connect_to(struct run *run, struct dssm_subsystem *s,
                              enum connection_scope scope)
{
    bool was_connected = connection_find(s) != NULL;

    if (s->local_port || scope == SCOPE_FREE)
        return map_all(run, s, NULL, s->loaded);
    TRY(connection_make(s, scope));

    struct connection *connection = connection_find(s);
    enum status status = map_all(run, s, connection->slice, connection);

    if (status != OK && !was_connected)
        connection_release(connection);
    return status;
}

static enum status ssr_dssm_connect(struct call *call)
{
    const struct ssr_dssm_connect *block = &call->block.dssm_connect;
    struct wish wish;

    TRY(read_wish(call, block->subsystem, block->entry, &wish));

    struct offer offer = choose(&wish);

    if (!offer.s)
        return ERR_NO_SUBSYSTEM;
    if (offer.access != CONNECT_ALL && caller_privilege(call) < PRIVILEGE_SYSTEM)
        return ERR_PRIVILEGE;
    TRY(check_addresses(offer.s, wish.local));
    TRY(connect_to(call->run, offer.s, offer.scope));
    call->ra = offer.address;
    call->rq = offer.s->definition->version;
    return OK;
}

/* Disconnecting --------------------------------------------------------------------------------*/

static bool disconnect_from(struct run *run, struct dssm_subsystem *s, const struct wish *wish)
{
    if (!s || !offer_of(s, wish).s)
        return false;

    struct connection *connection = connection_find(s);
    bool was_connected = shared_revoke(run, s->loaded) || connection;

    if (connection)
        connection_release(connection);
    return was_connected;
}

static enum status ssr_dssm_disconnect(struct call *call)
{
    const struct ssr_dssm_disconnect *block = &call->block.dssm_disconnect;
    struct wish wish;

    TRY(read_wish(call, block->subsystem, block->entry, &wish));

    const struct catalog *catalog = wish.local ? wish.local->catalog : NULL;

    for (size_t i = 0; catalog && i < catalog->count; i++) {
        if (disconnect_from(call->run, catalog->definitions[i]->owner, &wish))
            return OK;
    }
    each_subsystem(s)
    {
        if (disconnect_from(call->run, s, &wish))
            return OK;
    }
    return ERR_NOT_CONNECTED;
}

SSR_HANDLER(dssm_connect);
SSR_HANDLER(dssm_disconnect);
