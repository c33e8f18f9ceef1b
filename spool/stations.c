/* A station is the task for one device name of the settings.
 *
 * Two names can mean one printer, since the empty name is the first one found. The station that
 * takes a printer therefore serves every queue that leads to it, and the others keep off. No wait
 * for a printer lasts longer than PATIENCE, so a killed spool lets go of it soon. */
#include <string.h>

#include "drivers/printer/printer.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/task.h"
#include "spool/print/output.h"
#include "spool/spooler.h"

#define PATIENCE     (250 * MILLISECOND)
#define DELETE_DELAY (20 * MILLISECOND) /* a cut this soon after a job prints it again */

/* Below the services, as a sender is waiting for its answer; and not above the users, whom a
 * printer that is never busy would keep from the CPU for a whole job. */
#define PRIORITY_STATION PRIORITY_USER

/* A task's own way to its station, since the station outlasts this version's code. */
struct outlet {
    struct sink sink;
    struct station *station;
};

static struct station *station_of(struct sink *sink)
{
    return OWNER_OF(sink, struct outlet, sink)->station;
}

/* Follows each printer call, so that a printer that fails at once is not tried in a tight loop. */
static enum status bear_with(struct station *station, enum status status, uint64_t deadline)
{
    uint64_t now = clock_now();

    if (status != OK && now < deadline)
        task_sleep(deadline - now);
    else
        task_yield();
    while (spooler->is_held && !station->spool->deleted)
        task_sleep(PATIENCE);
    return station->spool->deleted ? ERR_NO_SPOOL : OK;
}

static enum status sink_write(struct sink *sink, const uint8_t *bytes, size_t length)
{
    struct station *station = station_of(sink);
    struct printer *printer = station->printer;

    while (length > 0 && !station->spool->deleted) {
        uint64_t deadline = clock_now() + PATIENCE;
        size_t taken = 0;
        enum status status = printer->ops->write(printer, bytes, length, deadline, &taken);

        TRY(bear_with(station, status, deadline));
        bytes += taken;
        length -= taken;
    }
    return station->spool->deleted ? ERR_NO_SPOOL : OK;
}

static enum status sink_drain(struct sink *sink)
{
    struct station *station = station_of(sink);
    enum status status;

    do {
        uint64_t deadline = clock_now() + PATIENCE;

        status = station->printer->ops->drain(station->printer, deadline);
        TRY(bear_with(station, status, deadline));
    } while (status != OK);
    return OK;
}

/* A card that takes no checkpoint is no reason to stop printing; the committer reports it. */
static enum status sink_commit(struct sink *sink)
{
    (void)sink;
    commit_now();
    return OK;
}

/* A queue that holds interrupted jobs must not note the start of one that cannot start. */
static enum status open_printer(struct station *station, const struct queue_config *queue)
{
    struct printer *printer = station->printer;
    enum status status;

    do {
        status = printer->ops->open ? printer->ops->open(printer, queue) : OK;
        if (queue->hold_interrupted && printer->ops->state(printer) != PRINTER_READY)
            status = ERR_WOULD_WAIT;
        TRY(bear_with(station, status, clock_now() + PATIENCE));
    } while (status != OK);
    return OK;
}

static void print(struct station *station, struct spool *spool)
{
    const struct queue_config *queue = &queue_of(spool)->config;
    struct outlet outlet = {{.write = sink_write, .drain = sink_drain, .commit = sink_commit},
                            station};

    spool_hold(spool);
    schedule_remove(spool);
    spool->entry.state = SPOOL_PRINT;
    station->spool = spool;
    if (open_printer(station, queue) == OK)
        output_spool(&spooler->store, spool, queue, &outlet.sink);
    station->spool = NULL;

    bool again = !spool->deleted && spool->entry.state == SPOOL_READY;

    if (again)
        schedule_add(&spooler->schedule, spool);
    spool_release(&spooler->store, spool);
    commit_within(DELETE_DELAY);
    if (again)
        task_sleep(PATIENCE); /* memory was short */
}

/* Among all queues that lead to the printer it has taken; without one, among its own queues. */
static struct spool *next_spool(const struct station *station, unsigned begun)
{
    uint8_t groups[QUEUES_MAX];
    size_t count = 0;

    for (size_t i = 0; i < spooler->queue_count; i++) {
        const struct queue *queue = &spooler->queues[i];

        if (station->printer ? printer_find(queue->config.device) == station->printer
                             : queue->station == station)
            groups[count++] = queue->group;
    }
    return schedule_next(&spooler->schedule, groups, count, begun);
}

static const struct station *station_using(const struct printer *printer)
{
    for (size_t i = 0; i < spooler->station_count; i++) {
        if (spooler->stations[i].printer == printer)
            return &spooler->stations[i];
    }
    return NULL;
}

static void serve(struct station *station, struct printer *printer)
{
    unsigned begun = GROUPS;

    station->printer = printer;
    for (struct spool *spool; !is_retired() && (spool = next_spool(station, begun));) {
        begun = spool->entry.group;
        print(station, spool);
    }
    station->printer = NULL;
    for (size_t i = 0; is_retired() && i < spooler->station_count; i++)
        event_raise(&spooler->stations[i].work); /* a successor may be waiting for this printer */
}

static void run_station(void *argument)
{
    struct station *station = argument;

    while (!is_retired()) {
        struct printer *printer = printer_find(station->device);

        if (!station->printer && !next_spool(station, GROUPS))
            event_wait(&station->work, FOREVER);
        else if (!printer || station->printer || station_using(printer))
            event_wait(&station->work, clock_now() + PATIENCE);
        else
            serve(station, printer);
    }
    event_raise(&station->work); /* the wake-up may have been meant for its successor */
}

static struct station *station_for(const char *device)
{
    for (size_t i = 0; i < spooler->station_count; i++) {
        if (strcmp(spooler->stations[i].device, device) == 0)
            return &spooler->stations[i];
    }
    spooler->stations[spooler->station_count] = (struct station){.device = device};
    return &spooler->stations[spooler->station_count++];
}

void stations_plan(void)
{
    for (size_t i = 0; i < spooler->queue_count; i++)
        spooler->queues[i].station = station_for(spooler->queues[i].config.device);
}

enum status stations_start(void)
{
    for (size_t i = 0; i < spooler->station_count; i++)
        TRY(spool_task_start("SPOOL output", PRIORITY_STATION, run_station, &spooler->stations[i]));
    return OK;
}

void station_wake(const struct spool *spool)
{
    const struct queue *queue = queue_of(spool);

    if (queue)
        event_raise(&queue->station->work);
}

const char *station_state(const struct queue *queue)
{
    struct printer *printer = printer_find(queue->config.device);

    if (!printer)
        return "printer absent";
    switch (printer->ops->state(printer)) {
    case PRINTER_OFF_LINE:
        return "off line";
    case PRINTER_NO_PAPER:
        return "out of paper";
    case PRINTER_FAULT:
        return "printer fault";
    default:
        return station_using(printer) ? "printing" : "idle";
    }
}
