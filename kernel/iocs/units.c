/* The logical unit table: see units.h. The file UNITS on unit 0 remembers it by unit id, since
 * drives may be found in another order next time. */
#include "kernel/iocs/units.h"

#include <stdlib.h>

#include "kernel/iocs/discs.h"
#include "kernel/iocs/lu/upkeep.h"

#define UNITS_FILE    "UNITS"
#define UNITS_VERSION 1

/* LUT. An entry's place is its number, and its LUVAR leads to the LUFIX. */
static struct {
    struct luvar *luvar; /* NULL if nothing is installed */
    struct lu *lu;       /* never freed, as a task may hold it while it waits */
    uint64_t unit_id;
} lut[UNITS_MOST];

static struct units_file {
    uint64_t version;
    uint64_t unit_ids[UNITS_MOST]; /* 0 for none; also of units that are missing today */
} remembered = {.version = UNITS_VERSION};

struct lu *system_unit(void)
{
    return lut[0].lu;
}

struct luvar *unit_disc(uint64_t number)
{
    return number < UNITS_MOST ? lut[number].luvar : NULL;
}

struct lu *unit_numbered(uint64_t number)
{
    return unit_disc(number) ? lut[number].lu : NULL;
}

/* Mounting */

/* The unit is not in the table before enter(). */
static enum status mount(uint64_t number, struct luvar *disc)
{
    struct lu_label label;

    TRY(disc_take(disc));

    enum status status = lu_probe(&disc->disc, &label);

    for (size_t i = 0; i < UNITS_MOST && status == OK; i++) {
        if (lut[i].luvar && lut[i].unit_id == label.unit_id)
            status = ERR_SAME_UNIT;
    }
    if (status == OK) {
        lut[number].unit_id = label.unit_id;
        status = lut[number].lu ? lu_attach(lut[number].lu, &disc->disc)
                                : lu_mount(&disc->disc, false, &lut[number].lu);
    }
    if (status != OK)
        disc_give(disc);
    return status;
}

static void enter(uint64_t number, struct luvar *disc)
{
    lut[number].luvar = disc;
    lu_watch(lut[number].lu);
}

static enum status unmount(uint64_t number, struct luvar *disc)
{
    TRY(lu_detach(lut[number].lu));
    lut[number].luvar = NULL;
    disc_give(disc);
    return OK;
}

static enum status mount_by_id(uint64_t number, uint64_t unit_id)
{
    struct luvar *disc;
    struct lu_label label;

    for (uint64_t i = 0; (disc = disc_numbered(i)); i++) {
        if (disc->is_boot || lu_probe(&disc->disc, &label) != OK || label.unit_id != unit_id)
            continue;
        TRY(mount(number, disc));
        enter(number, disc);
        return OK;
    }
    return ERR_NO_UNIT;
}

enum status system_unit_mount(uint64_t unit_id)
{
    lock_take(&lut_lock);

    enum status status = mount_by_id(0, unit_id);

    lock_give(&lut_lock);
    return status;
}

/* The file UNITS */

/* While there is none, anybody could make a file of that name. */
static bool is_impostor(void)
{
    struct file_info info;

    return lu_query(system_unit(), UNITS_FILE, &info) == OK &&
           (info.account != SYSTEM_ACCOUNT || (info.type & TYPE_MASK) != TYPE_STAND_ALONE);
}

static enum status read_remembered(void)
{
    void *data;
    size_t size;

    if (is_impostor())
        return ERR_NO_FILE;
    TRY(lu_load(system_unit(), UNITS_FILE, MIB, &data, &size));

    const struct units_file *file = data;
    enum status status = size == sizeof *file ? OK : ERR_DAMAGED;

    if (size >= sizeof file->version && file->version > UNITS_VERSION)
        status = ERR_VERSION;
    if (status == OK)
        remembered = *file;
    free(data);
    return status;
}

/* A unit id of 0 forgets the number. */
static enum status remember(uint64_t number, uint64_t unit_id)
{
    const struct lu_build build = {
        .account = SYSTEM_ACCOUNT,
        .type = TYPE_STAND_ALONE | TYPE_PROTECT(077),
        .replace = true,
    };
    struct units_file file = remembered;

    for (size_t i = 0; i < UNITS_MOST; i++) {
        if (file.unit_ids[i] == unit_id)
            file.unit_ids[i] = 0;
    }
    file.unit_ids[number] = unit_id;
    if (is_impostor())
        TRY(lu_set_aside(system_unit(), UNITS_FILE, "\"%s\" IS NOT THE SYSTEM'S",
                         &(struct listener){finding_report}));
    TRY(lu_store(system_unit(), UNITS_FILE, &build, &file, sizeof file));
    remembered = file;
    return OK;
}

void units_restore(void)
{
    lock_take(&lut_lock);

    enum status status = read_remembered();

    if (status != OK && status != ERR_NO_FILE)
        report(UNITS_FILE " is not used: %s", status_text(status));
    for (uint64_t number = 1; number < UNITS_MOST; number++) {
        if (!remembered.unit_ids[number] || lut[number].luvar)
            continue;
        status = mount_by_id(number, remembered.unit_ids[number]);
        if (status == OK)
            report("LU %lu IS INSTALLED ON %s", number, lut[number].luvar->name);
        else
            report("LU %lu IS NOT INSTALLED: %s", number,
                   status == ERR_NO_UNIT ? "its disc is missing" : status_text(status));
    }
    lock_give(&lut_lock);
}

/* INSTALL and REMOVE */

static enum status install(uint64_t number, const char *disc_name, struct listener *listener)
{
    struct luvar *disc;

    if (number >= UNITS_MOST)
        return ERR_UNIT_NUMBER;
    if (lut[number].luvar)
        return ERR_NUMBER_TAKEN;
    TRY(disc_named(disc_name, &disc));
    if (disc->is_boot)
        return ERR_SYSTEM_DISC;
    TRY(mount(number, disc));

    enum status status =
        lu_repair(lut[number].lu, true, listener) ?: remember(number, lut[number].unit_id);

    /* A task that held the number's former unit may have opened a file on this one already. */
    if (status == OK || unmount(number, disc) != OK)
        enter(number, disc);
    return status;
}

enum status unit_install(uint64_t number, const char *disc_name, struct listener *listener)
{
    lock_take(&lut_lock);

    enum status status = install(number, disc_name, listener);

    lock_give(&lut_lock);
    return status;
}

/* A disc must come out even if unit 0 cannot be written. */
static enum status take_out(uint64_t number)
{
    if (number >= UNITS_MOST)
        return ERR_UNIT_NUMBER;
    if (number == 0)
        return ERR_SYSTEM_DISC;
    if (!lut[number].luvar)
        return remembered.unit_ids[number] ? remember(number, 0) : ERR_NO_UNIT;
    TRY(unmount(number, lut[number].luvar));

    enum status status = remember(number, 0);

    if (status != OK)
        report("LU %lu IS REMOVED ONLY UNTIL THE NEXT START: %s", number, status_text(status));
    return OK;
}

enum status unit_remove(uint64_t number)
{
    lock_take(&lut_lock);

    enum status status = take_out(number);

    lock_give(&lut_lock);
    return status;
}
