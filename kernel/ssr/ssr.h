/* The kernel's side of an SSR: the handler's arguments, and checked access to the caller's memory.
 *
 * A handler runs in the caller's task and may wait. No address from a block is used before one of
 * the functions here has checked it. */
#pragma once

#include "kernel/rex/table.h"
#include "lib/ssr/calls.h"

struct run;

union ssr_block {
#define X(group, number, name, access, ...) struct ssr_##name name;
    SSR_CALLS(X)
#undef X
    struct ssr_svc svc;
    uint64_t fa;
};

struct call {
    struct run *run;
    uint64_t code; /* enum ssr_code: 256 times the group, plus the number */
    uint64_t ra;   /* the results, 0 at first; RQ and RH are returned on failure too */
    uint64_t rq;
    uint64_t rh;
    bool has_set_frame;    /* the handler has said where the program goes on, and with what */
    union ssr_block block; /* a copy; last, because it grows with new calls */
};

struct ssr_handler {
    enum ssr_code code;
    enum status (*handle)(struct call *call);
};

/* Makes the function ssr_NAME the handler of one of the kernel's own calls. */
#define SSR_HANDLER(name)                                                                          \
    TABLE_ENTRY(ssr_handlers, struct ssr_handler, handler_of_##name) = {SSR_##name, ssr_##name}

/* The caller's area as a pointer that holds until the call returns, or ERR_AREA. In a shared pool,
 * its content can change while the call waits, so copy what has been checked. */
enum status user_readable(struct call *call, uint64_t area, uint64_t length, const void **data);
enum status user_writable(struct call *call, uint64_t area, uint64_t length, void **data);

/* Copies a NUL-terminated string in. ERR_PARAMETER if it does not fit. */
enum status user_text(struct call *call, uint64_t address, char *text, size_t size);

/* Copies out as much of a result as the caller's area holds. */
enum status user_result(struct call *call, uint64_t area, uint64_t length, const void *result,
                        size_t size);

/* ERR_PARAMETER, with the field's address in the caller's block as RQ. */
enum status bad_field(struct call *call, const uint64_t *field);

/* The caller's account. Resident programs run on the system's. */
const char *caller_account(const struct call *call);
unsigned caller_privilege(const struct call *call);

/* Carries out the SSR in a run's saved registers. */
void ssr_dispatch(struct run *run);

/* Attaches the kernel's own calls. */
void ssr_init(void);
