/* Holders: the tasks that load subsystems and run their routines, one job at a time.
 *
 * A version has a holder of its own unless the catalog makes it share one, because an INIT that
 * waits keeps the holder from everything else. A holder ends when its last version has left. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dssm/manager.h"
#include "kernel/rex/task.h"
#include "lib/text.h"

struct holder {
    struct list link;
    char tsn[TSN_SIZE];
    struct task *task;
    size_t users;
    struct list jobs;
    const struct holder_job *present;
    struct event changed;
};

static struct list holders = LIST_INIT(holders);

static void carry_out(struct holder *holder, struct holder_job *job)
{
    list_remove(&job->link);
    holder->present = job;
    job->status = job->run(job->subsystem);
    job->is_pending = false;
    holder->present = NULL;
    task_set_priority(PRIORITY_SYSTEM); /* a work task may have lowered it */
    announce(job->subsystem);
}

static void hold(void *argument)
{
    struct holder *holder = argument;

    holder->task = task_running();
    while (holder->users > 0) {
        if (list_is_empty(&holder->jobs))
            event_wait(&holder->changed, FOREVER);
        else
            carry_out(holder, OWNER_OF(holder->jobs.next, struct holder_job, link));
    }
    free(holder);
}

static bool tsn_is_taken(const char *tsn)
{
    list_each (link, &holders) {
        if (strcmp(OWNER_OF(link, struct holder, link)->tsn, tsn) == 0)
            return true;
    }
    return false;
}

/* A fixed TSN that another holder has, as in an exchange, gives way to one of DSSM's. */
static void choose_tsn(char tsn[TSN_SIZE], const char *wanted)
{
    static unsigned next;

    text_copy(tsn, TSN_SIZE, wanted);
    while (!tsn[0] || tsn_is_taken(tsn))
        snprintf(tsn, TSN_SIZE, "H%03X", next++ % 0x1000);
}

static const struct sharer *sharer_of(const struct dssm_subsystem *s)
{
    return s->definition->work_task ? NULL : catalog_sharer(dssm_catalog, s->definition->name);
}

static struct holder *shared_holder(const struct sharer *sharer)
{
    each_subsystem(other)
    {
        const struct sharer *partner = other->holder ? sharer_of(other) : NULL;

        if (partner && partner->holder == sharer->holder)
            return other->holder;
    }
    return NULL;
}

static struct holder *new_holder(const char *tsn)
{
    struct holder *holder = calloc(1, sizeof *holder);

    if (!holder)
        return NULL;
    choose_tsn(holder->tsn, tsn);
    list_init(&holder->jobs);
    if (system_task_start(holder->tsn, hold, holder) != OK) {
        free(holder);
        return NULL;
    }
    list_append(&holders, &holder->link);
    return holder;
}

enum status holder_join(struct dssm_subsystem *s)
{
    const struct sharer *sharer = sharer_of(s);

    if (s->holder)
        return OK;
    if (sharer)
        s->holder = shared_holder(sharer);
    if (!s->holder)
        s->holder = new_holder(sharer ? sharer->tsn : s->definition->tsn);
    if (!s->holder)
        return ERR_NO_MEMORY;
    s->holder->users++;
    return OK;
}

void holder_leave(struct dssm_subsystem *s)
{
    if (s->holder && --s->holder->users == 0) {
        list_remove(&s->holder->link);
        event_raise(&s->holder->changed);
    }
    s->holder = NULL;
}

const char *holder_tsn(const struct dssm_subsystem *s)
{
    return s->holder ? s->holder->tsn : NULL;
}

const char *holder_tsn_of_task(const struct task *task)
{
    list_each (link, &holders) {
        const struct holder *holder = OWNER_OF(link, struct holder, link);

        if (holder->task == task)
            return holder->tsn;
    }
    return NULL;
}

bool holder_is_running(const struct dssm_subsystem *s)
{
    return s->holder && s->holder->task == task_running();
}

bool holder_is_busy_for(const struct dssm_subsystem *s)
{
    return s->holder && s->holder->present && s->holder->present->subsystem == s;
}

void holder_post(struct dssm_subsystem *s, struct holder_job *job,
                 enum status (*run)(struct dssm_subsystem *s))
{
    job->subsystem = s;
    job->run = run;
    job->is_pending = true;
    list_append(&s->holder->jobs, &job->link);
    event_raise(&s->holder->changed);
}

enum status holder_run(struct dssm_subsystem *s, enum status (*run)(struct dssm_subsystem *s))
{
    holder_post(s, &s->job, run);
    while (s->job.is_pending && !(s->domain && has_failed(s)))
        await_change(s);
    list_remove(&s->job.link);
    return s->job.is_pending ? ERR_CRASHED : s->job.status;
}
