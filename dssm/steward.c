/* The steward of a version: does what its state calls for, until it is NOT-CREATED or LOCKED.
 *
 * Each step may wait, and meanwhile a request may change the state (RESET, FORCED) or the version
 * may fail. So a step ends by returning to the one loop, which looks at the state again. */
#include <string.h>

#include "dssm/manager.h"
#include "kernel/rex/domain.h"
#include "kernel/rex/task.h"

#define RETRY_PAUSE (200 * MILLISECOND) /* after the INIT of a restart has failed */

static void tell_failure(struct dssm_subsystem *s, const char *step, enum status status)
{
    s->call.reason[DSSM_REASON_SIZE - 1] = '\0';
    tell_requester(s, "ESM9020 %s OF SUBSYSTEM '%s' FAILED: %s", step, s->title,
                   s->call.reason[0] ? s->call.reason : status_text(status));
}

/* Endings --------------------------------------------------------------------------------------*/

/* Those that are linked to its image cannot outlast it: they fail, and follow their own rules. */
static void shed_link_users(struct dssm_subsystem *s)
{
    each_subsystem(user)
    {
        if (is_linked_to(user, s)) {
            user->is_broken = true;
            announce(user);
        }
    }
    while (s->link_users > 0)
        await_change(s);
}

static void end_domain(struct dssm_subsystem *s)
{
    struct domain *domain = s->domain;

    list_remove(&s->work_job.link);
    s->domain = NULL;
    s->is_working = false;
    announce(s);
    if (domain)
        domain_end(domain);
    while (holder_is_busy_for(s))
        await_change(s);
    if (s->sibling) {
        s->sibling->sibling = NULL;
        announce(s->sibling);
        s->sibling = NULL;
    }
}

static void tear_down(struct dssm_subsystem *s)
{
    s->is_open = false;
    s->is_broken = true; /* so that nobody links to it meanwhile */
    connections_drop(s, false);
    shed_link_users(s);
    end_domain(s);
    subsystem_unload(s);
    s->is_broken = false;
}

static void end_as(struct dssm_subsystem *s, enum state state, bool has_succeeded)
{
    release_predecessor(s);
    if (!dssm_is_shutting_down) {
        tear_down(s);
        holder_leave(s);
    }
    if (s->successor)
        exchange_end(s, s->successor);
    s->is_open = false;
    s->is_abandoned = false;
    s->is_forced = false;
    set_state(s, state, NO_SUB_STATE);
    if (state == LOCKED)
        log_error("ESM9021 SUBSYSTEM '%s' IS LOCKED", s->title);
    conclude(s, has_succeeded);
}

/* Crashes --------------------------------------------------------------------------------------*/

/* Counts the restart too. */
static bool may_restart(struct dssm_subsystem *s)
{
    uint64_t *times = s->restart_times;
    uint64_t now = clock_now();

    if (!s->definition->restart_required || dssm_is_shutting_down ||
        (times[0] && now - times[0] < RESTART_WINDOW))
        return false;
    memmove(times, times + 1, (RESTARTS_MOST - 1) * sizeof *times);
    times[RESTARTS_MOST - 1] = now;
    return true;
}

static void log_crash(const struct dssm_subsystem *s, const char *step)
{
    log_error("ESM9022 SUBSYSTEM '%s' CRASHED DURING %s", s->title, step);
}

/* Memory that two versions have in common is suspect once either has crashed at work. */
static void fail_sibling(struct dssm_subsystem *s)
{
    if (s->sibling && s->has_anchor) {
        s->sibling->is_broken = true;
        announce(s->sibling);
    }
}

static void restart_or_lock(struct dssm_subsystem *s)
{
    if (!may_restart(s)) {
        end_as(s, LOCKED, false);
        return;
    }
    abandon_successor(s);
    s->cause = s->predecessor ? DSSM_EXCHANGE : DSSM_RESTART;
    s->is_forced = false;
    set_state(s, IN_CREATE, NO_SUB_STATE);

    struct dssm_subsystem *sibling = s->sibling;

    tear_down(s);
    while (sibling && sibling->domain && has_failed(sibling) && sibling->state == IN_DELETE)
        event_wait(&dssm_changed, FOREVER);
}

