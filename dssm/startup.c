/* DSSM's part in the start and the end of the system. Nothing here waits for a person: where the
 * manual asks the operator, this says what is wrong and leaves the console free to put it right. */
#include <stdlib.h>
#include <string.h>

#include "dssm/manager.h"
#include "kernel/rex/task.h"
#include "kernel/sir/subsystems.h"
#include "lib/text.h"

#define PARAMETER_FILE    "SYS.PARAMS"
#define PARAMETERS_MOST   (64 * KIB)
#define DSSM_VERSION      "040"
#define READINESS_LEAD    (2 * SECOND) /* how long *AFTER-SYSTEM-READY waits for SYSTEM READY */
#define SHUTDOWN_PATIENCE (10 * SECOND)

static enum {
    STARTING,
    STARTED,
    STOPPED,
} progress;

/* The parameter block --------------------------------------------------------------------------*/

static bool take_parameter(char *line)
{
    char *value = strchr(line, '=');

    if (!value)
        return false;
    *value++ = '\0';
    if (strcmp(line, "SSMCAT") == 0 && *value && strlen(value) < sizeof dssm_startup_catalog)
        return text_copy(dssm_startup_catalog, sizeof dssm_startup_catalog, value);
    if (strcmp(line, "LOGGING") == 0)
        return strcmp(value, "ON") == 0 ? trace_switch(true, NULL) == OK : !strcmp(value, "OFF");
    return strcmp(line, "VERSION") == 0 && strcmp(value, DSSM_VERSION) == 0;
}

static void read_parameters(void)
{
    void *file;
    size_t size;
    bool is_ours = false;
    enum status status = system_file_load(PARAMETER_FILE, PARAMETERS_MOST, &file, &size);

    if (status != OK) {
        if (status != ERR_NO_FILE)
            report("%% ESM9060 '%s' IS IGNORED: %s", PARAMETER_FILE, status_text(status));
        return;
    }
    text_to_upper(file);
    for (char *rest = file, *line; (line = take_line(&rest));) {
        if (line[0] == '/') {
            is_ours = strcmp(line, "/BEGIN DSSM") == 0;
        } else if (is_ours) {
            report("%% DSSM PARAMETER %s", line);
            if (!take_parameter(line))
                report("%% ESM9060 PARAMETER '%s' IS IGNORED: wrong name or value", line);
        }
    }
    free(file);
}

/* The catalog ----------------------------------------------------------------------------------*/

static bool load_catalog(const char *name)
{
    void *file;
    size_t size;
    enum status status = system_file_load(name, CATALOG_FILE_MOST, &file, &size);

    if (status == OK) {
        status = catalog_load(file, size, KIND_CATALOG, &console_output, &dssm_catalog);
        free(file);
    }
    if (status != OK)
        report("%% ESM0401 DSSM CANNOT USE CATALOG '%s': %s", name, status_text(status));
    return status == OK;
}

static bool load_some_catalog(void)
{
    if (load_catalog(dssm_startup_catalog))
        return true;
    if (strcmp(sdf_file_name(dssm_startup_catalog), CATALOG_STANDARD_NAME) != 0) {
        text_copy(dssm_startup_catalog, sizeof dssm_startup_catalog, CATALOG_STANDARD_NAME);
        report("%% ESM9061 CATALOG '%s' IS TAKEN IN ITS PLACE", CATALOG_STANDARD_NAME);
        if (load_catalog(CATALOG_STANDARD_NAME))
            return true;
    }
    dssm_catalog = catalog_new(KIND_CATALOG);
    return false;
}

/* Starting by rank -----------------------------------------------------------------------------*/

static bool is_due(const struct definition *definition, enum creation_time rank)
{
    const struct dssm_subsystem *s = definition->owner;

    return definition->creation_time == rank && !(s && s->was_tried);
}

static bool any_is_to_come(const struct relations *relations, enum creation_time rank)
{
    for (size_t i = 0; i < relations->count; i++) {
        catalog_each_version (target, dssm_catalog, relations->items[i].name) {
            if (relation_covers(&relations->items[i], target->version) &&
                (is_due(target, rank) || state_is_starting(state_of(target))))
                return true;
        }
    }
    return false;
}

/* Of an *AT-DSSM-LOAD version, a *BEFORE-DSSM-LOAD one may be running already. */
static bool try_to_start(struct definition *definition)
{
    struct request request = {.function = FUNCTION_CREATE};
    struct dssm_subsystem *s = subsystem_of(definition);

    if (!s)
        return false;
    request.parallelism = definition->coexistence ? PARALLEL_COEXISTENCE : PARALLEL_EXCHANGE;
    s->was_tried = true;
    request_change(definition, &request, &console_output);
    return true;
}

