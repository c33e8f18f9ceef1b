/* SSR group 60, and the channel that a job is written to. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/channel.h"
#include "kernel/rex/task.h"
#include "kernel/ssr/ssr.h"
#include "lib/text.h"
#include "spool/spooler.h"
#include "spool/store/writer.h"

#define GIVEN_TEXT_SIZE  2048 /* a label's text may be this long, and is then cut to its field */
#define SYSTEM_PRIVILEGE 3
#define JOB_CHANNEL      0x4c4f4f5053 /* "SPOOL" */

struct spool_channel {
    struct channel channel;
    struct writer writer;
    bool cleared; /* during its commit, which therefore frees it */
};

static struct spool_channel *from_channel(struct channel *channel)
{
    return OWNER_OF(channel, struct spool_channel, channel);
}

static void free_channel(struct spool_channel *job)
{
    writer_release(&job->writer);
    free(job);
}

static void job_settled(struct writer *writer)
{
    struct spool_channel *job = OWNER_OF(writer, struct spool_channel, writer);

    if (writer->status == OK) {
        schedule_add(&spooler->schedule, writer->spool);
        station_wake(writer->spool);
    }
    if (job->cleared)
        free_channel(job);
    else
        event_raise(job->channel.changed);
}

static enum status job_write(struct channel *channel, const void *data, size_t length, size_t *done)
{
    TRY(writer_write(&from_channel(channel)->writer, data, length));
    *done = length;
    return OK;
}

static enum status job_close(struct channel *channel)
{
    struct spool_channel *job = from_channel(channel);
    enum status status = job->writer.status;

    if (job->writer.phase == WRITER_OPEN) {
        status = writer_close(&job->writer);
        if (status == OK)
            commit_within(0);
    }
    if (job->writer.phase == WRITER_CLOSING)
        return ERR_WOULD_WAIT;
    free_channel(job);
    return status;
}

static void job_clear(struct channel *channel)
{
    struct spool_channel *job = from_channel(channel);

    if (job->writer.phase == WRITER_CLOSING)
        job->cleared = true;
    else
        free_channel(job);
}

static unsigned job_ready(struct channel *channel)
{
    enum writer_phase phase = from_channel(channel)->writer.phase;

    if (phase == WRITER_OPEN)
        return READY_WRITE;
    return phase == WRITER_SETTLED ? READY_CLOSE : 0;
}

static const struct channel_ops job_ops = {
    .kind = JOB_CHANNEL,
    .write = job_write,
    .close = job_close,
    .clear = job_clear,
    .ready = job_ready,
};

static enum status find_writer(struct call *call, uint64_t number, struct writer **writer)
{
    struct channel *channel;

    TRY(channel_find(call->run, number, &job_ops, &channel));
    *writer = &from_channel(channel)->writer;
    return (*writer)->phase == WRITER_OPEN ? OK : ERR_NOT_OPEN;
}

enum status job_open(const struct queue *queue, const char *owner, const char *title,
                     struct channel **opened, uint64_t *number)
{
    struct spool_channel *job = calloc(1, sizeof *job);
    struct spool_label label = {0};

    if (!job || writer_open(&job->writer, &spooler->store, queue->group) != OK) {
        free(job);
        return ERR_NO_MEMORY;
    }
    text_copy(label.owner, sizeof label.owner, owner);
    text_copy(label.title, sizeof label.title, title ? title : "");
    if (spool_set_label(job->writer.spool, &label) != OK) {
        free_channel(job);
        return ERR_NO_MEMORY;
    }
    job->channel.ops = &job_ops;
    job->writer.settled = job_settled;
    *opened = &job->channel;
    *number = job->writer.spool->entry.job;
    return OK;
}

static enum status spool_create(struct call *call)
{
    char name[QUEUE_NAME_SIZE];
    enum status status = user_text(call, call->block.spool_create.queue, name, sizeof name);
    const struct queue *queue = status == OK ? queue_named(name) : NULL;
    struct channel *channel;

    if (!queue)
        return status == ERR_AREA ? status : ERR_NO_QUEUE;
    TRY(job_open(queue, caller_account(call), NULL, &channel, &call->rq));
    return channel_open(call->run, channel, &call->ra);
}

