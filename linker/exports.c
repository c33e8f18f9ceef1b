/* The list of the kernel's exports. It is the lasting interface to loaded code: once released, a
 * name stays, and so do its arguments and their structures. */
#include "linker/exports.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/net/adapter.h"
#include "drivers/printer/printer.h"
#include "kernel/iocs/devices.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/pbkdf2.h"
#include "kernel/iocs/units.h"
#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/discsub.h"
#include "kernel/rex/domain.h"
#include "kernel/rex/task.h"
#include "kernel/sir/sir.h"
#include "kernel/ssr/ssr.h"
#include "lib/checksum.h"
#include "lib/text.h"

// clang-format off
/* OWN gives the domain's form of a function, which books what it makes to the caller's domain. */
#define EXPORTS(X, OWN) \
    /* The C library */ \
    OWN(calloc) X(free) OWN(malloc) OWN(realloc) \
    X(memchr) X(memcmp) X(memcpy) X(memmove) X(memset) \
    X(strchr) X(strcmp) X(strlen) X(strncmp) X(strnlen) X(strrchr) \
    X(snprintf) X(vsnprintf) \
    /* lib/ */ \
    X(checksum) X(checksum_holds) X(checksum_seal) X(checksum_seed) \
    X(panic) X(report) X(status_text) \
    X(text_copy) X(text_copy_printable) X(text_equal_blind) X(text_to_number) X(text_to_upper) \
    X(utf8_decode) X(utf8_encode) X(atoi) \
    X(disc_flush) X(disc_grow) X(disc_read) X(disc_write) \
    /* The system */ \
    X(random_number) X(system_config) X(system_unit) X(lu_area_close) X(lu_area_open) \
    X(adapter_get) X(printer_find) \
    /* SSRs, channels and devices */ \
    X(caller_account) X(caller_privilege) \
    X(user_readable) X(user_result) X(user_text) X(user_writable) \
    X(channel_find) X(channel_open) X(device_attach) X(devices_detach) \
    X(resident_await) X(resident_claim) X(resident_release) X(resident_serve) X(resident_stop) \
    /* Domains */ \
    X(domain_add_channel) X(domain_anchor) X(domain_current) X(domain_drop_channel) X(domain_keep) \
    /* Tasks and time */ \
    X(clock_now) X(time_of_day) \
    X(event_raise) X(event_wait) OWN(lock_give) OWN(lock_take) \
    X(task_compute) X(task_name) X(task_sleep) OWN(task_start) \
    X(task_set_priority) X(task_yield) \
    /* DISCSUBs and passwords */ \
    X(discsub_call) X(password_hash_parse) X(pbkdf2_check)
// clang-format on

static const struct {
    const char *name;
    const void *address;
} list[] = {
#define X(name)   {#name, name},
#define OWN(name) {#name, domain_##name},
    EXPORTS(X, OWN)
#undef X
#undef OWN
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
