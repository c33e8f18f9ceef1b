/* The list of drives and their partitions: see discs.h. */
#include "kernel/iocs/discs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "lib/gpt.h"
#include "lib/text.h"

#define DRIVES_MOST 64

/* C12A7328-F81F-11D2-BA4B-00A0C93EC93B, as it is stored. */
static const uint8_t efi_system_type[16] = {0x28, 0x73, 0x2a, 0xc1, 0x1f, 0xf8, 0xd2, 0x11,
                                            0xba, 0x4b, 0x00, 0xa0, 0xc9, 0x3e, 0xc9, 0x3b};

struct drive {
    struct lufix lufix;
    struct luvar discs[1 + GPT_PARTITIONS]; /* the whole drive first */
    size_t count;
    bool is_scanned;
};

struct lock lut_lock;
static struct drive *drives[DRIVES_MOST];
static size_t drive_count;

static struct drive *drive_of(const struct luvar *disc)
{
    return OWNER_OF(disc->lufix, struct drive, lufix);
}

void drive_add(struct disc *driver)
{
    struct drive *drive = drive_count < DRIVES_MOST ? calloc(1, sizeof *drive) : NULL;

    if (!drive) {
        report("a drive is ignored: there is no room for it");
        return;
    }
    drive->lufix.driver = driver;
    luvar_init(&drive->discs[0], &drive->lufix, 0, driver->blocks);
    snprintf(drive->discs[0].name, DISC_NAME_SIZE, "D%zu", drive_count);
    drive->count = 1;
    drives[drive_count++] = drive;
}

/* A drive that starts with a block zero has no partitions, whatever lies at its end. */
static void scan(struct drive *drive)
{
    struct luvar *whole = &drive->discs[0];
    struct lu_label label;
    struct gpt gpt = {0};
    enum status status = OK;

    if (lu_probe(&whole->disc, &label) != OK)
        status = gpt_read(&whole->disc, &gpt);
    drive->is_scanned = status != ERR_NO_MEMORY;
    drive->count = 1;
    for (const struct partition *p = gpt.partitions; p < gpt.partitions + gpt.count; p++) {
        struct luvar *disc = &drive->discs[drive->count++];

        luvar_init(disc, &drive->lufix, p->first, p->blocks);
        snprintf(disc->name, DISC_NAME_SIZE, "%s.%u", whole->name, p->number);
        disc->is_boot = memcmp(p->type, efi_system_type, sizeof p->type) == 0;
    }
}

struct luvar *disc_numbered(uint64_t index)
{
    for (size_t i = 0; i < drive_count; i++) {
        if (!drives[i]->is_scanned)
            scan(drives[i]);
        if (index < drives[i]->count)
            return &drives[i]->discs[index];
        index -= drives[i]->count;
    }
    return NULL;
}

enum status disc_named(const char *name, struct luvar **disc)
{
    for (uint64_t i = 0; (*disc = disc_numbered(i)); i++) {
        if (text_equal_blind((*disc)->name, name))
            return drive_of(*disc)->is_scanned ? OK : ERR_NO_MEMORY;
    }
    return ERR_NO_DISC;
}

static bool is_whole(const struct luvar *disc)
{
    return disc == drive_of(disc)->discs;
}

enum disc_content disc_content(struct luvar *disc)
{
    struct lu_label label;

    if (disc->is_boot)
        return HOLDS_BOOT;
    if (is_whole(disc) && drive_of(disc)->count > 1)
        return HOLDS_PARTITIONS;

    enum status status = lu_probe(&disc->disc, &label);

    if (status == OK)
        return label.system ? HOLDS_SYSTEM_UNIT : HOLDS_DATA_UNIT;
    return status == ERR_NO_UNIT ? HOLDS_OTHER : HOLDS_UNREADABLE;
}

enum status disc_take(struct luvar *disc)
{
    const struct drive *drive = drive_of(disc);

    for (size_t i = 0; i < drive->count; i++) {
        if (drive->discs[i].is_taken && luvars_overlap(&drive->discs[i], disc))
            return ERR_DISC_IN_USE;
    }
    luvar_take(disc);
    return OK;
}

/* Whoever had the whole drive may have written over its partitions. */
void disc_give(struct luvar *disc)
{
    disc->is_taken = false;
    if (is_whole(disc))
        drive_of(disc)->is_scanned = false;
}

enum status disc_erase_partitions(struct luvar *disc)
{
    if (!is_whole(disc) || drive_of(disc)->count == 1)
        return OK;

    void *zeros = calloc(1, BLOCK_SIZE);
    enum status status =
        zeros ? disc_write(&disc->disc, disc->disc.blocks - 1, 1, zeros) : ERR_NO_MEMORY;

    free(zeros);
    return status;
}
