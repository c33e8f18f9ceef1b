/* The logical unit at size: many files, deep extent maps and a unit of 2 TiB. */
#include <stdio.h>
#include <string.h>

#include "tests/unit/support/lu_rig.h"

#define TIB_BLOCKS (MIB * MIB / BLOCK_SIZE)

static unsigned root_level(struct bad_card *card, uint64_t rda)
{
    return ((struct header *)card_block(card, rda))->root.level;
}

TEST(ten_thousand_files)
{
    struct bad_card *card = rig_card(12000, 0);
    struct lu *lu = rig_mount(card);
    uint64_t empty = rig_free_blocks(lu);
    struct file_info info = {0};
    char name[LU_NAME_SIZE] = "";
    unsigned count = 0;

    rig_many_files(lu, 10000);
    CHECK_OK(lu_unmount(lu));
    CHECK_EQUAL(root_level(card, RDA_INDEX), 2);

    lu = rig_mount(card);
    card->blocks_read = 0;
    CHECK_OK(lu_query(lu, "F7777", &info));
    CHECK(card->blocks_read <= 3);
    CHECK_OK(lu_check(lu));
    for (; lu_next(lu, name, &info) == OK; count++) {
        CHECK(strcmp(name, info.name) < 0);
        memcpy(name, info.name, sizeof name);
    }
    CHECK_EQUAL(count, 10000 + 4);

    for (unsigned i = 0; i < 10000; i++) {
        snprintf(name, sizeof name, "F%u", i * 7919 % 10000);
        CHECK_OK(lu_delete(lu, name));
        if (i == 9000)
            CHECK_OK(lu_check(lu));
    }
    CHECK(rig_info(lu, "INDEX").blocks <= 5);
    CHECK_EQUAL(rig_free_blocks(lu) + rig_info(lu, "INDEX").blocks - 1, empty);
    rig_finish(card, lu);
}

/* Written backwards, so that leaves are half full and no extents merge. */
TEST(fragmented_file_with_a_deep_extent_map)
{
    const uint64_t blocks = 17000;
    struct bad_card *card = rig_card(18000, 0);
    struct lu *lu = rig_mount(card);
    uint64_t empty = rig_free_blocks(lu);
    struct lu_file *file;

    CHECK_OK(lu_build(lu, "A", &rig_text, &file));
    for (uint64_t block = blocks; block-- > 0;)
        CHECK_OK(lu_write(file, block * BLOCK_SIZE, &block, sizeof block));
    CHECK_OK(lu_close(file));
    CHECK_EQUAL(root_level(card, rig_info(lu, "A").rda), 2);
    CHECK_OK(lu_check(lu));

    CHECK_OK(lu_open(lu, "A", false, &file));
    for (uint64_t block = 0; block < blocks; block += 7) {
        uint64_t found;
        size_t done;

        CHECK_OK(lu_read(file, block * BLOCK_SIZE, &found, sizeof found, &done));
        CHECK_EQUAL(found, block);
    }
    CHECK_OK(lu_close(file));
    CHECK_OK(lu_delete(lu, "A"));
    CHECK_EQUAL(rig_free_blocks(lu), empty);
    rig_finish(card, lu);
}

/* A huge disc that packs the blocks it is given into a small card, through a hash table. */
static struct {
    struct disc disc;
    struct bad_card *card;
    uint64_t places[32768]; /* a block's number plus one */
} huge;

static uint64_t place_of(uint64_t block)
{
    uint64_t place = block % 32749;

    while (huge.places[place] && huge.places[place] != block + 1)
        place = (place + 1) % COUNT_OF(huge.places);
    huge.places[place] = block + 1;
    return place;
}

static enum status huge_read(struct disc *disc, uint64_t block, size_t count, void *data)
{
    (void)disc;
    for (size_t i = 0; i < count; i++)
        TRY(disc_read(&huge.card->disc, place_of(block + i), 1, (char *)data + i * BLOCK_SIZE));
    return OK;
}

static enum status huge_write(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    (void)disc;
    for (size_t i = 0; i < count; i++)
        TRY(disc_write(&huge.card->disc, place_of(block + i), 1, (char *)data + i * BLOCK_SIZE));
    return OK;
}

static enum status huge_flush(struct disc *disc)
{
    (void)disc;
    return disc_flush(&huge.card->disc);
}

static struct lu *huge_unit(uint64_t blocks)
{
    static const struct disc_ops ops = {huge_read, huge_write, huge_flush, NULL};
    struct lu *lu;

    memset(&huge, 0, sizeof huge);
    huge.disc = (struct disc){&ops, blocks};
    huge.card = card_new(COUNT_OF(huge.places), 0);
    CHECK_OK(lu_format(&huge.disc, &(struct lu_label){RIG_UNIT_ID, true}));
    CHECK_OK(lu_mount(&huge.disc, false, &lu));
    return lu;
}

TEST(formatting_and_growing_cost_nothing)
{
    struct lu *lu = huge_unit(2 * TIB_BLOCKS);

    CHECK(huge.card->blocks_written < 50 && huge.card->blocks_read < 10);
    CHECK_OK(rig_store(lu, "A", 9000, 1));

    uint64_t before = rig_free_blocks(lu);

    huge.card->blocks_written = 0;
    huge.disc.blocks = 64 * TIB_BLOCKS;
    CHECK_OK(lu_grow(lu));
    CHECK(huge.card->blocks_written < 10);
    CHECK(rig_free_blocks(lu) > before + 61 * TIB_BLOCKS);
    CHECK(rig_holds(lu, "A", 9000, 1));
    rig_finish(huge.card, lu);
}

TEST(two_tebibytes_can_be_filled)
{
    static uint8_t block[BLOCK_SIZE];
    struct lu *lu = huge_unit(2 * TIB_BLOCKS);
    struct disc *area;

    CHECK_OK(lu_area_open(lu, "SPOOL", &area));
    CHECK_OK(disc_grow(area, 2 * TIB_BLOCKS - 20000, UINT64_MAX));
    while (disc_grow(area, 1, UINT64_MAX) == OK)
        continue;
    CHECK_EQUAL(rig_free_blocks(lu), LU_AREA_RESERVE);
    memset(block, 'x', sizeof block);
    CHECK_OK(disc_write(area, area->blocks - 1, 1, block));
    lu_area_close(area);
    CHECK_OK(rig_store(lu, "A", 9000, 1));
    CHECK(rig_info(lu, "A").rda > 2 * TIB_BLOCKS - 1000);
    CHECK_OK(lu_unmount(lu));

    huge.card->blocks_read = 0;
    CHECK_OK(lu_mount(&huge.disc, false, &lu));
    CHECK_OK(rig_store(lu, "B", 9000, 2));
    CHECK_OK(lu_area_open(lu, "SPOOL", &area));
    CHECK(huge.card->blocks_read < 150);
    CHECK_OK(disc_read(area, 0, 1, block));
    CHECK_EQUAL(block[0], 0);
    CHECK_OK(disc_read(area, area->blocks - 1, 1, block));
    CHECK_EQUAL(block[0], 'x');
    lu_area_close(area);
    rig_finish(huge.card, lu);
}
