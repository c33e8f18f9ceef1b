/* Carries out an SSR in the manual's convention, and checks the caller's addresses.
 *
 * The block is copied first, so that a handler sees one state of it. Success continues behind the
 * call. Failure continues at FA, with the return address and the key in RA. A call that does not
 * exist, is barred, or has a block or FA out of reach cannot fail that way, and is a trap. */
#include <string.h>

#include "kernel/port/port.h"
#include "kernel/rex/run.h"
#include "kernel/rex/space.h"
#include "kernel/sir/subsystems.h"
#include "kernel/ssr/ssr.h"

TABLE(ssr_handlers, struct ssr_handler);

enum index {
#define X(group, number, name, ...) INDEX_##name,
    SSR_CALLS(X)
#undef X
    INDEX_NONE
};

static struct entry {
    enum ssr_access access;
    size_t block_size;
    enum status (*handle)(struct call *call);
} entries[] = {
#define X(group, number, name, access, ...) {access, sizeof(struct ssr_##name), NULL},
    SSR_CALLS(X)
#undef X
};

static struct entry svc_entry = {SSR_ANY, sizeof(struct ssr_svc), NULL};

static struct entry *entry_of(uint64_t code)
{
    switch (code) {
#define X(group, number, name, ...)                                                                \
    case SSR_##name:                                                                               \
        return &entries[INDEX_##name];
        SSR_CALLS(X)
#undef X
    default:
        return code / 256 >= SVC_GROUP_FIRST && code / 256 <= SVC_GROUP_LAST ? &svc_entry : NULL;
    }
}

void ssr_init(void)
{
    for (const struct ssr_handler *h = TABLE_FIRST(ssr_handlers); h < TABLE_END(ssr_handlers); h++)
        entry_of(h->code)->handle = h->handle;
}

enum status user_readable(struct call *call, uint64_t area, uint64_t length, const void **data)
{
    *data = (const void *)area;
    return space_allows(call->run->space, area, length, 0) ? OK : ERR_AREA;
}

enum status user_writable(struct call *call, uint64_t area, uint64_t length, void **data)
{
    *data = (void *)area;
    return space_allows(call->run->space, area, length, PAGE_WRITE) ? OK : ERR_AREA;
}

enum status user_text(struct call *call, uint64_t address, char *text, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        bool enters_page = i == 0 || (address + i) % PAGE_SIZE == 0;

        if (enters_page && !space_allows(call->run->space, address + i, 1, 0))
            return ERR_AREA;
        text[i] = *(const char *)(address + i);
        if (!text[i])
            return OK;
    }
    return ERR_PARAMETER;
}

enum status user_result(struct call *call, uint64_t area, uint64_t length, const void *result,
                        size_t size)
{
    void *data;

    TRY(user_writable(call, area, MIN(length, size), &data));
    memcpy(data, result, MIN(length, size));
    return OK;
}

enum status bad_field(struct call *call, const uint64_t *field)
{
    call->rq = frame_ssr_block(&call->run->frame) + ((char *)field - (char *)&call->block);
    return ERR_PARAMETER;
}

const char *caller_account(const struct call *call)
{
    return call->run->port->account.name;
}

unsigned caller_privilege(const struct call *call)
{
    return ACCOUNT_PRIVILEGE(call->run->port->account.number);
}

static enum status handle(const struct entry *entry, struct call *call)
{
    if (frame_ssr_block(&call->run->frame) % sizeof(uint64_t))
        return ERR_BLOCK_ALIGN;
    if (entry->access == SSR_SYSTEM && caller_privilege(call) < PRIVILEGE_SYSTEM)
        return ERR_PRIVILEGE;
    if (entry->access == SSR_MANAGER && caller_privilege(call) < PRIVILEGE_MANAGER)
        return ERR_PRIVILEGE;
    if (entry->handle)
        return entry->handle(call);
    return subsystems_call(call, entry == &svc_entry ? call->block.svc.version : 1);
}

static void finish(struct call *call, enum status status)
{
    struct frame *frame = &call->run->frame;

    if (call->run->has_ended || call->has_set_frame)
        return;
    if (status == OK) {
        frame_set_results(frame, call->ra, call->rq, call->rh);
    } else if (space_allows(call->run->space, call->block.fa, 1, PAGE_EXECUTE)) {
        frame_set_results(frame, frame->pc << 8 | status, call->rq, call->rh);
        frame->pc = call->block.fa;
    } else {
        run_trap(call->run, (struct fault){FAULT_ERROR_ADDRESS, call->block.fa});
    }
}

void ssr_dispatch(struct run *run)
{
    uint64_t code = frame_ssr_code(&run->frame);
    uint64_t address = frame_ssr_block(&run->frame);
    const struct entry *entry = entry_of(code);
    struct call call = {.run = run, .code = code};

    if (code == SSR_end_run) {
        run_end(run, OK, 0);
    } else if (!entry || (entry->access == SSR_BACKGROUND && run->port->resident)) {
        run_trap(run, (struct fault){FAULT_SSR, code});
    } else if (!space_allows(run->space, address, entry->block_size, 0)) {
        run_trap(run, (struct fault){FAULT_BLOCK, address});
    } else {
        memcpy(&call.block, (const void *)address, entry->block_size);
        finish(&call, handle(entry, &call));
    }
}
