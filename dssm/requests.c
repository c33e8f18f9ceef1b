/* Checks a request to change a version's state, and if all is well hands it to the steward.
 *
 * Looking for files waits, so that comes first. From the check of the states to the change of
 * them, nothing does. */
#include <stdio.h>
#include <string.h>

#include "dssm/manager.h"
#include "lib/text.h"

struct plan {
    struct dssm_subsystem *s;
    const struct definition *definition;
    const struct request *request;
    const struct sdf_output *out;
    char files[COMPONENTS][CATALOG_FILE_SIZE];
    struct dssm_subsystem *replaced; /* by an exchange */
};

static bool refuse(const struct plan *plan, const char *id, const char *reason)
{
    sdf_print(plan->out, "%s SUBSYSTEM '%s' %s", id, plan->s->title, reason);
    return false;
}

static bool refuse_state(const struct plan *plan)
{
    sdf_print(plan->out, "ESM9001 SUBSYSTEM '%s' IS %s%s", plan->s->title,
              state_text(plan->s->state), plan->s->successor ? " AND IS BEING EXCHANGED" : "");
    return false;
}

static bool refuse_beside(const struct plan *plan, const struct dssm_subsystem *other)
{
    sdf_print(plan->out,
              "ESM0206 SOME ACTIONS IN PROGRESS FOR SUBSYSTEM '%s'. NO FURTHER ACTION ON ANOTHER "
              "VERSION POSSIBLE",
              other->title);
    return false;
}

static bool is_activation(enum function function)
{
    return function == FUNCTION_CREATE || function == FUNCTION_RESUME;
}

/* What the catalog says of the request, whatever the state. */
static bool is_permitted(const struct plan *plan)
{
    const struct definition *definition = plan->definition;
    const struct request *request = plan->request;
    enum state_change_cmds commands = definition->state_change_cmds;
    bool is_command = request->requester != BY_SYSTEM && request->function != FUNCTION_UNLOCK;

    if (dssm_is_shutting_down)
        return request->requester == BY_SYSTEM && request->function == FUNCTION_DELETE;
    if (plan->s->is_frozen)
        return refuse(plan, "ESM9002", "HAS CHANGE-STATE=*NO");
    if (is_command && commands == COMMANDS_FORBIDDEN)
        return refuse(plan, "ESM9003", "HAS STATE-CHANGE-CMDS=*FORBIDDEN");
    if (is_command && commands == COMMANDS_BY_ADMINISTRATOR && request->requester == BY_OPERATOR)
        return refuse(plan, "ESM9003", "HAS STATE-CHANGE-CMDS=*BY-ADMINISTRATOR-ONLY");
    if (!is_activation(request->function) && !definition->hold)
        return refuse(plan, "ESM9004", "HAS SUBSYSTEM-HOLD=*FORBIDDEN");
    if (request->is_forced && !definition->forced_state_change)
        return refuse(plan, "ESM9005", "HAS FORCED-STATE-CHANGE=*FORBIDDEN");
    if (request->is_reset && !definition->reset)
        return refuse(plan, "ESM9006", "HAS RESET=*FORBIDDEN");
    return true;
}

static bool is_there_already(const struct plan *plan)
{
    static const enum state goals[] = {
        [FUNCTION_CREATE] = CREATED,
        [FUNCTION_DELETE] = NOT_CREATED,
        [FUNCTION_HOLD] = NOT_RESUMED,
        [FUNCTION_RESUME] = CREATED,
    };
    enum function function = plan->request->function;

    return function != FUNCTION_UNLOCK && plan->s->state == goals[function];
}

/* RESET revives a version until its DEINIT begins. */
static bool can_be_reset(const struct dssm_subsystem *s)
{
    return s->sub_state != WAIT_DEINIT && s->sub_state != INSTALLED && !s->is_forced;
}

