/* Writes the catalog's log: see log.h. */
#include "spool/store/log.h"

#include <string.h>

#include "lib/checksum.h"

#define SMALL_RECORD 256
#define SLACK_BLOCKS 256

static size_t stored_size(size_t size)
{
    return sizeof(struct record_head) + round_up(size, 8);
}

/* What a page leaves unused is less than the record that opens the next. log_blocks_for() allows
 * for a small one on every page, and a large one pays for itself by counting twice. */
uint64_t log_weight(size_t size)
{
    size_t stored = stored_size(size);

    return stored > SMALL_RECORD ? 2 * stored : stored;
}

uint64_t log_blocks_for(uint64_t weight)
{
    uint64_t pages = weight / (PAGE_ROOM - SMALL_RECORD) + 1;

    return LOG_FIRST + pages + 1; /* and the seal */
}

uint64_t log_limit_for(uint64_t snapshot_blocks)
{
    return 2 * snapshot_blocks + SLACK_BLOCKS;
}

static struct log_page *open_page(struct log *log)
{
    return &log->run[log->buffered].own;
}

static enum status begin_page(struct log *log)
{
    struct log_block *block = &log->run[log->buffered];

    if (log->position >= MIN(log->limit, log->target->blocks))
        return ERR_DISC_FULL;
    memset(&block->own, 0, sizeof block->own);
    block->own.incarnation = log->incarnation;
    block->own.batch = log->batch;
    block->before = log->last;
    return OK;
}

static enum status write_run(struct log *log)
{
    size_t count = log->buffered;

    log->buffered = 0;
    return disc_write(log->target, log->position - count, count, log->run);
}

static enum status end_page(struct log *log)
{
    struct log_page *page = open_page(log);

    checksum_seal(page, PAGE_HEAD_SIZE + page->used, checksum_seed(log->salt, log->position));
    log->last = *page;
    log->position++;
    log->buffered++;
    return log->buffered == LOG_RUN ? write_run(log) : OK;
}

static enum status turn_page(struct log *log)
{
    TRY(end_page(log));
    return begin_page(log);
}

enum status log_begin_batch(struct log *log)
{
    log->batch = log->position;
    log->buffered = 0;
    return begin_page(log);
}

enum status log_add(struct log *log, enum record_type type, size_t size, void **body)
{
    ASSERT(stored_size(size) <= PAGE_ROOM);
    if (open_page(log)->used + stored_size(size) > PAGE_ROOM)
        TRY(turn_page(log));

    struct log_page *page = open_page(log);
    struct record_head *head = (struct record_head *)(page->records + page->used);

    *head = (struct record_head){.type = type, .size = size};
    *body = head + 1;
    page->used += stored_size(size);
    return OK;
}

enum status log_end_batch(struct log *log)
{
    TRY(end_page(log));
    return write_run(log);
}

enum status log_begin_snapshot(struct log *log, uint64_t salt)
{
    log->target = log->areas[!log->current];
    log->salt = salt;
    log->limit = UINT64_MAX;
    log->position = LOG_FIRST;
    memset(&log->last, 0, sizeof log->last);
    return log_begin_batch(log);
}

enum status log_end_snapshot(struct log *log)
{
    if (open_page(log)->used > 0)
        TRY(turn_page(log));
    return log_end_batch(log);
}

static enum status write_both_headers(struct log *log, unsigned area,
                                      const struct log_header *header)
{
    memset(log->run, 0, LOG_FIRST * BLOCK_SIZE);
    for (size_t i = 0; i < LOG_FIRST; i++)
        memcpy(&log->run[i], header, sizeof *header);
    return disc_write(log->areas[area], 0, LOG_FIRST, log->run);
}

enum status log_write_header(struct log *log, uint64_t next_job, struct log_header *header)
{
    *header = (struct log_header){
        .version = STORE_VERSION,
        .generation = log->header.generation + 1,
        .salt = log->salt,
        .next_job = next_job,
        .snapshot_end = log->position - 1, /* the seal has no copy yet, and holds nothing */
        .limit = log_limit_for(log->position),
    };
    checksum_seal(header, sizeof *header, STORE_MAGIC);
    return write_both_headers(log, !log->current, header);
}

void log_switch(struct log *log, const struct log_header *header)
{
    log->current = !log->current;
    log->header = *header;
    log->limit = header->limit;
}

enum status log_wipe_header(struct log *log, unsigned area)
{
    return write_both_headers(log, area, &(struct log_header){0});
}

bool log_is_sealed(const struct log *log)
{
    return log->last.used == 0;
}
