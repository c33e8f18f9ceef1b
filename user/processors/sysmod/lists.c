/* The two lists that SYSMOD edits: the drivers, whose flags are in their files' headers, and the
 * resident DISCSUBs. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/discsubs.h"
#include "lib/ssr/files.h"
#include "lib/text.h"
#include "user/processors/sysmod/sysmod.h"

#define DRIVERS_MOST 64

static struct driver {
    struct file_entry file;
    bool is_ignored; /* in the draft */
} drivers[DRIVERS_MOST];
static size_t driver_count;

static const struct discsub {
    unsigned number;
    const char *name;
    unsigned host;
    enum residency residency;
    const char *purpose;
} discsubs[] = {
#define X(number, name, host, residency, purpose) {number, #name, host, residency, purpose},
    DISCSUB_LIST(X)
#undef X
};

static bool is_changed(const struct driver *driver)
{
    uint64_t load = driver->file.load;

    return driver->is_ignored != (load & DRIVER_NO_LOAD && !(load & DRIVER_ALWAYS_LOAD));
}

/* The drivers' files are the first in INDEX. */
enum status drivers_load(void)
{
    struct file_entry file = {0};
    char path[FILE_PATH_SIZE];

    for (driver_count = 0; driver_count < DRIVERS_MOST;) {
        snprintf(path, sizeof path, "0/%s", file.name);

        enum status status = SSR(next_file, NULL, .name = (uintptr_t)path, AREA_OF(file));

        if (status != OK || file.name[0] != '$')
            return status == ERR_END ? OK : status;
        if ((file.type & TYPE_MASK) == TYPE_DRIVER) {
            struct driver *driver = &drivers[driver_count++];

            *driver = (struct driver){.file = file};
            driver->is_ignored = is_changed(driver);
        }
    }
    return OK;
}

bool drivers_are_changed(void)
{
    for (size_t i = 0; i < driver_count; i++) {
        if (is_changed(&drivers[i]))
            return true;
    }
    return false;
}

enum status drivers_store(void)
{
    for (struct driver *driver = drivers; driver < drivers + driver_count; driver++) {
        uint64_t load = driver->is_ignored ? DRIVER_NO_LOAD : 0;
        char path[FILE_PATH_SIZE];

        snprintf(path, sizeof path, "0/%.63s", driver->file.name);
        if (is_changed(driver)) {
            TRY(SSR(change_file, NULL, .name = (uintptr_t)path, .what = CHANGE_LOAD, .load = load));
            driver->file.load = load;
        }
    }
    return OK;
}

enum status drivers_display(void)
{
    TRY(say("NAME        IGNORE DRIVER"));
    for (size_t i = 0; i < driver_count; i++) {
        msg(drivers[i].file.name);
        fill_to(11, ' ');
        TRY(say(drivers[i].is_ignored ? " Y" : " N"));
    }
    return OK;
}

static struct driver *driver_named(const char *name)
{
    for (size_t i = 0; i < driver_count; i++) {
        if (text_equal_blind(drivers[i].file.name, name))
            return &drivers[i];
    }
    return NULL;
}

enum status drivers_select(void)
{
    char *name;

    for (;;) {
        TRY(question("DRIVER NAME:", &name));
        if (!*name)
            return OK;
        if (driver_named(name))
            return ask_yes_or_no("IGNORE DRIVER (Y OR N):", &driver_named(name)->is_ignored);
        TRY(say("? no such driver"));
    }
}

enum status discsubs_display(void)
{
    TRY(say(" NO  NAME    RESIDENT  PURPOSE"));
    for (const struct discsub *sub = discsubs; sub < discsubs + COUNT_OF(discsubs); sub++) {
        cia(8, sub->number, 3);
        msg("  ");
        msg(sub->name);
        fill_to(13, ' ');
        if (sub->residency == RESIDENCY_NEVER)
            msg("NEVER");
        else
            msg(set_has(draft.rex.resident_discsubs, sub->host) ? "Y" : "N");
        fill_to(23, ' ');
        TRY(say(sub->purpose));
    }
    return OK;
}

static const struct discsub *discsub_numbered(unsigned long number)
{
    for (size_t i = 0; i < COUNT_OF(discsubs); i++) {
        if (discsubs[i].number == number)
            return &discsubs[i];
    }
    return NULL;
}

/* A number that REXOS.CFG has put on the list can always be taken off. */
static enum status change_residency(const char *answer, bool is_resident)
{
    uint8_t *set = draft.rex.resident_discsubs;
    unsigned long number = strtoul(answer, NULL, 8);
    const struct discsub *sub = discsub_numbered(number);

    if (answer[strspn(answer, "01234567")] || number >= DISCSUBS_MAX)
        return say("? the number must be from 0 to 177, in octal");
    if (!is_resident && set_has(set, number)) {
        set[number / 8] &= ~(1 << number % 8);
        return OK;
    }
    if (!sub)
        return say("? no such DISCSUB");
    if (sub->host != number) {
        msg("DISCSUB NO: ");
        cia(8, number, 0);
        msg(" INCLUDED IN DISCSUB NO: ");
        cia(8, sub->host, 0);
        return say("");
    }
    if (!is_resident)
        return say("? this DISCSUB is not in the list");
    if (sub->residency == RESIDENCY_NEVER)
        return say("? this DISCSUB is never resident");
    set[number / 8] |= 1 << number % 8;
    return OK;
}

static enum status ask_for_discsubs(bool is_resident)
{
    char *answer;

    for (;;) {
        TRY(question("DISCSUB NO", &answer));
        if (!*answer)
            return OK;
        TRY(change_residency(answer, is_resident));
    }
}

enum status discsubs_insert(void)
{
    return ask_for_discsubs(true);
}

enum status discsubs_remove(void)
{
    return ask_for_discsubs(false);
}
