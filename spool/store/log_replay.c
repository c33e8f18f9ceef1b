/* Reads the catalog's log after a start, and tells its torn end from damage.
 *
 * A missing page is the end of the log unless something shows that it had been flushed: the
 * header, for the snapshot, or any page of a later batch. */
#include <string.h>

#include "lib/checksum.h"
#include "spool/store/log.h"

struct scan {
    struct log *log;
    struct replay *replay;
    uint64_t end;     /* of the blocks that may hold pages */
    uint64_t flushed; /* every page before this position is known to have been flushed */
    uint64_t first;   /* the blocks that log->run holds */
    uint64_t count;
};

/* A block that cannot be read counts as damaged, but a log with no readable header block could be
 * the newer one, and going on without it would lose jobs. */
static enum status read_headers(struct log *log, unsigned area, struct log_header *headers)
{
    struct disc *disc = log->areas[area];
    unsigned unreadable = 0;

    for (uint64_t block = 0; block < LOG_FIRST && block < disc->blocks; block++) {
        if (disc_read(disc, block, 1, log->run) != OK)
            unreadable++;
        else if (checksum_holds(log->run, sizeof *headers, STORE_MAGIC))
            memcpy(&headers[block], log->run, sizeof *headers);
    }
    return unreadable == LOG_FIRST ? ERR_IO : OK;
}

static enum status choose_log(struct log *log, struct replay *replay)
{
    for (unsigned area = 0; area < 2; area++) {
        struct log_header headers[LOG_FIRST] = {0};

        TRY(read_headers(log, area, headers));
        for (size_t i = 0; i < LOG_FIRST; i++) {
            if (headers[i].version > STORE_VERSION)
                return ERR_VERSION;
            if (headers[i].generation > log->header.generation) {
                log->header = headers[i];
                log->current = area;
                replay->frail = headers[0].checksum != headers[1].checksum;
            }
        }
    }
    return OK;
}

static const struct log_block *block_at(struct scan *scan, uint64_t position)
{
    struct log *log = scan->log;

    if (position - scan->first >= scan->count) {
        scan->first = position;
        scan->count = MIN(LOG_RUN, scan->end - position);
        if (disc_read(log->target, position, scan->count, log->run) != OK) {
            for (size_t i = 0; i < scan->count; i++) {
                if (disc_read(log->target, position + i, 1, &log->run[i]) != OK)
                    memset(&log->run[i], 0, BLOCK_SIZE);
            }
        }
    }
    return &log->run[position - scan->first];
}

static bool holds(const struct log *log, const struct log_page *page, uint64_t position)
{
    return page->batch >= LOG_FIRST && page->batch <= position && page->used <= PAGE_ROOM &&
           checksum_holds(page, PAGE_HEAD_SIZE + page->used, checksum_seed(log->salt, position));
}

/* A torn batch leaves sealed pages beyond the end, where a later start then appends. They neither
 * begin a batch nor continue one of that start. */
static bool comes_next(const struct scan *scan, const struct log_page *page)
{
    const struct log *log = scan->log;

    if (!holds(log, page, log->position))
        return false;
    return log->position < scan->flushed || page->batch == log->position ||
           (page->batch == log->last.batch && page->incarnation == log->last.incarnation);
}

static const struct log_page *next_page(struct scan *scan)
{
    const struct log *log = scan->log;
    const struct log_block *block = block_at(scan, log->position);

    if (comes_next(scan, &block->own)) {
        if (log->position > LOG_FIRST && (block->before.checksum != log->last.checksum ||
                                          !holds(log, &block->before, log->position - 1)))
            scan->replay->frail = true;
        return &block->own;
    }
    if (log->position + 1 == scan->end)
        return NULL;
    block = block_at(scan, log->position + 1);
    if (!comes_next(scan, &block->before))
        return NULL;
    scan->replay->frail = true;
    return &block->before;
}

static bool was_flushed(struct scan *scan, uint64_t missing)
{
    for (uint64_t at = missing + 1; at < scan->end && scan->flushed <= missing; at++) {
        const struct log_page *page = &block_at(scan, at)->own;

        if (page->batch > missing && holds(scan->log, page, at))
            scan->flushed = page->batch;
    }
    return missing < scan->flushed;
}

static enum status apply_page(struct replay *replay, const struct log_page *page)
{
    enum status result = OK;

    replay->batch = page->batch;
    for (size_t at = 0; at + sizeof(struct record_head) <= page->used;) {
        const struct record_head *head = (const struct record_head *)(page->records + at);

        at += sizeof *head + round_up(head->size, 8);
        if (at > page->used)
            return ERR_DAMAGED;

        enum status status = replay->apply(replay, head->type, head + 1, head->size);

        if (status == ERR_DAMAGED)
            result = status;
        else if (status != OK)
            return status;
    }
    return result;
}

enum status log_replay(struct log *log, struct replay *replay)
{
    TRY(choose_log(log, replay));
    log->target = log->areas[log->current];
    log->salt = log->header.salt;
    log->limit = log->header.limit;

    struct scan scan = {
        .log = log,
        .replay = replay,
        .end = MIN(log->limit, log->target->blocks),
        .flushed = log->header.snapshot_end,
    };

    for (log->position = LOG_FIRST; log->position < scan.end; log->position++) {
        const struct log_page *page = next_page(&scan);
        enum status status = ERR_DAMAGED;

        if (page) {
            log->last = *page;
            status = apply_page(replay, page);
        } else if (!was_flushed(&scan, log->position)) {
            break;
        }
        if (status == ERR_DAMAGED)
            replay->lost++;
        else if (status != OK)
            return status;
    }
    if (log->position < scan.flushed)
        replay->lost += scan.flushed - log->position;
    return OK;
}