static bool state_allows(const struct plan *plan)
{
    const struct dssm_subsystem *s = plan->s;
    const struct request *request = plan->request;
    bool is_revival = request->is_reset && state_is_closing(s->state) && can_be_reset(s);
    bool is_draining = state_is_closing(s->state) && s->sub_state == WAIT_DISCON;

    if (s->successor)
        return false;
    switch (request->function) {
    case FUNCTION_CREATE:
        return s->state == NOT_CREATED || s->state == NOT_RESUMED || is_revival;
    case FUNCTION_RESUME:
        return s->state == NOT_RESUMED || (is_revival && s->state == IN_HOLD);
    case FUNCTION_DELETE:
        return request->is_forced ? is_draining : s->state == CREATED || s->state == NOT_RESUMED;
    case FUNCTION_HOLD:
        return request->is_forced ? is_draining && s->state == IN_HOLD : s->state == CREATED;
    default:
        return s->state == LOCKED;
    }
}

static bool may_be_exchanged(struct plan *plan, struct dssm_subsystem *old)
{
    if (plan->replaced || old->state != CREATED || old->successor || has_failed(old))
        return refuse_beside(plan, old);
    if (!plan->definition->exchange)
        return refuse(plan, "ESM9007", "HAS VERSION-EXCHANGE=*FORBIDDEN");
    if (old->is_frozen)
        return refuse(plan, "ESM9002", "CANNOT REPLACE A VERSION WITH CHANGE-STATE=*NO");
    if (!old->definition->hold && !old->definition->close_ctrl[0])
        return refuse(plan, "ESM9004", "CANNOT REPLACE A VERSION WITH SUBSYSTEM-HOLD=*FORBIDDEN");
    plan->replaced = old;
    return true;
}

static bool may_stand_beside(struct plan *plan, struct dssm_subsystem *other)
{
    enum parallelism parallelism = plan->request->parallelism;
    bool may_coexist = plan->definition->coexistence && other->definition->coexistence;

    if (other->state == LOCKED && (parallelism == PARALLEL_EXCHANGE || plan->s->loader))
        return true;
    if (plan->s->state == IN_DELETE) {
        return may_coexist || (other->state == IN_DELETE && plan->definition->exchange) ||
               refuse_beside(plan, other);
    }
    if (parallelism == PARALLEL_EXCHANGE)
        return may_be_exchanged(plan, other);
    if (parallelism == PARALLEL_NONE || other->predecessor || other->successor)
        return refuse_beside(plan, other);
    return may_coexist || refuse(plan, "ESM9008", "OR AN ACTIVE VERSION FORBIDS COEXISTENCE");
}

static bool other_versions_allow(struct plan *plan)
{
    catalog_each_version (version, dssm_catalog, plan->definition->name) {
        if (version != plan->definition && state_of(version) != NOT_CREATED &&
            !may_stand_beside(plan, version->owner))
            return false;
    }
    return true;
}

static bool may_activate(struct plan *plan)
{
    bool is_held = plan->s->state == NOT_RESUMED || plan->s->state == IN_HOLD;

    if (plan->request->is_reset && plan->request->parallelism == PARALLEL_EXCHANGE)
        return refuse(plan, "ESM9009", "CANNOT BE RESET IN EXCHANGE MODE");
    if (!is_held && !other_versions_allow(plan))
        return false;
    return targets_are_there(plan->definition, is_held ? FUNCTION_RESUME : FUNCTION_CREATE,
                             plan->out);
}

static bool may_deactivate(const struct plan *plan)
{
    const struct dssm_subsystem *user = dependant_of(plan->s, plan->request->function);

    if (!user || !plan->definition->check_reference || dssm_is_shutting_down ||
        plan->request->is_forced)
        return true;
    sdf_print(plan->out, "ESM9011 SUBSYSTEM '%s' IS NEEDED BY '%s'", plan->s->title, user->title);
    return false;
}

static bool is_possible(struct plan *plan)
{
    enum function function = plan->request->function;

    plan->replaced = NULL;
    if (!state_allows(plan)) {
        if (plan->request->is_forced)
            return refuse(plan, "ESM9012", "HAS NO EARLIER REQUEST THAT WAITS ONLY FOR TASKS");
        return refuse_state(plan);
    }
    if (function == FUNCTION_UNLOCK)
        return true;
    return is_activation(function) ? may_activate(plan) : may_deactivate(plan);
}

