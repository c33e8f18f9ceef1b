/* SSR groups 50, 51 and 55: run control, memory and control information. */
#include <string.h>

#include "kernel/port/port.h"
#include "kernel/rex/partition.h"
#include "kernel/rex/run.h"
#include "kernel/rex/space.h"
#include "kernel/ssr/ssr.h"

#define WORD           sizeof(uint64_t)
#define KEEP_CALLER    2
#define REPLACE_CALLER 3
#define QUIET          2
#define LOGGED         3

static enum status check_info(struct call *call, uint64_t area, const uint64_t *words,
                              const void **info)
{
    if (*words > SSR_INFO_WORDS)
        return bad_field(call, words);
    if (area % WORD)
        return ERR_AREA_ALIGN;
    return user_readable(call, area, *words * WORD, info);
}

static void set_info(struct pcb *port, const void *info, size_t words)
{
    memcpy(port->info, info, words * WORD);
    port->info_words = words;
    port->has_info = true;
}

static enum status ssr_start_run(struct call *call)
{
    const struct ssr_start_run *block = &call->block.start_run;
    struct pcb *port = call->run->port;
    char name[LU_NAME_SIZE] = {0};
    const void *info = "";
    struct run *child;

    if (block->k != KEEP_CALLER && block->k != REPLACE_CALLER)
        return bad_field(call, &block->k);
    if (block->s != QUIET && block->s != LOGGED)
        return bad_field(call, &block->s);
    memcpy(name, &block->on, sizeof block->on);
    if (!block->on)
        TRY(user_text(call, block->name, name, sizeof name));
    TRY(check_info(call, block->area, &block->words, &info));
    TRY(run_create(port, name, &child));

    set_info(port, info, block->words);
    child->is_logged = block->s == LOGGED;
    if (block->k == KEEP_CALLER)
        return run_execute(child, &call->rq);
    call->run->successor = child;
    run_end(call->run, OK, 0);
    return OK;
}

static enum status ssr_fail_run(struct call *call)
{
    run_end(call->run, ERR_CHILD_FAILED, call->block.fail_run.f);
    return OK;
}

static enum status ssr_set_vectors(struct call *call)
{
    const struct ssr_set_vectors *block = &call->block.set_vectors;

    if (block->escape >= USER_END)
        return bad_field(call, &block->escape);
    if (block->control_c >= USER_END)
        return bad_field(call, &block->control_c);
    call->run->vectors[BREAK_ESCAPE] = block->escape;
    call->run->vectors[BREAK_CONTROL_C] = block->control_c;
    call->run->is_in_vector = false;
    return OK;
}

static enum status ssr_resume(struct call *call)
{
    struct run *run = call->run;

    if (!run->is_in_vector)
        return ERR_NOT_ALLOWED;
    run_resume(run);
    call->has_set_frame = true;
    return OK;
}

static uint64_t page_address(uint64_t number)
{
    return SSR_PAGE_WINDOW + number * SSR_PAGE_SIZE;
}

static void drop_pages(struct run *run, uint64_t start, uint64_t end)
{
    for (uint64_t at = start; at < end; at += PAGE_SIZE)
        run_drop_page(run, at);
}

static enum status ssr_take_pages(struct call *call)
{
    const struct ssr_take_pages *block = &call->block.take_pages;
    uint64_t start = page_address(block->first);
    uint64_t end = page_address(block->first + block->count);
    uint64_t available = partition_room(call->run->port) / SSR_PAGE_SIZE;
    void *page;

    if (!range_fits(block->first, block->count, RUN_DATA_PAGES))
        return ERR_ADDRESS_SPACE;
    for (uint64_t at = start; at < end; at += SSR_PAGE_SIZE) {
        if (space_allows(call->run->space, at, 1, 0)) {
            call->rq = at;
            return ERR_PAGE_HELD;
        }
    }
    for (uint64_t at = start; at < end; at += PAGE_SIZE) {
        if (block->count > available || run_add_page(call->run, at, PAGE_WRITE, &page) != OK) {
            drop_pages(call->run, start, at);
            call->rq = available;
            return ERR_TOO_MANY_PAGES;
        }
    }
    return OK;
}

/* As in the manual, the pages before a missing one stay freed. */
static enum status ssr_free_pages(struct call *call)
{
    const struct ssr_free_pages *block = &call->block.free_pages;

    if (!range_fits(block->first, block->count, RUN_DATA_PAGES))
        return ERR_ADDRESS_SPACE;
    for (uint64_t number = block->first; number < block->first + block->count; number++) {
        if (!space_allows(call->run->space, page_address(number), 1, 0)) {
            call->rq = page_address(number);
            return ERR_PAGE_NOT_HELD;
        }
        drop_pages(call->run, page_address(number), page_address(number + 1));
    }
    return OK;
}

static enum status ssr_store_info(struct call *call)
{
    const struct ssr_store_info *block = &call->block.store_info;
    const void *info = "";

    TRY(check_info(call, block->area, &block->words, &info));
    if (call->run->port->has_info)
        return ERR_INFO_UNREAD;
    set_info(call->run->port, info, block->words);
    return OK;
}

static enum status ssr_read_info(struct call *call)
{
    const struct ssr_read_info *block = &call->block.read_info;
    struct pcb *port = call->run->port;
    size_t size = port->info_words * WORD;

    if (block->area % WORD)
        return ERR_AREA_ALIGN;
    if (!port->has_info)
        return ERR_NO_INFO;
    if (block->words < port->info_words) {
        call->rq = port->info_words;
        return ERR_AREA_SMALL;
    }
    TRY(user_result(call, block->area, size, port->info, size));
    call->ra = port->info_words;
    port->has_info = false;
    return OK;
}

SSR_HANDLER(start_run);
SSR_HANDLER(fail_run);
SSR_HANDLER(take_pages);
SSR_HANDLER(free_pages);
SSR_HANDLER(store_info);
SSR_HANDLER(read_info);
SSR_HANDLER(set_vectors);
SSR_HANDLER(resume);