static void recover(struct dssm_subsystem *s, const char *step)
{
    bool is_replaced = s->cause == DSSM_EXCHANGE && s->state == IN_DELETE && !s->is_open;

    log_crash(s, step);
    fail_sibling(s);
    if (is_replaced) {
        end_as(s, LOCKED, false);
        return;
    }
    if (state_is_closing(s->state) && s->definition->restart_required)
        supersede(s);
    restart_or_lock(s);
}

/* Activation -----------------------------------------------------------------------------------*/

static void domain_changed(void *manager)
{
    announce(manager);
}

static enum status make_domain(struct dssm_subsystem *s)
{
    struct dssm_subsystem *old = s->predecessor;
    bool is_sibling = old && old->domain && !has_failed(old);
    struct domain_request request = {
        .name = s->title,
        .code = s->code,
        .code_size = s->code_size,
        .sibling = is_sibling ? old->domain : NULL,
        .changed = domain_changed,
        .manager = s,
    };

    if (s->domain || !definition_is_privileged(s->definition))
        return OK;
    s->domain = domain_new(&request);
    if (!s->domain)
        return ERR_NO_MEMORY;
    if (is_sibling) {
        s->sibling = old;
        old->sibling = s;
    }
    return OK;
}

/* After a crash, those that it is linked to may be coming back too. */
static bool has_starting_target(const struct dssm_subsystem *s)
{
    each_subsystem(other)
    {
        if ((state_is_starting(other->state) || has_failed(other)) &&
            depends_on(s->definition, other->definition))
            return true;
    }
    return false;
}

static enum status load(struct dssm_subsystem *s)
{
    uint64_t deadline = clock_now() + PATIENCE;

    s->call.reason[0] = '\0';
    if (s->loader)
        return OK;
    if (s->cause == DSSM_RESUME)
        s->cause = DSSM_RESTART;
    while (s->cause == DSSM_RESTART && has_starting_target(s) &&
           event_wait(&dssm_changed, deadline))
        continue;
    TRY(holder_join(s));
    TRY(holder_run(s, subsystem_load));
    set_state(s, s->state, INSTALLED);
    return OK;
}

/* No task runs between the closing of the old version and the opening of the new. */
static void open_up(struct dssm_subsystem *s)
{
    bool is_resume = s->state == IN_RESUME;

    if (s->predecessor) {
        s->predecessor->is_open = false;
        exchange_end(s->predecessor, s);
    }
    s->is_open = true;
    set_state(s, CREATED, NO_SUB_STATE);
    if (s->cause != DSSM_ROLLBACK)
        account_for(s, "ESMC", is_resume);
    if (s->cause == DSSM_RESTART)
        log_error("ESM9023 SUBSYSTEM '%s' HAS BEEN RESTARTED", s->title);
    conclude(s, s->function == FUNCTION_CREATE || s->function == FUNCTION_RESUME);
}

static void give_up(struct dssm_subsystem *s, const char *step, enum status status)
{
    tell_failure(s, step, status);
    if (s->call.wants_lock) {
        end_as(s, LOCKED, false);
    } else if (s->cause == DSSM_RESTART || s->cause == DSSM_ROLLBACK) {
        restart_or_lock(s);
        task_sleep(RETRY_PAUSE);
    } else {
        end_as(s, NOT_CREATED, false);
    }
}

static void activate(struct dssm_subsystem *s)
{
    s->call.wants_lock = false;

    enum status status = load(s);

    if (status == OK)
        await_predecessor(s);
    if (status == OK && s->is_abandoned) {
        tell_requester(s, "ESM9024 THE EXCHANGE IS ABANDONED: THE OLD VERSION STAYS");
        end_as(s, NOT_CREATED, false);
        return;
    }
    if (status == OK)
        status = make_domain(s);
    if (status != OK) {
        give_up(s, "LOADING", status);
        return;
    }
    s->readiness = OK;
    status = routine_call(s, DSSM_INIT);
    if (has_failed(s)) {
        log_crash(s, "INIT");
        restart_or_lock(s);
    } else if (status != OK) {
        give_up(s, "INIT", status);
    } else {
        open_up(s);
    }
}

/* Deactivation ---------------------------------------------------------------------------------*/