/* An address of 0, or an empty text, leaves the field as it is. */
static enum status take_text(struct call *call, uint64_t address, char *field, size_t size)
{
    char text[GIVEN_TEXT_SIZE];

    if (address == 0)
        return OK;
    TRY(user_text(call, address, text, sizeof text));
    if (text[0])
        text_copy_printable(field, size, text, strlen(text));
    return OK;
}

static enum status spool_describe(struct call *call)
{
    const struct ssr_spool_describe *block = &call->block.spool_describe;
    struct writer *writer;
    struct spool_label label;

    TRY(find_writer(call, block->channel, &writer));
    spool_get_label(writer->spool, &label);
    TRY(take_text(call, block->title, label.title, sizeof label.title));
    TRY(take_text(call, block->owner, label.owner, sizeof label.owner));
    TRY(take_text(call, block->origin, label.origin, sizeof label.origin));
    if (caller_privilege(call) < SYSTEM_PRIVILEGE &&
        !text_equal_blind(label.owner, caller_account(call)))
        return ERR_PRIVILEGE;
    return spool_set_label(writer->spool, &label);
}

static enum status spool_end_file(struct call *call)
{
    struct writer *writer;

    TRY(find_writer(call, call->block.spool_end_file.channel, &writer));
    return writer_end_file(writer, &call->ra);
}

static enum status spool_order(struct call *call)
{
    const struct ssr_spool_order *block = &call->block.spool_order;
    struct writer *writer;
    const void *files;

    TRY(find_writer(call, block->channel, &writer));
    TRY(user_readable(call, block->area, block->length, &files));
    return writer_order(writer, files, block->length);
}

static enum status next_spool(struct call *call)
{
    const struct ssr_next_spool *block = &call->block.next_spool;
    const struct spool *spool = jobs_after(&spooler->store.jobs, block->job);
    struct spool_info info;

    if (!spool)
        return ERR_END;
    spool_get_info(&spooler->store, spool, &info);
    return user_result(call, block->area, block->length, &info, sizeof info);
}

static enum status queue_info(struct call *call)
{
    const struct ssr_queue_info *block = &call->block.queue_info;

    if (block->index >= spooler->queue_count)
        return ERR_END;

    const struct queue *queue = &spooler->queues[block->index];
    struct queue_info info = {.group = queue->group, .port = queue->config.port};

    text_copy(info.name, sizeof info.name, queue->config.name);
    text_copy(info.device, sizeof info.device, queue->config.device);
    text_copy(info.state, sizeof info.state, station_state(queue));
    return user_result(call, block->area, block->length, &info, sizeof info);
}

static enum status spool_totals(struct call *call)
{
    const struct ssr_spool_totals *block = &call->block.spool_totals;
    struct spool_totals totals = {
        .blocks = spooler->store.space.blocks,
        .free_blocks = spooler->store.space.free,
        .spools = spooler->store.jobs.count,
    };

    return user_result(call, block->area, block->length, &totals, sizeof totals);
}

static enum status spool_kill(struct call *call)
{
    struct spool *spool = jobs_find(&spooler->store.jobs, call->block.spool_kill.job);

    if (!spool)
        return ERR_NO_SPOOL;
    spool_delete(&spooler->store, spool);
    return commit_now();
}

static enum status spool_continue(struct call *call)
{
    struct spool *spool = jobs_find(&spooler->store.jobs, call->block.spool_continue.job);

    if (!spool)
        return ERR_NO_SPOOL;
    if (spool->entry.state != SPOOL_STOPPED)
        return ERR_NOT_STOPPED;
    schedule_continue(&spooler->schedule, &spooler->store, spool);
    station_wake(spool);
    return commit_now();
}

enum status spool_entry(struct call *call)
{
    static const struct ssr_handler handlers[] = {
        {SSR_spool_create, spool_create},     {SSR_spool_describe, spool_describe},
        {SSR_spool_end_file, spool_end_file}, {SSR_spool_order, spool_order},
        {SSR_next_spool, next_spool},         {SSR_queue_info, queue_info},
        {SSR_spool_totals, spool_totals},     {SSR_spool_kill, spool_kill},
        {SSR_spool_continue, spool_continue},
    };

    for (size_t i = 0; i < COUNT_OF(handlers); i++) {
        if (handlers[i].code == call->code)
            return handlers[i].handle(call);
    }
    return ERR_UNSUPPORTED;
}