static bool files_are_there(struct plan *plan)
{
    const struct monjv *monjv = &plan->request->monjv;
    enum status status = monjv->name[0] ? monjv_check(monjv) : OK;

    if (status != OK) {
        sdf_print(plan->out, "ESM9013 JOB VARIABLE '%s': %s", monjv->name, status_text(status));
        return false;
    }
    if (plan->s->state == NOT_CREATED)
        return components_resolve(plan->definition, plan->files, plan->out);
    memcpy(plan->files, plan->s->files, sizeof plan->files);
    return true;
}

static void set_parameter(struct dssm_subsystem *s, const char *parameter)
{
    text_copy(s->parameter, sizeof s->parameter, parameter ? parameter : "");
}

static void begin_activation(const struct plan *plan)
{
    struct dssm_subsystem *s = plan->s;
    bool is_held = s->state == NOT_RESUMED || s->state == IN_HOLD;

    supersede(s);
    s->cause = s->state == NOT_CREATED ? DSSM_START : DSSM_RESUME;
    memcpy(s->files, plan->files, sizeof s->files);
    memset(s->restart_times, 0, sizeof s->restart_times);
    if (s->state == NOT_CREATED || plan->request->monjv.name[0]) {
        s->monjv = plan->request->monjv;
        s->monjv_state = NOT_CREATED;
    }
    if (plan->replaced) {
        s->cause = DSSM_EXCHANGE;
        s->predecessor = plan->replaced;
        plan->replaced->successor = s;
        set_parameter(plan->replaced, plan->request->old_parameter);
    }
    set_state(s, is_held ? IN_RESUME : IN_CREATE, s->loader ? INSTALLED : NO_SUB_STATE);
}

static void begin_deactivation(const struct plan *plan)
{
    struct dssm_subsystem *s = plan->s;
    bool is_hold = plan->request->function == FUNCTION_HOLD;
    enum sub_state first = s->state == NOT_RESUMED ? INSTALLED : WAIT_CLS_CTRL;

    s->cause = is_hold ? DSSM_HOLD : DSSM_STOP;
    if (dssm_is_shutting_down)
        s->cause = DSSM_SHUTDOWN;
    set_state(s, is_hold ? IN_HOLD : IN_DELETE, plan->request->is_forced ? s->sub_state : first);
}

static bool begin(const struct plan *plan)
{
    struct dssm_subsystem *s = plan->s;
    const struct request *request = plan->request;

    if (steward_start(s) != OK)
        return refuse(plan, "ESM0296", "FINDS NO MEMORY");
    if (request->function == FUNCTION_UNLOCK)
        set_state(s, NOT_CREATED, NO_SUB_STATE);
    else if (is_activation(request->function))
        begin_activation(plan);
    else
        begin_deactivation(plan);
    s->function = request->function;
    s->is_reset = request->is_reset;
    s->is_forced = request->is_forced;
    s->is_awaited = true;
    s->tells_success = request->requester != BY_SYSTEM;
    set_parameter(s, request->parameter);
    return true;
}

static enum verdict judge(struct plan *plan)
{
    if (!is_permitted(plan))
        return REJECTED;
    if (is_there_already(plan))
        return NOTHING_TO_DO;
    if (!is_possible(plan))
        return REJECTED;
    /* The states may change while the disc is read. */
    if (is_activation(plan->request->function) && !(files_are_there(plan) && is_possible(plan)))
        return REJECTED;
    return begin(plan) ? ACCEPTED : REJECTED;
}

enum verdict request_change(struct definition *definition, const struct request *request,
                            const struct sdf_output *out)
{
    struct plan plan = {subsystem_of(definition), definition, request, .out = out};

    if (!plan.s) {
        sdf_print(out, "ESM0296 SUBSYSTEM '%s' FINDS NO MEMORY", definition->name);
        return REJECTED;
    }
    take_waiting_changes(plan.s);

    enum verdict verdict = judge(&plan);

    if (verdict == REJECTED) {
        sdf_print(out, "ESM0224 REQUESTED FUNCTION '%s' FOR SUBSYSTEM '%s' REJECTED",
                  function_text(request->function), plan.s->title);
    }
    return verdict;
}