/* Starts each that waits for no other, or with `regardless`, each. Whether there was one. */
static bool start_some(enum creation_time rank, bool regardless)
{
    bool has_started = false;

    lock_take(&dssm_lock);
    for (size_t i = 0; i < dssm_catalog->count; i++) {
        struct definition *definition = dssm_catalog->definitions[i];

        if (is_due(definition, rank) &&
            (regardless || (!any_is_to_come(&definition->referenced, rank) &&
                            !any_is_to_come(&definition->related, rank))))
            has_started |= try_to_start(definition);
    }
    lock_give(&dssm_lock);
    return has_started;
}

static bool any_is_starting(enum creation_time rank)
{
    each_subsystem(s)
    {
        if (s->was_tried && s->definition->creation_time <= rank && state_is_starting(s->state))
            return true;
    }
    return false;
}

/* Those that are left when nothing moves any more wait for each other, and will be refused. */
static void start_rank(enum creation_time rank)
{
    for (;;) {
        if (start_some(rank, false))
            continue;
        if (any_is_starting(rank))
            event_wait(&dssm_changed, FOREVER);
        else if (!start_some(rank, true))
            return;
    }
}

static bool all_have_started(enum creation_time rank)
{
    for (size_t i = 0; i < dssm_catalog->count; i++) {
        const struct definition *definition = dssm_catalog->definitions[i];

        if (definition->creation_time == rank && !state_is_active(state_of(definition))) {
            report("%% ESM9062 STARTUP CANNOT GO ON WITHOUT SUBSYSTEM '%s'", definition->name);
            return false;
        }
    }
    return true;
}

/* ERR_WOULD_WAIT while any holds SYSTEM READY back, and else the first error. */
static enum status readiness(void)
{
    enum status all = OK;

    each_subsystem(s)
    {
        if (s->definition->creation_time > BEFORE_SYSTEM_READY || !state_is_active(s->state))
            continue;
        if (s->readiness == ERR_WOULD_WAIT || all == OK)
            all = s->readiness;
    }
    return all;
}

static void await_readiness(uint64_t deadline)
{
    while (readiness() == ERR_WOULD_WAIT && event_wait(&dssm_changed, deadline))
        continue;
}

static bool start_up_to_ready(void)
{
    lock_take(&dssm_lock);
    read_parameters();

    bool has_catalog = load_some_catalog();

    lock_give(&dssm_lock);
    if (!has_catalog)
        return false;
    for (enum creation_time rank = BEFORE_DSSM_LOAD; rank < BEFORE_SYSTEM_READY; rank++) {
        start_rank(rank);
        if (!all_have_started(rank))
            return false;
    }
    start_rank(BEFORE_SYSTEM_READY);
    return true;
}

static void start_up(void *argument)
{
    (void)argument;
    progress = start_up_to_ready() ? STARTED : STOPPED;
    event_raise(&dssm_changed);
    if (progress == STOPPED) {
        report("%% ESM9063 STARTUP HAS STOPPED. LOG ON AS SYSTEM; HELP DSSM SAYS WHAT TO DO");
        return;
    }
    task_set_priority(PRIORITY_USER); /* so that SYSTEM READY comes first */
    task_yield();
    await_readiness(clock_now() + READINESS_LEAD);
    start_rank(AFTER_SYSTEM_READY);
}

void subsystems_start(void)
{
    if (system_task_start("DSSM", start_up, NULL) != OK)
        progress = STOPPED;
}

bool subsystems_await_ready(void)
{
    while (progress == STARTING)
        event_wait(&dssm_changed, FOREVER);
    if (progress == STOPPED)
        return false;
    await_readiness(FOREVER);
    return readiness() == OK;
}

/* Shutdown -------------------------------------------------------------------------------------*/

static bool is_to_be_stopped(const struct dssm_subsystem *s)
{
    return s->definition->stop_at_shutdown && (s->state == CREATED || state_is_closing(s->state));
}

static bool has_user_to_stop(const struct dssm_subsystem *s)
{
    each_subsystem(user)
    {
        if (user != s && is_to_be_stopped(user) && depends_on(user->definition, s->definition))
            return true;
    }
    return false;
}

/* Stops each whose users have gone. Whether any is left. */
static bool stop_some(void)
{
    struct request request = {.function = FUNCTION_DELETE};
    bool is_left = false;

    each_subsystem(s)
    {
        if (!is_to_be_stopped(s))
            continue;
        is_left = true;
        if (s->state == CREATED && !has_user_to_stop(s))
            request_change(s->definition, &request, NULL);
    }
    return is_left;
}

void subsystems_shut_down(void)
{
    uint64_t deadline = clock_now() + SHUTDOWN_PATIENCE;

    dssm_is_shutting_down = true;
    each_subsystem(s) announce(s); /* one that waits for its users need not any longer */
    while (stop_some()) {
        if (!event_wait(&dssm_changed, deadline)) {
            log_error("ESM9064 SHUTDOWN GOES ON, ALTHOUGH NOT ALL SUBSYSTEMS HAVE STOPPED");
            break;
        }
    }
    logs_write(true);
}
