/* Finds the version and the entry that a caller is to reach, and takes it there.
 *
 * A task stays with the version that it is connected to. Any other gets the highest that is open.
 * Between that choice and the entry nothing waits, so no call falls between two versions. */
#include <string.h>

#include "dssm/manager.h"
#include "kernel/iocs/accounts.h"
#include "kernel/rex/task.h"
#include "kernel/sir/subsystems.h"
#include "lib/text.h"

#define GROUP_SIZE 256

struct wish {
    enum entry_mode mode;
    const char *name; /* of a *LINK or *ISL entry */
    uint64_t number;  /* of any other */
    uint64_t function;
    uint64_t version;
    bool is_privileged;
};

struct choice {
    struct dssm_subsystem *s;
    const struct subsystem_entry *entry; /* holds until the caller next waits */
    bool is_connected;
    bool is_coming; /* nothing yet, but worth waiting for */
};

static bool fits(const struct subsystem_entry *entry, const struct wish *wish)
{
    if (entry->mode != wish->mode)
        return false;
    if (entry->function_version &&
        (entry->function_number != wish->function || entry->function_version != wish->version))
        return false;
    return wish->name ? text_equal_blind(entry->name, wish->name) : entry->number == wish->number;
}

/* One with a function number goes before one that takes any. */
static const struct subsystem_entry *entry_in(const struct definition *definition,
                                              const struct wish *wish)
{
    const struct subsystem_entry *found = NULL;

    for (size_t i = 0; i < definition->entry_count; i++) {
        const struct subsystem_entry *entry = &definition->entries[i];

        if (fits(entry, wish) && (!found || entry->function_version))
            found = entry;
    }
    return found;
}

static bool is_better(const struct choice *a, const struct choice *b)
{
    if (!b->s || a->is_connected != b->is_connected)
        return !b->s || a->is_connected;
    return a->s->definition->version > b->s->definition->version;
}

static struct choice choose(const struct wish *wish)
{
    struct choice best = {0};
    bool is_coming = false;

    each_subsystem(s)
    {
        if (!state_is_active(s->state) || !definition_is_privileged(s->definition))
            continue;

        struct choice choice = {.s = s, .entry = entry_in(s->definition, wish)};

        if (!choice.entry)
            continue;
        choice.is_connected = connection_find(s) != NULL;

        bool still_serves = choice.is_connected && choice.entry->scope != SCOPE_OPTIMAL;

        if ((s->is_open || still_serves) && !has_failed(s)) {
            if (is_better(&choice, &best))
                best = choice;
        } else if (state_is_starting(s->state) || s->is_open) {
            is_coming |= !holder_is_running(s);
        }
    }
    best.is_coming = is_coming;
    return best;
}

static void to_console(void *context, const char *text)
{
    (void)context;
    report("%% %s", text);
}

const struct sdf_output console_output = {.line = to_console};

static bool may_use(const struct subsystem_entry *entry, const struct wish *wish)
{
    return entry->access == CONNECT_ALL || wish->is_privileged;
}

static struct definition *startable_by(const struct wish *wish)
{
    enum on_action action = wish->mode == MODE_SVC ? ON_SVC_CALL : ON_ISL_CALL;

    if (!dssm_catalog || (wish->mode != MODE_SVC && wish->mode != MODE_ISL))
        return NULL;
    for (size_t i = 0; i < dssm_catalog->count; i++) {
        struct definition *definition = dssm_catalog->definitions[i];
        const struct subsystem_entry *entry =
            definition->on_action & action ? entry_in(definition, wish) : NULL;

        if (entry && entry->first_connection && may_use(entry, wish) &&
            state_of(definition) == NOT_CREATED)
            return definition;
    }
    return NULL;
}

/* CREATION-TIME=*AT-SUBSYSTEM-CALL */
static void start_on_call(const struct wish *wish)
{
    if (!startable_by(wish))
        return;
    lock_take(&dssm_lock);

    struct definition *definition = startable_by(wish);

    if (definition) {
        struct request request = {
            .function = FUNCTION_CREATE,
            .parallelism = definition->coexistence ? PARALLEL_COEXISTENCE : PARALLEL_NONE,
        };

        request_change(definition, &request, &console_output);
    }
    lock_give(&dssm_lock);
}

static enum status find(const struct wish *wish, struct choice *choice)
{
    *choice = choose(wish);
    if (!choice->s) {
        uint64_t deadline = clock_now() + PATIENCE;

        if (!choice->is_coming)
            start_on_call(wish);
        for (*choice = choose(wish); !choice->s; *choice = choose(wish)) {
            if (!choice->is_coming || !event_wait(&dssm_changed, deadline))
                return ERR_NO_SUBSYSTEM;
        }
    }
    if (!may_use(choice->entry, wish))
        return ERR_PRIVILEGE;
    return choice->entry->first_connection || choice->is_connected ? OK : ERR_NOT_CONNECTED;
}

/* Loading has checked that the symbol is there. */
static void *address_of(const struct choice *choice)
{
    return (void *)subsystem_symbol(choice->s, choice->entry->name)->address;
}

static enum status call_entry(const struct wish *wish, void *argument)
{
    struct choice choice;

    TRY(find(wish, &choice));
    return connected_call(choice.s, choice.entry->scope, address_of(&choice), argument);
}

enum status subsystems_call(struct call *call, uint64_t version)
{
    struct wish wish = {
        .mode = MODE_SVC,
        .number = call->code / GROUP_SIZE,
        .function = call->code % GROUP_SIZE,
        .version = version,
        .is_privileged = caller_privilege(call) >= PRIVILEGE_SYSTEM,
    };

    return call_entry(&wish, call);
}

enum status dssm_isl(const char *entry, struct dssm_header *parameters)
{
    struct wish wish = {
        .mode = MODE_ISL,
        .name = entry,
        .function = parameters->function,
        .version = parameters->version,
        .is_privileged = true,
    };

    return call_entry(&wish, parameters);
}

enum status dssm_exit(unsigned number, void *parameters)
{
    struct wish wish = {.mode = MODE_SYSTEM_EXIT, .number = number, .is_privileged = true};

    return choose(&wish).s ? call_entry(&wish, parameters) : OK;
}

enum status dssm_connect(const char *entry, void **address)
{
    struct wish wish = {.mode = MODE_LINK, .name = entry, .is_privileged = true};
    struct choice choice;

    TRY(find(&wish, &choice));
    if (choice.entry->scope != SCOPE_FREE)
        TRY(connection_make(choice.s, choice.entry->scope));
    *address = address_of(&choice);
    return OK;
}

enum status dssm_disconnect(const char *entry)
{
    struct wish wish = {.mode = MODE_LINK, .name = entry, .is_privileged = true};
    struct choice choice = choose(&wish);

    if (!choice.is_connected)
        return ERR_NOT_CONNECTED;
    connection_release(connection_find(choice.s));
    return OK;
}