/* Whether the closing goes on after this routine. */
static bool close_with(struct dssm_subsystem *s, enum dssm_routine routine)
{
    enum status status = routine_call(s, routine);

    if (has_failed(s)) {
        recover(s, routine_text(routine));
        return false;
    }
    if (status == OK)
        return state_is_closing(s->state);
    tell_failure(s, routine_text(routine), status);
    if (s->call.wants_lock) {
        end_as(s, LOCKED, false);
        return false;
    }
    if (routine == DSSM_CLOSE_CTRL && s->cause != DSSM_SHUTDOWN && state_is_closing(s->state)) {
        abandon_successor(s);
        set_state(s, CREATED, NO_SUB_STATE);
        conclude(s, false);
    }
    return state_is_closing(s->state);
}

static void prepare_closing(struct dssm_subsystem *s)
{
    if (!close_with(s, DSSM_CLOSE_CTRL))
        return;
    if (s->definition->close_ctrl[0])
        await_successor(s);
    if (state_is_closing(s->state)) {
        s->is_open = false;
        set_state(s, s->state, WAIT_STOP_COM);
    }
}

static void stop_communication(struct dssm_subsystem *s)
{
    if (!close_with(s, DSSM_STOPCOM))
        return;
    await_successor(s);
    set_state(s, s->state, WAIT_DISCON);
}

static bool has_users(const struct dssm_subsystem *s)
{
    return !list_is_empty(&s->connections) || (s->domain && domain_channels(s->domain) > 0) ||
           (s->state == IN_DELETE && s->link_users > 0);
}

static void drain(struct dssm_subsystem *s)
{
    if (s->is_forced)
        connections_drop(s, true);
    if (dssm_is_shutting_down)
        s->cause = DSSM_SHUTDOWN;
    if (has_failed(s))
        recover(s, "STOPCOM");
    else if (s->is_forced || dssm_is_shutting_down || !has_users(s))
        set_state(s, s->state, WAIT_DEINIT);
    else
        await_change(s);
}

static void deinitialise(struct dssm_subsystem *s)
{
    enum status status = routine_call(s, DSSM_DEINIT);
    bool has_crashed = has_failed(s);
    bool must_lock = status != OK && s->call.wants_lock;

    if (has_crashed) {
        log_crash(s, "DEINIT");
        must_lock = !s->definition->restart_required || s->cause == DSSM_EXCHANGE;
    } else if (status != OK) {
        tell_failure(s, "DEINIT", status);
    }
    account_for(s, "ESMD", s->state == IN_HOLD);
    if (must_lock)
        end_as(s, LOCKED, false);
    else
        set_state(s, s->state, INSTALLED);
}

static void finish_closing(struct dssm_subsystem *s)
{
    if (s->state == IN_DELETE) {
        end_as(s, NOT_CREATED, true);
        return;
    }
    s->is_forced = false;
    set_state(s, NOT_RESUMED, NO_SUB_STATE);
    conclude(s, true);
}

static void deactivate(struct dssm_subsystem *s)
{
    if (s->sub_state == WAIT_CLS_CTRL)
        prepare_closing(s);
    else if (s->sub_state == WAIT_STOP_COM)
        stop_communication(s);
    else if (s->sub_state == WAIT_DISCON)
        drain(s);
    else if (s->sub_state == WAIT_DEINIT)
        deinitialise(s);
    else
        finish_closing(s);
}

/* The loop -------------------------------------------------------------------------------------*/

static void step(struct dssm_subsystem *s)
{
    if (s->monjv.name[0] && s->monjv_state != s->state)
        monjv_update(s);
    else if (state_is_starting(s->state))
        activate(s);
    else if (state_is_closing(s->state))
        deactivate(s);
    else if (!state_is_active(s->state))
        conclude(s, true); /* UNLOCK */
    else if (!has_failed(s))
        await_change(s);
    else if (s->state == CREATED)
        recover(s, "OPERATION");
    else
        tear_down(s); /* held; RESUME loads it again */
}

static void steward(void *argument)
{
    struct dssm_subsystem *s = argument;

    while (state_is_active(s->state) || s->is_awaited)
        step(s);
    s->has_steward = false;
}

enum status steward_start(struct dssm_subsystem *s)
{
    if (!s->has_steward)
        TRY(system_task_start("DSSM", steward, s));
    s->has_steward = true;
    return OK;
}
