/* The GPT reader, on tables that are written here from the UEFI specification's offsets. */
#include <string.h>

#include "lib/gpt.h"
#include "tests/unit/support/bad_card.h"
#include "tests/unit/support/check.h"

#define BLOCKS     1024
#define TABLE_SIZE (128 * 128UL)

static struct bad_card *card;
static size_t sector_size;
static uint8_t header[92];
static uint8_t table[TABLE_SIZE];
static struct gpt gpt;

static uint32_t crc_of(const uint8_t *data, size_t length)
{
    uint32_t crc = ~0U;

    for (size_t bit = 0; bit < 8 * length; bit++)
        crc = (crc ^ data[bit / 8] >> bit % 8) & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
    return ~crc;
}

static void set(uint8_t *field, size_t size, uint64_t value)
{
    memcpy(field, &value, size);
}

static uint64_t sectors(uint64_t blocks)
{
    return blocks * (BLOCK_SIZE / sector_size);
}

static uint8_t *byte_at(uint64_t offset)
{
    return card_block(card, offset / BLOCK_SIZE) + offset % BLOCK_SIZE;
}

static void set_entry(unsigned number, uint64_t first, uint64_t last)
{
    uint8_t *entry = table + (number - 1) * 128;

    memset(entry, 0xa0 + number, 16);
    memset(entry + 16, number, 16);
    set(entry + 32, 8, first);
    set(entry + 40, 8, last);
}

static void write_header(uint64_t sector)
{
    set(header + 16, 4, 0);
    set(header + 16, 4, crc_of(header, sizeof header));
    memcpy(byte_at(sector * sector_size), header, sizeof header);
}

static void write_copy(uint64_t own, uint64_t other, uint64_t table_sector)
{
    memcpy(header, "EFI PART\0\0\1\0\x5c\0\0", 16);
    set(header + 24, 8, own);
    set(header + 32, 8, other);
    set(header + 40, 8, sectors(8));
    set(header + 48, 8, sectors(BLOCKS - 8) - 1);
    set(header + 72, 8, table_sector);
    set(header + 80, 4, 128);
    set(header + 84, 4, 128);
    set(header + 88, 4, crc_of(table, TABLE_SIZE));
    write_header(own);
    for (size_t at = 0; at < TABLE_SIZE; at += 512)
        memcpy(byte_at(table_sector * sector_size + at), table + at, 512);
}

static void write_tables(void)
{
    uint64_t last = sectors(BLOCKS) - 1;

    write_copy(last, 1, last - TABLE_SIZE / sector_size);
    write_copy(1, last, 2);
}

static void make_disc(size_t size)
{
    card = card_new(BLOCKS, 2 * BLOCKS);
    sector_size = size;
    memset(table, 0, sizeof table);
    set_entry(1, sectors(256), sectors(512) - 1);
    set_entry(3, sectors(512), sectors(1000) - 1);
    write_tables();
}

static void check_partitions(void)
{
    CHECK_OK(gpt_read(&card->disc, &gpt));
    CHECK_EQUAL(gpt.count, 2);
    CHECK(!gpt_partition(&gpt, 2));
    CHECK_EQUAL(gpt_partition(&gpt, 1)->first, 256);
    CHECK_EQUAL(gpt_partition(&gpt, 3)->first, 512);
    CHECK_EQUAL(gpt_partition(&gpt, 3)->blocks, 488);
    CHECK_EQUAL(gpt_partition(&gpt, 3)->type[15], 0xa3);
    CHECK_EQUAL(gpt_partition(&gpt, 3)->id[0], 3);
}

TEST(reads_both_sector_sizes_and_falls_back)
{
    CHECK_EQUAL(crc_of((const uint8_t *)"123456789", 9), 0xcbf43926);
    for (size_t size = 512; size <= 4096; size *= 8) {
        make_disc(size);
        check_partitions();
        card->bad_block = size / BLOCK_SIZE;
        check_partitions();
        card->bad_block = NEVER;
        *byte_at(size + 60) ^= 1;
        check_partitions();
        *byte_at((BLOCKS - 2) * BLOCK_SIZE) ^= 1;
        CHECK_EQUAL(gpt_read(&card->disc, &gpt), ERR_DAMAGED);
        CHECK_EQUAL(gpt.count, 0);

        /* On a larger card, only the primary header knows where the backup is. */
        write_tables();
        *byte_at(2 * size + 33) ^= 1;
        CHECK_OK(disc_grow(&card->disc, 100, 100));
        check_partitions();
        card_free(card);
    }
}

TEST(disc_without_a_table)
{
    for (uint64_t blocks = 0; blocks < 4; blocks++) {
        card = card_new(blocks, 4);
        CHECK_EQUAL(gpt_read(&card->disc, &gpt), ERR_NO_UNIT);
        card_free(card);
    }
}

TEST(unusable_partitions_are_left_out)
{
    make_disc(512);
    set_entry(4, sectors(16) + 1, sectors(32));
    set_entry(5, sectors(500), sectors(520));
    set_entry(6, sectors(32), sectors(16));
    set_entry(7, 0, sectors(8));
    set_entry(8, sectors(1008), sectors(BLOCKS) - 1);
    set_entry(9, sectors(1008), UINT64_MAX);
    set_entry(10, sectors(16), sectors(16) + 6);
    write_tables();
    check_partitions();

    card->disc.blocks = 999;
    CHECK_OK(gpt_read(&card->disc, &gpt));
    CHECK_EQUAL(gpt.count, 1);
    card->disc.blocks = BLOCKS;

    for (unsigned number = 4; number < 60; number++)
        set_entry(number, sectors(16 + number), sectors(17 + number) - 1);
    write_tables();
    CHECK_OK(gpt_read(&card->disc, &gpt));
    CHECK_EQUAL(gpt.count, GPT_PARTITIONS);
    card_free(card);
}

TEST(hostile_headers_are_refused)
{
    static const uint64_t forgeries[][3] = {
        {12, 4, 0},         {12, 4, UINT32_MAX}, {24, 8, 2},          {72, 8, UINT64_MAX},
        {72, 8, 1UL << 55}, {72, 8, 8191},       {80, 4, UINT32_MAX}, {80, 4, 0},
        {80, 4, 1 << 25},   {84, 4, 0},          {84, 4, 8},          {84, 4, UINT32_MAX},
    };

    make_disc(512);
    for (size_t i = 0; i < COUNT_OF(forgeries); i++) {
        write_tables();
        set(header + 32, 8, UINT64_MAX);
        memset(card_block(card, BLOCKS - 1), 0, BLOCK_SIZE);
        set(header + forgeries[i][0], forgeries[i][1], forgeries[i][2]);
        write_header(1);
        CHECK_EQUAL(gpt_read(&card->disc, &gpt), ERR_DAMAGED);
    }
    card_free(card);
}
