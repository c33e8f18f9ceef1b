/* The commands that work on a whole unit: check and format. */
#include <stdio.h>
#include <sys/random.h>

#include "kernel/iocs/lu/upkeep.h"
#include "lib/gpt.h"
#include "lib/host/env.h"
#include "tools/rextool/rextool.h"

#define UNIT_PARTITION 2

static void print_fault(const char *line)
{
    puts(line);
}

static enum status repair(struct lu *lu)
{
    struct listener listener = {finding_report};
    struct file_info info = {0};
    enum status status;

    TRY(lu_repair(lu, true, &listener));
    while ((status = lu_next(lu, info.name, &info)) == OK)
        TRY(lu_repair_content(lu, info.name, &listener));
    return status == ERR_END ? OK : status;
}

bool command_check(const struct request *request)
{
    const char *path = request->operands[0];
    struct image image;

    if (!image_mount(&image, path, request->repair))
        return false;
    host_report = print_fault;

    enum status status = (request->repair ? repair(image.lu) : OK) ?: lu_check(image.lu);

    image_close(&image);
    fflush(stdout);
    if (status != OK)
        return complain("%s: %s", path, status_text(status));
    printf("%s: no faults\n", path);
    return true;
}

static bool format_partition(struct image *image, bool force)
{
    struct lu_label label;
    struct gpt gpt;
    enum status status = gpt_read(&image->disc, &gpt);
    const struct partition *partition = gpt_partition(&gpt, UNIT_PARTITION);

    if (status == ERR_NO_UNIT)
        return complain("%s: has no GUID partition table", image->path);
    if (status != OK)
        return complain("%s: partition table: %s", image->path, status_text(status));
    if (!partition)
        return complain("%s: partition 2 is missing, cut short, or not on a 4 KiB boundary",
                        image->path);
    if (partition->blocks < LU_LEAST_BLOCKS)
        return complain("%s: partition 2 is smaller than 1 MiB", image->path);

    slice_init(&image->unit, &image->disc, partition->first, partition->blocks);
    if (!force && lu_probe(&image->unit.disc, &label) != ERR_NO_UNIT)
        return complain("%s: holds a logical unit; --force erases it", image->path);

    label.system = true;
    if (getrandom(&label.unit_id, sizeof label.unit_id, 0) != sizeof label.unit_id)
        return complain("no random number for the unit id: %m");
    status = lu_format(&image->unit.disc, &label);
    return status == OK || complain("%s: %s", image->path, status_text(status));
}

bool command_format(const struct request *request)
{
    struct image image;

    if (!image_open(&image, request->operands[0], true))
        return false;

    bool done = format_partition(&image, request->force);

    image_close(&image);
    return done;
}
