/* The device $LPT: a printer as a file. What is written to it becomes one job when it is closed.
 *
 * $LPT is the first queue, $LPT1 the second, and $LPT.NAME the one of that name. Each is open on
 * one channel at most; jobs from elsewhere still come in meanwhile. */
#include "kernel/iocs/devices.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/task.h"
#include "lib/text.h"
#include "spool/spooler.h"

#define TAB_WIDTH 8

static struct prcb *prcb_of(struct channel *channel)
{
    return OWNER_OF(channel, struct prcb, channel);
}

/* Follows the print head over one byte. True if that has filled the form. */
static bool advance(struct prcb *prcb, uint8_t byte)
{
    bool starts_character = byte >= ' ' && byte != 0x7f && (byte & 0xc0) != 0x80;

    if (byte == '\n' || byte == '\r' || byte == '\f')
        prcb->column = 0;
    else if (byte == '\t')
        prcb->column = round_up(prcb->column + 1, TAB_WIDTH);
    else
        prcb->column += starts_character;
    if (byte == '\f')
        prcb->line = 0;
    return byte == '\n' && ++prcb->line == prcb->form_height;
}

static enum status pass_on(struct prcb *prcb, const void *data, size_t length)
{
    prcb->has_text |= length > 0;
    return prcb->job->ops->write(prcb->job, data, length, &length);
}

/* The text's own form feed at the end of a full form would leave a blank one. */
static enum status lpt_write(struct channel *channel, const void *data, size_t length, size_t *done)
{
    struct prcb *prcb = prcb_of(channel);
    const uint8_t *bytes = data;
    size_t start = 0;

    for (size_t i = 0; i < length; i++) {
        start += prcb->has_fed && bytes[i] == '\f';
        prcb->has_fed = advance(prcb, bytes[i]);
        if (prcb->has_fed) {
            TRY(pass_on(prcb, bytes + start, i + 1 - start));
            TRY(pass_on(prcb, "\f", 1));
            prcb->line = 0;
            start = i + 1;
        }
    }
    *done = length;
    return pass_on(prcb, bytes + start, length - start);
}

static void lpt_clear(struct channel *channel)
{
    struct prcb *prcb = prcb_of(channel);

    prcb->job->ops->clear(prcb->job);
    *prcb = (struct prcb){0};
}

static enum status lpt_close(struct channel *channel)
{
    struct prcb *prcb = prcb_of(channel);
    enum status status;

    if (!prcb->has_text) {
        lpt_clear(channel);
        return OK;
    }
    while ((status = prcb->job->ops->close(prcb->job)) == ERR_WOULD_WAIT)
        event_wait(&prcb->settled, FOREVER);
    *prcb = (struct prcb){0};
    return status;
}

static void lpt_describe(struct channel *channel, struct channel_info *info)
{
    const struct prcb *prcb = prcb_of(channel);

    info->form_height = prcb->form_height;
    info->line = prcb->line;
    info->column = prcb->column;
}

static const struct queue *queue_for(const char *suffix)
{
    uint64_t number = 0;

    if (suffix[0] == '.')
        return queue_named(suffix + 1);
    if (suffix[0] && !text_to_number(suffix, QUEUES_MAX, &number))
        return NULL;
    return number < spooler->queue_count ? &spooler->queues[number] : NULL;
}

static enum status lpt_open(const struct device_request *request, struct channel **opened)
{
    static const struct channel_ops ops = {
        .write = lpt_write,
        .close = lpt_close,
        .clear = lpt_clear,
        .describe = lpt_describe,
    };
    const struct queue *queue = queue_for(request->suffix);
    struct channel *job;
    uint64_t number;

    if (!queue)
        return ERR_NO_QUEUE;

    struct prcb *prcb = &spooler->prcbs[queue - spooler->queues];

    if (prcb->job)
        return ERR_BUSY;
    TRY(job_open(queue, request->owner, request->title, &job, &number));
    prcb->job = job;
    prcb->job->changed = &prcb->settled;
    prcb->channel.ops = &ops;
    prcb->form_height = request->form_height;
    *opened = &prcb->channel;
    return OK;
}

void lpt_attach(void)
{
    static struct device_driver driver = {
        .name = "$LPT",
        .open = lpt_open,
    };

    device_attach(&driver);
}
