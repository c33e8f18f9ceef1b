/* Starts the subsystem SPOOL. This is SYSSTART, which needs no operator here. */
#include "spool/spooler.h"

#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/sir/sir.h"
#include "lib/text.h"

struct spooler spooler;

struct queue *queue_named(const char *name)
{
    for (size_t i = 0; i < spooler.queue_count; i++) {
        if (text_equal_blind(spooler.queues[i].config.name, name))
            return &spooler.queues[i];
    }
    return NULL;
}

struct queue *queue_of(const struct spool *spool)
{
    for (size_t i = 0; i < spooler.queue_count; i++) {
        if (spooler.queues[i].group == spool->entry.group)
            return &spooler.queues[i];
    }
    return NULL;
}

static enum status open_store(void)
{
    static const char *const names[] = {"SPOOL.DATA", "SPOOL.LOG0", "SPOOL.LOG1"};
    struct disc *areas[COUNT_OF(names)];
    size_t opened = 0;
    enum status status = OK;

    while (status == OK && opened < COUNT_OF(names)) {
        status = lu_area_open(system_unit(), names[opened], &areas[opened]);
        opened += status == OK;
    }
    if (status == OK)
        status = store_open(&spooler.store, areas[0], areas[1], areas[2], random_number());
    while (status != OK && opened > 0)
        lu_area_close(areas[--opened]);
    return status;
}

static enum status set_up_queues(const struct config *config)
{
    uint8_t groups[QUEUES_MAX];

    TRY(store_bind_queues(&spooler.store, config->queues, config->queue_count, groups));
    for (size_t i = 0; i < config->queue_count; i++)
        spooler.queues[i] = (struct queue){.config = config->queues[i], .group = groups[i]};
    spooler.queue_count = config->queue_count;
    return OK;
}

static void report_stranded_spools(void)
{
    for (uint16_t i = 0; i < GROUPS; i++) {
        uint8_t group = i;
        const struct spool *spool = schedule_next(&spooler.schedule, &group, 1, GROUPS);

        if (spool && !queue_of(spool)) {
            report("SPOOL: jobs wait for queue \"%s\", which is not configured",
                   spooler.store.groups[group].queue);
        }
    }
}

static enum status start(void)
{
    TRY(open_store());
    TRY(set_up_queues(system_config()));
    schedule_init(&spooler.schedule, &spooler.store);
    report_stranded_spools();
    TRY(committer_start());
    TRY(stations_start());
    spool_calls_attach();
    lpt_attach();
    return OK;
}

/* So that a job that has just finished does not print again. */
static void stop(void)
{
    if (spooler.queue_count > 0)
        commit_now();
}

SUBSYSTEM(rank1_spool) = {.name = "SPOOL", .start = start, .stop = stop};
