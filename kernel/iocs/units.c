/* The list of drives, and the search for logical unit 0 among their partitions. */
#include "kernel/iocs/units.h"

#include <stdlib.h>

#include "kernel/iocs/lu/lu.h"
#include "lib/gpt.h"

#define DRIVES_MAX 16

static struct disc *drives[DRIVES_MAX];
static size_t drive_count;
static struct slice system_partition;
static struct lu *system_lu;

void drive_add(struct disc *drive)
{
    if (drive_count < DRIVES_MAX)
        drives[drive_count++] = drive;
}

static bool select_if_unit(struct disc *drive, uint64_t first, uint64_t blocks, uint64_t unit_id)
{
    struct lu_label label;

    slice_init(&system_partition, drive, first, blocks);
    return lu_probe(&system_partition.disc, &label) == OK && label.unit_id == unit_id;
}

static bool select_unit_on(struct disc *drive, uint64_t unit_id)
{
    struct gpt gpt;

    if (gpt_read(drive, &gpt) != OK)
        return select_if_unit(drive, 0, drive->blocks, unit_id);
    for (size_t i = 0; i < gpt.count; i++) {
        if (select_if_unit(drive, gpt.partitions[i].first, gpt.partitions[i].blocks, unit_id))
            return true;
    }
    return false;
}

enum status system_unit_mount(uint64_t unit_id)
{
    for (size_t i = 0; i < drive_count; i++) {
        if (select_unit_on(drives[i], unit_id))
            return lu_mount(&system_partition.disc, false, &system_lu);
    }
    return ERR_NO_UNIT;
}

struct lu *system_unit(void)
{
    return system_lu;
}

struct lu *unit_numbered(uint64_t number)
{
    return number == 0 ? system_lu : NULL;
}
