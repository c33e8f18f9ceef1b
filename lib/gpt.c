/* Reads a GUID partition table, as the UEFI specification lays it out: see gpt.h. */
#include "lib/gpt.h"

#include <stdlib.h>
#include <string.h>

#define TABLE_LIMIT MIB /* 64 times the usual size */

struct gpt_header {
    char signature[8];
    uint32_t revision;
    uint32_t size;
    uint32_t crc;
    uint32_t reserved;
    uint64_t own_sector;
    uint64_t other_sector;
    uint64_t first_usable;
    uint64_t last_usable;
    uint8_t disc_id[16];
    uint64_t table_sector;
    uint32_t entries;
    uint32_t entry_size;
    uint32_t table_crc;
} PACKED;

struct gpt_entry {
    uint8_t type[16];
    uint8_t id[16];
    uint64_t first_sector;
    uint64_t last_sector;
    uint8_t attributes_and_name[80];
};

struct reader {
    struct disc *disc;
    size_t sector_size;
    uint64_t sectors;
    uint64_t backup_sector;
    uint8_t block[BLOCK_SIZE];
};

static uint32_t crc32(const uint8_t *data, size_t length)
{
    uint32_t crc = UINT32_MAX;

    for (size_t i = 0; i < length; i++) {
        crc ^= data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
    }
    return ~crc;
}

static enum status read_header(struct reader *reader, uint64_t sector, struct gpt_header *header)
{
    uint64_t offset = sector * reader->sector_size;
    uint8_t *bytes = reader->block + offset % BLOCK_SIZE;

    if (sector >= reader->sectors)
        return ERR_NO_UNIT;
    TRY(disc_read(reader->disc, offset / BLOCK_SIZE, 1, reader->block));
    memcpy(header, bytes, sizeof *header);
    if (memcmp(header->signature, "EFI PART", sizeof header->signature) != 0)
        return ERR_NO_UNIT;
    memset(bytes + offsetof(struct gpt_header, crc), 0, sizeof header->crc);
    if (header->size < sizeof *header || header->size > reader->sector_size ||
        header->crc != crc32(bytes, header->size) || header->own_sector != sector)
        return ERR_DAMAGED;
    return OK;
}

static bool overlaps_any(const struct gpt *gpt, const struct partition *partition)
{
    for (const struct partition *p = gpt->partitions; p < gpt->partitions + gpt->count; p++) {
        if (p->first < partition->first + partition->blocks &&
            partition->first < p->first + p->blocks)
            return true;
    }
    return false;
}

static void add_partition(const struct reader *reader, const struct gpt_header *header,
                          const struct gpt_entry *entry, unsigned number, struct gpt *gpt)
{
    static const uint8_t unused[sizeof entry->type];
    uint64_t per_block = BLOCK_SIZE / reader->sector_size;
    struct partition partition = {
        .number = number,
        .first = entry->first_sector / per_block,
        .blocks = (entry->last_sector - entry->first_sector + 1) / per_block,
    };

    if (memcmp(entry->type, unused, sizeof unused) == 0 || entry->first_sector % per_block != 0 ||
        entry->first_sector < MAX(header->first_usable, 2) ||
        entry->first_sector > entry->last_sector || entry->last_sector > header->last_usable ||
        entry->last_sector >= reader->sectors || partition.blocks == 0 ||
        overlaps_any(gpt, &partition))
        return;
    memcpy(partition.type, entry->type, sizeof partition.type);
    memcpy(partition.id, entry->id, sizeof partition.id);
    gpt->partitions[gpt->count++] = partition;
}

static enum status take_entries(const struct reader *reader, const struct gpt_header *header,
                                const uint8_t *table, struct gpt *gpt)
{
    if (crc32(table, (size_t)header->entries * header->entry_size) != header->table_crc)
        return ERR_DAMAGED;
    for (size_t i = 0; i < header->entries && gpt->count < GPT_PARTITIONS; i++) {
        struct gpt_entry entry;

        memcpy(&entry, table + i * header->entry_size, sizeof entry);
        add_partition(reader, header, &entry, i + 1, gpt);
    }
    return OK;
}

static enum status read_table(struct reader *reader, uint64_t sector, struct gpt *gpt)
{
    struct gpt_header header;

    TRY(read_header(reader, sector, &header));

    /* An image copied to a larger card has its backup where the image ended. */
    reader->backup_sector = header.other_sector;

    uint64_t length = (uint64_t)header.entries * header.entry_size;
    uint64_t offset = header.table_sector * reader->sector_size;

    if (header.entry_size < sizeof(struct gpt_entry) || length == 0 || length > TABLE_LIMIT ||
        !range_fits(header.table_sector, divide_up(length, reader->sector_size), reader->sectors))
        return ERR_DAMAGED;

    size_t blocks = divide_up(offset % BLOCK_SIZE + length, BLOCK_SIZE);
    uint8_t *table = malloc(blocks * BLOCK_SIZE);

    if (!table)
        return ERR_NO_MEMORY;

    enum status status = disc_read(reader->disc, offset / BLOCK_SIZE, blocks, table);

    if (status == OK)
        status = take_entries(reader, &header, table + offset % BLOCK_SIZE, gpt);
    free(table);
    return status;
}

/* Both primary tables come before any backup, which an earlier use of the disc may have left. */
static enum status find_table(struct reader readers[2], struct gpt *gpt)
{
    enum status worst = ERR_NO_UNIT;

    for (size_t attempt = 0; attempt < 4; attempt++) {
        struct reader *reader = &readers[attempt % 2];
        enum status status = read_table(reader, attempt < 2 ? 1 : reader->backup_sector, gpt);

        if (status == OK || status == ERR_NO_MEMORY)
            return status;
        if (worst == ERR_NO_UNIT)
            worst = status;
    }
    return worst;
}

enum status gpt_read(struct disc *disc, struct gpt *gpt)
{
    struct reader *readers = malloc(2 * sizeof *readers);

    gpt->count = 0;
    if (!readers)
        return ERR_NO_MEMORY;
    for (size_t i = 0; i < 2; i++) {
        readers[i].disc = disc;
        readers[i].sector_size = i == 0 ? 512 : BLOCK_SIZE;
        readers[i].sectors = disc->blocks * (BLOCK_SIZE / readers[i].sector_size);
        readers[i].backup_sector = readers[i].sectors - 1;
    }

    enum status status = find_table(readers, gpt);

    free(readers);
    return status;
}

const struct partition *gpt_partition(const struct gpt *gpt, unsigned number)
{
    for (size_t i = 0; i < gpt->count; i++) {
        if (gpt->partitions[i].number == number)
            return &gpt->partitions[i];
    }
    return NULL;
}
