/* Calls a version's routines: in its holder, or as messages while that is a work task. */
#include <string.h>

#include "dssm/manager.h"
#include "kernel/rex/domain.h"
#include "kernel/rex/task.h"
#include "lib/text.h"

const char *routine_text(enum dssm_routine routine)
{
    static const char *const texts[] = {
        [DSSM_INIT] = "INIT",
        [DSSM_CLOSE_CTRL] = "CLOSE-CTRL",
        [DSSM_STOPCOM] = "STOPCOM",
        [DSSM_DEINIT] = "DEINIT",
    };

    return texts[routine];
}

const char *routine_symbol(const struct definition *definition, enum dssm_routine routine)
{
    const char *const symbols[] = {
        [DSSM_INIT] = definition->init,
        [DSSM_CLOSE_CTRL] = definition->close_ctrl,
        [DSSM_STOPCOM] = definition->stopcom,
        [DSSM_DEINIT] = definition->deinit,
    };

    return symbols[routine];
}

static enum status fail(struct dssm_subsystem *s, const char *reason)
{
    text_copy(s->call.reason, sizeof s->call.reason, reason);
    return ERR_UNSUPPORTED;
}

/* Plain calls ----------------------------------------------------------------------------------*/

static enum status enter_routine(void *argument)
{
    struct dssm_subsystem *s = argument;
    const struct symbol *symbol =
        subsystem_symbol(s, routine_symbol(s->definition, s->call.routine));

    if (!symbol)
        return fail(s, "the library has no such routine");

    enum status status = ((enum status(*)(struct dssm_call *))symbol->address)(&s->call);

    s->has_anchor = *domain_anchor() != NULL;
    return status;
}

static enum status run_routine(struct dssm_subsystem *s)
{
    return domain_call(s->domain, enter_routine, s);
}

/* Work tasks -----------------------------------------------------------------------------------*/

static enum status enter_work(void *argument)
{
    struct dssm_subsystem *s = argument;

    s->work(s);
    return OK;
}

static enum status run_work(struct dssm_subsystem *s)
{
    enum status status = domain_call(s->domain, enter_work, s);

    s->is_working = false;
    s->is_broken |= !s->may_end_work;
    return status;
}

static enum status begin_work(struct dssm_subsystem *s)
{
    if (!s->call.work != !s->definition->work_task)
        return fail(s, "INIT and the catalog disagree on whether it is a work task");
    if (s->call.work) {
        s->work = s->call.work;
        s->on_message = s->call.on_message;
        s->is_working = true;
        s->may_end_work = false;
        holder_post(s, &s->work_job, run_work);
    }
    return OK;
}

struct dssm_call *dssm_receive(struct dssm_subsystem *self, uint64_t deadline)
{
    /* Returning to the code of a version that has failed takes the task out of it. */
    while (!self->has_message && self->domain) {
        if (!event_wait(&self->changed, deadline))
            break;
    }
    return self->has_message ? &self->call : NULL;
}

void dssm_notify(struct dssm_subsystem *self, enum status status)
{
    if (!self->has_message)
        return;
    self->has_message = false;
    self->answer = status;
    self->may_end_work = self->call.routine == DSSM_DEINIT;
    announce(self);
}

static enum status enter_on_message(void *argument)
{
    struct dssm_subsystem *s = argument;

    s->on_message(s, s->call.routine);
    return OK;
}

static enum status send_message(struct dssm_subsystem *s)
{
    s->has_message = true;
    announce(s);
    if (s->on_message)
        domain_call(s->domain, enter_on_message, s);
    while (!has_failed(s) && (s->has_message || (s->may_end_work && s->is_working)))
        await_change(s);
    s->has_message = false;
    return has_failed(s) ? ERR_CRASHED : s->answer;
}

/* Either way -----------------------------------------------------------------------------------*/

static void prepare(struct dssm_subsystem *s, enum dssm_routine routine)
{
    const struct symbol *link_entry = subsystem_symbol(s, s->definition->link_entry);

    s->call = (struct dssm_call){
        .interface = DSSM_INTERFACE,
        .routine = routine,
        .cause = s->cause,
        .is_reset = s->is_reset,
        .is_forced = s->is_forced,
        .self = s,
        .name = s->definition->name,
        .version = s->version,
        .parameter = s->parameter,
        .info_file = sdf_file_name(s->files[FILE_INFO]),
        .message_file = sdf_file_name(s->files[FILE_MESSAGE]),
        .link_entry = link_entry ? (const void *)link_entry->address : NULL,
    };
}

enum status routine_call(struct dssm_subsystem *s, enum dssm_routine routine)
{
    if (has_failed(s))
        return ERR_CRASHED;
    if (!s->domain || !routine_symbol(s->definition, routine)[0])
        return OK;
    prepare(s, routine);
    trace("%s OF %s IN HOLDER %s", routine_text(routine), s->title, holder_tsn(s));
    if (s->is_working)
        return send_message(s);
    TRY(holder_run(s, run_routine));
    return routine == DSSM_INIT ? begin_work(s) : OK;
}
