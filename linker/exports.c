/* The list of the kernel's exports. It is the lasting interface to loaded code: once released, a
 * name stays, and so do its arguments and their structures. */
#include "linker/exports.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/pbkdf2.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/discsub.h"
#include "kernel/rex/task.h"
#include "lib/checksum.h"
#include "lib/text.h"

// clang-format off
#define EXPORTS(X) \
    /* The C library */ \
    X(calloc) X(free) X(malloc) X(realloc) \
    X(memchr) X(memcmp) X(memcpy) X(memmove) X(memset) \
    X(strchr) X(strcmp) X(strlen) X(strncmp) X(strnlen) X(strrchr) \
    X(snprintf) X(vsnprintf) \
    /* lib/ */ \
    X(checksum) X(checksum_holds) X(checksum_seal) X(checksum_seed) \
    X(panic) X(report) X(status_text) \
    X(text_copy) X(text_copy_printable) X(text_equal_blind) X(text_to_number) X(text_to_upper) \
    /* Tasks and time */ \
    X(clock_now) X(time_of_day) \
    X(event_raise) X(event_wait) X(lock_give) X(lock_take) \
    X(task_compute) X(task_sleep) X(task_start) X(task_yield) \
    /* DISCSUBs and passwords */ \
    X(discsub_call) X(password_hash_parse) X(pbkdf2_check)
// clang-format on

static const struct {
    const char *name;
    const void *address;
} list[] = {
#define X(name) {#name, name},
    EXPORTS(X)
#undef X
};

const struct symbols *kernel_exports(void)
{
    static struct symbols exports;

    for (size_t i = exports.count; i < COUNT_OF(list); i++) {
        struct symbol symbol = {
            .name = list[i].name, .address = (uint64_t)list[i].address, .is_public = true};

        if (symbols_add(&exports, symbol) != OK)
            return NULL;
    }
    return &exports;
}
