/* The routines that DSSM calls. INIT is SYSSTART, which needs no operator here. */
#include "spool/spooler.h"

#include <stdio.h>
#include <stdlib.h>

#include "kernel/iocs/devices.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/domain.h"
#include "kernel/rex/task.h"
#include "kernel/sir/sir.h"
#include "lib/text.h"

#define LAYOUT ((uint64_t)SPOOLER_LAYOUT << 32 | sizeof(struct spooler))

struct errand {
    void (*work)(void *);
    void *argument;
};

struct spooler *spooler;

/* This version's own. Its address tells it from the others. */
static struct {
    struct errand errands[1 + QUEUES_MAX];
    size_t tasks;
    bool lingers; /* its tasks count as a user, so that DSSM waits for them */
} version;

struct queue *queue_named(const char *name)
{
    for (size_t i = 0; i < spooler->queue_count; i++) {
        if (text_equal_blind(spooler->queues[i].config.name, name))
            return &spooler->queues[i];
    }
    return NULL;
}

struct queue *queue_of(const struct spool *spool)
{
    for (size_t i = 0; i < spooler->queue_count; i++) {
        if (spooler->queues[i].group == spool->entry.group)
            return &spooler->queues[i];
    }
    return NULL;
}

static enum status open_store(void)
{
    static const char *const names[] = {"SPOOL.DATA", "SPOOL.LOG0", "SPOOL.LOG1"};
    struct disc *areas[COUNT_OF(names)];

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        TRY(lu_area_open(system_unit(), names[i], &areas[i]));
        TRY(domain_keep((void (*)(void *))lu_area_close, areas[i]));
    }
    return store_open(&spooler->store, areas[0], areas[1], areas[2], random_number());
}

static enum status set_up_queues(const struct config *config)
{
    uint8_t groups[QUEUES_MAX];

    TRY(store_bind_queues(&spooler->store, config->queues, config->queue_count, groups));
    for (size_t i = 0; i < config->queue_count; i++)
        spooler->queues[i] = (struct queue){.config = config->queues[i], .group = groups[i]};
    spooler->queue_count = config->queue_count;
    return OK;
}

static void report_stranded_spools(void)
{
    for (uint16_t i = 0; i < GROUPS; i++) {
        uint8_t group = i;
        const struct spool *spool = schedule_next(&spooler->schedule, &group, 1, GROUPS);

        if (spool && !queue_of(spool)) {
            report("SPOOL: jobs wait for queue \"%s\", which is not configured",
                   spooler->store.groups[group].queue);
        }
    }
}

/* Whatever a failure leaves goes with the domain. */
static enum status recover(void)
{
    spooler = calloc(1, sizeof *spooler);
    if (!spooler)
        return ERR_NO_MEMORY;
    spooler->layout = LAYOUT;
    spooler->committer.due = FOREVER;
    TRY(open_store());
    TRY(set_up_queues(system_config()));
    schedule_init(&spooler->schedule, &spooler->store);
    stations_plan();
    report_stranded_spools();
    *domain_anchor() = spooler;
    return OK;
}

bool is_retired(void)
{
    return spooler->owner != &version;
}

static void run_errand(void *argument)
{
    const struct errand *errand = argument;

    errand->work(errand->argument);
    if (--version.tasks == 0 && version.lingers) {
        version.lingers = false;
        domain_drop_channel(domain_current());
    }
}

enum status spool_task_start(const char *name, unsigned priority, void (*work)(void *),
                             void *argument)
{
    struct errand *errand = &version.errands[version.tasks];

    *errand = (struct errand){work, argument};
    TRY(task_start(name, priority, run_errand, errand));
    version.tasks++;
    return OK;
}

/* Nothing here waits, so the new tasks first run when it is settled whose turn it is. */
static enum status take_over(void)
{
    TRY(committer_start());
    TRY(stations_start());
    spooler->owner = &version;
    event_raise(&spooler->committer.due_changed);
    for (size_t i = 0; i < spooler->station_count; i++)
        event_raise(&spooler->stations[i].work);
    return OK;
}

enum status spool_init(struct dssm_call *call)
{
    spooler = *domain_anchor();
    if (!spooler)
        TRY(recover());
    if (spooler->layout != LAYOUT) {
        snprintf(call->reason, sizeof call->reason,
                 "the running version keeps its state in another layout; stop it first");
        return ERR_VERSION;
    }
    if (version.tasks > 0 && is_retired())
        return ERR_BUSY;
    if (version.tasks == 0)
        TRY(take_over());
    spooler->is_held = false;
    devices_detach(domain_current());
    lpt_attach();
    return OK;
}

/* There is nothing to prepare. Having this routine makes DSSM start the new version first. */
enum status spool_close_ctrl(struct dssm_call *call)
{
    (void)call;
    return OK;
}

enum status spool_stopcom(struct dssm_call *call)
{
    (void)call;
    devices_detach(domain_current());
    if (is_retired() && version.tasks > 0 && !version.lingers) {
        version.lingers = true;
        domain_add_channel(domain_current());
    }
    return OK;
}

/* The commit keeps a job that has just finished from printing again, and settles the last writers
 * that lead to this version's code. A job that is printing then ends as it would in a power cut. */
enum status spool_deinit(struct dssm_call *call)
{
    (void)call;
    if (!is_retired())
        spooler->is_held = true;
    return commit_now();
}
