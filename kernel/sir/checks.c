/* SIR's checks of the discs: see checks.h.
 *
 * The journal keeps a unit sound through any power cut, so a large one is only checked after damage
 * was met on it. Start-up then takes the same time whatever the card holds. */
#include "kernel/sir/checks.h"

#include <stdio.h>
#include <string.h>

#include "kernel/iocs/devices.h"
#include "kernel/iocs/lu/upkeep.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/clock.h"

/* In milliseconds. Firmware tells whole seconds, so a quick restart may seem to go back a little.
 */
#define CLOCK_SLACK 5000
#define YEAR_10000  253402300800000UL

static struct listener console_log = {finding_report};

static void check_time(void)
{
    struct lu_state state;
    uint64_t now = time_of_day();

    if (lu_state(system_unit(), &state) != OK || state.changed <= now ||
        state.changed >= YEAR_10000)
        return;
    if (state.changed - now > CLOCK_SLACK)
        report("TIME RUNS BACKWARDS");
    clock_set(state.changed);
}

/* A unit that cannot be repaired stays installed: its other files may still work. */
static void check_unit(uint64_t number)
{
    struct lu *lu = unit_numbered(number);
    struct lu_state state;

    if (!lu || lu_state(lu, &state) != OK || !state.check_is_due)
        return;
    report("PLEASE WAIT . . . CHECKING LU %lu", number);

    enum status status = lu_repair(lu, false, &console_log);

    if (status != OK)
        report("LU %lu IS NOT REPAIRED: %s. Try CLEANUP.", number, status_text(status));
}

void check_units(void)
{
    check_time();
    check_unit(0);
    units_restore();
    for (uint64_t number = 1; number < UNITS_MOST; number++)
        check_unit(number);
}

/* The file keeps its name: its driver may be in a subsystem that is merely stopped. */
static void tell_unused(struct listener *listener, const char *name)
{
    struct finding finding = {0};

    snprintf(finding.message, sizeof finding.message, "\"%s\" REFERS TO AN UNUSED DEVICE ADDRESS",
             name);
    memcpy(finding.name, name, sizeof finding.name);
    memcpy(finding.kept, name, sizeof finding.kept);
    listener->hear(listener, &finding);
}

/* They are the first in INDEX. */
void check_device_files(struct listener *listener)
{
    struct file_info info = {0};

    listener = listener ?: &console_log;
    while (lu_next(system_unit(), info.name, &info) == OK && info.name[0] == '$') {
        const struct device_driver *driver;

        if ((info.type & TYPE_MASK) != TYPE_DRIVER)
            lu_set_aside(system_unit(), info.name, "\"%s\" IS NOT VALID DEVICE FILE", listener);
        else if (device_find(info.name, &driver) == ERR_NO_DEVICE)
            tell_unused(listener, info.name);
    }
}
