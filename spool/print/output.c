/* Prints a spool: see output.h.
 *
 * Before the first byte of a page is sent, the page before has left the machine and the checkpoint
 * that says so is on the card. So a cut skips nothing and repeats at most one page. The checkpoint
 * holds only a page number: output resumes by reading the file again and discarding up to it. */
#include "spool/print/output.h"

#include <stdlib.h>

#include "spool/print/convert.h"
#include "spool/print/pages.h"
#include "spool/store/reader.h"

#define NO_PAGE UINT64_MAX

struct output {
    struct store *store;
    struct spool *spool;
    const struct queue_config *queue;
    struct sink *sink;
    struct reader reader;
    struct progress at;  /* of the next byte */
    uint64_t first_page; /* of this step, to be printed */
    bool step_has_bytes;
    struct pager pager;
    struct converter converter;
    uint8_t converted[CONVERTED_MOST(DATA_ROOM)];
};

static bool is_text_queue(const struct output *output)
{
    return output->queue->format == FORMAT_TEXT;
}

/* NULL after the last step. */
static const struct play *play_of(const struct spool *spool, uint64_t step)
{
    uint64_t steps_in_copy = 0;

    for (size_t i = 0; i < spool->entry.play_count; i++)
        steps_in_copy += spool->plays[i].repeats;
    if (steps_in_copy == 0 || step / steps_in_copy >= spool->entry.copies)
        return NULL;

    const struct play *play = spool->plays;

    for (step %= steps_in_copy; step >= play->repeats; play++)
        step -= play->repeats;
    return play;
}

/* That a step is opaque is worth a flush only where it would hold the job. */
static enum status save_progress(struct output *output)
{
    struct progress *saved = &output->spool->entry.read;
    struct progress now = output->at;

    now.opaque = now.opaque && output->queue->hold_interrupted;
    if (now.step == saved->step && now.page == saved->page && now.opaque == saved->opaque)
        return OK;
    TRY(output->sink->drain(output->sink));
    *saved = now;
    spool_stage(output->store, output->spool);
    return output->sink->commit(output->sink);
}

static enum status send(struct output *output, const uint8_t *bytes, size_t length)
{
    if (output->at.page < output->first_page)
        return OK;
    TRY(save_progress(output));
    if (is_text_queue(output)) {
        length = convert(&output->converter, bytes, length, output->converted);
        bytes = output->converted;
    }
    return output->sink->write(output->sink, bytes, length);
}

/* A character that is left unfinished belongs to the file that ends. */
static enum status send_rest(struct output *output)
{
    size_t length = convert_end(&output->converter, output->converted);

    return length > 0 ? output->sink->write(output->sink, output->converted, length) : OK;
}

static bool turns_opaque(const struct output *output, const uint8_t *bytes, size_t length)
{
    if (is_text_queue(output) || output->at.opaque)
        return false;
    return !is_plain_text(bytes, length) ||
           (!output->step_has_bytes && has_language_signature(bytes, length));
}

static enum status print_block(struct output *output, const uint8_t *bytes, size_t length)
{
    if (turns_opaque(output, bytes, length)) {
        output->at.opaque = true;
        output->at.page = 0;
        if (output->first_page != NO_PAGE)
            output->first_page = 0;
    }
    output->step_has_bytes = true;
    if (output->at.opaque)
        return send(output, bytes, length);
    while (length > 0) {
        size_t part = pager_take(&output->pager, bytes, length);

        if (part == 0) {
            pager_turn(&output->pager);
            output->at.page++;
            continue;
        }
        TRY(send(output, bytes, part));
        bytes += part;
        length -= part;
    }
    return OK;
}

/* Goes through one step and counts its pages. With NO_PAGE it prints nothing. */
static enum status print_step(struct output *output, uint64_t first_page, uint64_t *pages)
{
    const struct play *play = play_of(output->spool, output->at.step);
    const uint8_t *bytes;
    size_t length;
    enum status status;

    output->at.page = 0;
    output->at.opaque = false;
    output->first_page = first_page;
    output->step_has_bytes = false;
    output->pager = (struct pager){.lines = is_text_queue(output) ? output->queue->lines : 0};
    output->converter = (struct converter){.codepage = codepage_find(output->queue->codepage)};
    reader_seek(&output->reader, play->first, play->blocks);
    while ((status = reader_next(&output->reader, &bytes, &length)) == OK)
        TRY(print_block(output, bytes, length));
    if (status != ERR_END)
        return status;
    *pages = output->at.page + output->step_has_bytes;
    return send_rest(output);
}

/* The printer's own buffer may have held pages of earlier files too. */
static enum status find_start(struct output *output, uint64_t *first_page)
{
    const struct progress *saved = &output->spool->entry.read;
    uint64_t back = output->queue->rewind;
    uint64_t page = saved->page;

    output->at = *saved;
    output->at.paging = is_text_queue(output) ? 1 + output->queue->lines : 0;
    if (output->at.paging != saved->paging)
        page = 0; /* the queue has changed, and the number means another page now */
    while (back > page && output->at.step > 0 && play_of(output->spool, output->at.step - 1)) {
        back -= page;
        output->at.step--;
        TRY(print_step(output, NO_PAGE, &page));
        output->at.pages_before -= MIN(page, output->at.pages_before);
    }
    *first_page = page - MIN(back, page);
    return OK;
}

static enum status print_all(struct output *output)
{
    uint64_t first_page;
    uint64_t pages;

    TRY(find_start(output, &first_page));
    for (; play_of(output->spool, output->at.step); output->at.step++) {
        TRY(print_step(output, first_page, &pages));
        output->at.pages_before += pages;
        first_page = 0;
    }
    return output->sink->drain(output->sink);
}

static void conclude(struct store *store, struct spool *spool, enum status status)
{
    if (status == OK || spool->deleted) {
        spool_delete(store, spool);
    } else if (status == ERR_DAMAGED) {
        spool_stop(store, spool, STOP_DAMAGED);
    } else if (status == ERR_IO || status == ERR_NO_ANSWER) {
        spool_stop(store, spool, STOP_UNREADABLE);
    } else {
        spool->entry.state = SPOOL_READY;
    }
}

enum status output_spool(struct store *store, struct spool *spool, const struct queue_config *queue,
                         struct sink *sink)
{
    struct output *output = malloc(sizeof *output);
    enum status status = output ? reader_open(&output->reader, store, spool) : ERR_NO_MEMORY;

    if (status == OK) {
        output->store = store;
        output->spool = spool;
        output->queue = queue;
        output->sink = sink;
        spool->entry.state = SPOOL_PRINT;
        status = print_all(output);
        reader_close(&output->reader);
    }
    free(output);
    conclude(store, spool, status);
    return status;
}
