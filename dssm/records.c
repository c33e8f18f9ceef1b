/* The record that DSSM keeps of each version, its states, and who is told of their changes. */
#include <stdio.h>
#include <stdlib.h>

#include "dssm/manager.h"
#include "kernel/rex/domain.h"
#include "kernel/rex/task.h"

struct catalog *dssm_catalog;
char dssm_startup_catalog[CATALOG_FILE_SIZE] = CATALOG_STANDARD_NAME;
struct list dssm_subsystems = LIST_INIT(dssm_subsystems);
struct event dssm_changed;
bool dssm_is_shutting_down;
struct lock dssm_lock;

struct dssm_subsystem *subsystem_of(struct definition *definition)
{
    if (definition->owner)
        return definition->owner;

    struct dssm_subsystem *s = calloc(1, sizeof *s);

    if (!s)
        return NULL;
    s->definition = definition;
    sdf_version_text(definition->version, s->version);
    snprintf(s->title, sizeof s->title, "%s/V%s", definition->name, s->version);
    list_init(&s->listeners);
    list_init(&s->connections);
    list_init(&s->job.link);
    list_init(&s->work_job.link);
    list_append(&dssm_subsystems, &s->link);
    definition->owner = s;
    return s;
}

bool subsystem_forget(struct definition *definition)
{
    struct dssm_subsystem *s = definition->owner;

    if (!s)
        return true;
    if (s->state != NOT_CREATED || s->has_steward || !list_is_empty(&s->connections))
        return false;
    list_remove(&s->link);
    free(s);
    definition->owner = NULL;
    return true;
}

enum state state_of(const struct definition *definition)
{
    const struct dssm_subsystem *s = definition->owner;

    return s ? s->state : NOT_CREATED;
}

bool state_is_active(enum state state)
{
    return state != NOT_CREATED && state != LOCKED;
}

bool state_is_starting(enum state state)
{
    return state == IN_CREATE || state == IN_RESUME;
}

bool state_is_closing(enum state state)
{
    return state == IN_DELETE || state == IN_HOLD;
}

const char *state_text(enum state state)
{
    static const char *const texts[] = {
        [NOT_CREATED] = "NOT CREATED", [IN_CREATE] = "IN CREATE", [CREATED] = "CREATED",
        [IN_DELETE] = "IN DELETE",     [IN_HOLD] = "IN HOLD",     [NOT_RESUMED] = "NOT RESUMED",
        [IN_RESUME] = "IN RESUME",     [LOCKED] = "LOCKED",
    };

    return texts[state];
}

const char *sub_state_text(enum sub_state sub_state)
{
    static const char *const texts[] = {
        [NO_SUB_STATE] = "",
        [INSTALLED] = "INSTALLED",
        [WAIT_CLS_CTRL] = "WAIT-CLS-CTRL",
        [WAIT_STOP_COM] = "WAIT-STOP-COM",
        [WAIT_DISCON] = "WAIT-DISCON",
        [WAIT_DEINIT] = "WAIT-DEINIT",
    };

    return texts[sub_state];
}

const char *function_text(enum function function)
{
    static const char *const texts[] = {
        [FUNCTION_CREATE] = "CREATE", [FUNCTION_DELETE] = "DELETE", [FUNCTION_HOLD] = "HOLD",
        [FUNCTION_RESUME] = "RESUME", [FUNCTION_UNLOCK] = "UNLOCK",
    };

    return texts[function];
}

void announce(struct dssm_subsystem *s)
{
    event_raise(&s->changed);
    event_raise(&dssm_changed);
}

void await_change(struct dssm_subsystem *s)
{
    event_wait(&s->changed, FOREVER);
}

void set_state(struct dssm_subsystem *s, enum state state, enum sub_state sub_state)
{
    s->state = state;
    s->sub_state = sub_state;
    trace("%s IS %s%s%s", s->title, state_text(state), sub_state ? " / " : "",
          sub_state_text(sub_state));
    announce(s);
}

bool has_failed(const struct dssm_subsystem *s)
{
    return s->is_broken || (s->domain && domain_is_aborted(s->domain));
}

void dssm_set_readiness(struct dssm_subsystem *self, enum status readiness)
{
    self->readiness = readiness;
    announce(self);
}

void tell_requester(struct dssm_subsystem *s, const char *format, ...)
{
    char text[SDF_LINE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    trace("%s", text);
    if (list_is_empty(&s->listeners))
        report("%% %s", text);
    list_each (link, &s->listeners)
        sdf_print(OWNER_OF(link, struct listener, link)->out, "%s", text);
}

static void tell_end(struct dssm_subsystem *s, bool has_succeeded)
{
    if (!s->is_awaited)
        return;
    s->is_awaited = false;
    if (!has_succeeded) {
        tell_requester(s, "ESM0228 FUNCTION '%s' FOR SUBSYSTEM '%s' ENDED ABNORMALLY",
                       function_text(s->function), s->title);
    } else if (!list_is_empty(&s->listeners) || s->tells_success) {
        tell_requester(s, "ESM0220 FUNCTION '%s' FOR SUBSYSTEM '%s' COMPLETELY PROCESSED",
                       function_text(s->function), s->title);
    }
}

static void wake_listeners(struct list *listeners, bool has_succeeded)
{
    list_each_safe (link, listeners) {
        struct listener *listener = OWNER_OF(link, struct listener, link);

        list_remove(link);
        listener->is_done = true;
        listener->has_succeeded = has_succeeded;
        event_raise(listener->wake);
    }
}

/* The next request may come while this one writes, so its listeners are set aside first. */
void conclude(struct dssm_subsystem *s, bool has_succeeded)
{
    struct list listeners = LIST_INIT(listeners);

    tell_end(s, has_succeeded);
    list_each_safe (link, &s->listeners) {
        list_remove(link);
        list_append(&listeners, link);
    }
    monjv_update(s);
    logs_write(false);
    wake_listeners(&listeners, has_succeeded);
}

void supersede(struct dssm_subsystem *s)
{
    if (!list_is_empty(&s->listeners))
        tell_end(s, false);
    wake_listeners(&s->listeners, false);
}

enum status system_task_start(const char *name, void (*entry)(void *), void *argument)
{
    unsigned before = task_set_priority(PRIORITY_SYSTEM);
    enum status status = task_start(name, PRIORITY_SYSTEM, entry, argument);

    task_set_priority(before);
    return status;
}
