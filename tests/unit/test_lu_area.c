/* Areas: files that are used as discs, beside the journal. */
#include <string.h>

#include "tests/unit/support/lu_rig.h"

static uint8_t written[600 * BLOCK_SIZE];

static void fill_area(struct disc *area)
{
    CHECK(area->blocks * BLOCK_SIZE <= sizeof written);
    fill_random(written, sizeof written, area->blocks);
    CHECK_OK(disc_write(area, 0, area->blocks, written));
    CHECK_OK(disc_flush(area));
}

static void check_area(struct disc *area, size_t blocks)
{
    static uint8_t found[sizeof written];

    CHECK_OK(disc_read(area, 0, blocks, found));
    CHECK(memcmp(found, written, blocks * BLOCK_SIZE) == 0);
}

TEST(area_grows_and_leaves_the_reserve)
{
    struct bad_card *card = rig_card(1000, 0);
    struct lu *lu = rig_mount(card);
    struct disc *area;

    CHECK_OK(lu_area_open(lu, "SPOOL", &area));
    CHECK_EQUAL(area->blocks, 0);
    card->blocks_written = 0;
    CHECK_OK(disc_grow(area, 10, 300));
    CHECK_EQUAL(area->blocks, 300);
    CHECK(card->blocks_written < 10);
    CHECK_OK(rig_store(lu, "A", 9000, 1));
    CHECK_EQUAL(disc_grow(area, 400, 500), ERR_DISC_FULL);
    CHECK_EQUAL(disc_grow(area, UINT64_MAX, UINT64_MAX), ERR_DISC_FULL);
    CHECK_EQUAL(area->blocks, 300);
    CHECK_OK(disc_grow(area, 1, UINT64_MAX));
    CHECK_EQUAL(rig_free_blocks(lu), LU_AREA_RESERVE);
    CHECK_EQUAL(disc_grow(area, 1, 1), ERR_DISC_FULL);
    CHECK_OK(rig_store(lu, "B", 200 * BLOCK_SIZE, 2));
    fill_area(area);
    CHECK(rig_holds(lu, "A", 9000, 1) && rig_holds(lu, "B", 200 * BLOCK_SIZE, 2));

    uint64_t blocks = area->blocks;

    lu_area_close(area);
    CHECK_OK(lu_unmount(lu));
    CHECK_OK(lu_mount(&card->disc, true, &lu));
    CHECK_EQUAL(lu_area_open(lu, "OTHER", &area), ERR_NO_FILE);
    CHECK_OK(lu_area_open(lu, "spool", &area));
    CHECK_EQUAL(area->blocks, blocks);
    check_area(area, blocks);
    CHECK(rig_holds(lu, "SPOOL", blocks * BLOCK_SIZE, blocks));
    CHECK_EQUAL(disc_write(area, 0, 1, written), ERR_READ_ONLY);
    CHECK_EQUAL(disc_grow(area, 1, 1), ERR_READ_ONLY);
    lu_area_close(area);
    rig_finish(card, lu);
}

TEST(areas_and_ordinary_files_do_not_mix)
{
    struct bad_card *card = rig_card(1000, 0);
    struct lu *lu = rig_mount(card);
    struct lu_build same = {.account = SYSTEM_ACCOUNT, .type = TYPE_CONTIGUOUS, .replace = true};
    struct lu_file *file;
    struct disc *area;
    struct disc *second;

    CHECK_OK(rig_store(lu, "A", 9000, 1));
    CHECK_EQUAL(lu_area_open(lu, "A", &area), ERR_NOT_ALLOWED);
    CHECK_OK(lu_area_open(lu, "SPOOL", &area));
    CHECK_EQUAL(lu_area_open(lu, "SPOOL", &second), ERR_BUSY);
    CHECK_EQUAL(lu_open(lu, "SPOOL", true, &file), ERR_NOT_ALLOWED);
    CHECK_EQUAL(lu_delete(lu, "SPOOL"), ERR_BUSY);
    CHECK_EQUAL(lu_store(lu, "SPOOL", &same, "", 0), ERR_BUSY);
    CHECK_EQUAL(lu_unmount(lu), ERR_BUSY);
    lu_area_close(area);
    CHECK_OK(lu_rename(lu, "SPOOL", "SPOOL.OLD"));
    CHECK_OK(lu_delete(lu, "SPOOL.OLD"));
    rig_finish(card, lu);
}

TEST(area_takes_small_gaps_last)
{
    struct bad_card *card = rig_card(RDA_CYLINDERS + 1240, 0);
    struct lu *lu = rig_mount(card);
    struct lu_file *files[2];
    struct disc *area;

    CHECK_OK(lu_area_open(lu, "SPOOL", &area));
    CHECK_OK(lu_build(lu, "A", &rig_text, &files[0]));
    CHECK_OK(lu_build(lu, "B", &rig_text, &files[1]));
    for (unsigned i = 0; i < 900; i++)
        CHECK_OK(rig_write(files[i % 2], i / 2 * BLOCK_SIZE, 1, i));
    CHECK_OK(lu_close(files[0]));
    lu_clear(files[1]);

    const struct header *header = (struct header *)card_block(card, rig_info(lu, "SPOOL").rda);

    CHECK_OK(disc_grow(area, 300, 300));
    CHECK_EQUAL(header->root.count, 1);
    CHECK_OK(disc_grow(area, 200, 200));
    CHECK_EQUAL(header->root.level, 1);
    fill_area(area);
    check_area(area, 500);
    lu_area_close(area);
    rig_finish(card, lu);
}

/* The area gets blocks that have just been in the journal, as a header and as changed data. */
TEST(replay_never_overwrites_an_area)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        struct bad_card *card = rig_card(1000, 0);
        struct lu *lu = rig_mount(card);
        struct lu_file *file;
        struct disc *area;

        CHECK_OK(lu_area_open(lu, "SPOOL", &area));
        CHECK_OK(rig_store(lu, "A", 8 * BLOCK_SIZE, 1));

        uint64_t former = rig_info(lu, "A").rda;

        CHECK_OK(lu_open(lu, "A", true, &file));
        CHECK_OK(lu_delete(lu, "A"));
        CHECK_OK(rig_write(file, 0, 8 * BLOCK_SIZE, 2));
        CHECK_OK(lu_close(file));
        CHECK_OK(disc_grow(area, 20, 20));
        fill_area(area);
        CHECK(memcmp(card_block(card, former), written, BLOCK_SIZE) == 0);

        card->cut_at = card->steps + seed % 5;
        rig_store(lu, "B", 1, 1);
        card->dead = true;
        lu_area_close(area);
        CHECK_OK(lu_unmount(lu));
        card_power_cycle(card, seed);
        card_block(card, RDA_DMAP)[0] ^= 1; /* torn, so that both slots are replayed */
        lu = rig_mount(card);
        CHECK_OK(lu_area_open(lu, "SPOOL", &area));
        check_area(area, 20);
        lu_area_close(area);
        rig_finish(card, lu);
    }
}

TEST(failed_flush_is_heard_by_both_sides)
{
    struct bad_card *card = rig_card(1000, 0);
    struct lu *lu = rig_mount(card);
    struct disc *area;

    CHECK_OK(lu_area_open(lu, "SPOOL", &area));
    CHECK_OK(disc_grow(area, 4, 4));

    /* The area's flush loses the home blocks of a committed transaction. */
    CHECK_OK(rig_store(lu, "A", 9000, 1));
    card->fail_at = card->steps;
    CHECK_EQUAL(disc_flush(area), ERR_IO);
    CHECK_OK(rig_store(lu, "B", 1, 2));
    CHECK_OK(lu_check(lu));
    CHECK(rig_holds(lu, "A", 9000, 1));

    /* The unit's flush loses what the area wrote. */
    CHECK_OK(disc_write(area, 0, 1, written));
    card->fail_at = card->steps + 1;
    CHECK_EQUAL(lu_delete(lu, "B"), ERR_IO);
    CHECK_EQUAL(disc_flush(area), ERR_IO);
    CHECK_OK(disc_flush(area));
    lu_area_close(area);
    rig_finish(card, lu);
}

/* Another task, which runs once while the first waits for a write to the card. */
static struct {
    struct disc_ops ops;
    const struct disc_ops *card_ops;
    struct bad_card *card;
    struct lu *lu;
    struct disc *area;
    void (*run)(void);
} other;

static enum status write_and_yield(struct disc *disc, uint64_t block, size_t count,
                                   const void *data)
{
    void (*run)(void) = other.run;

    other.run = NULL;
    if (run)
        run();
    return other.card_ops->write(disc, block, count, data);
}

static void other_uses_area(void)
{
    fill_area(other.area);
    check_area(other.area, other.area->blocks);
}

static void other_fails_to_flush(void)
{
    other.card->fail_at = other.card->steps;
    CHECK_EQUAL(disc_flush(other.area), ERR_IO);
}

static void other_grows_area(void)
{
    for (unsigned i = 0; i < 40; i++) {
        CHECK_OK(disc_grow(other.area, 2, 2));
        CHECK_OK(rig_store(other.lu, (char[]){'A' + i % 26, 'A' + i / 26, 0}, 0, 0));
    }
}

/* On the host, taking a lock that is held ends the test. */
TEST(area_works_beside_other_tasks)
{
    struct bad_card *card = rig_card(1000, 0);
    struct lu *lu = rig_mount(card);

    other.card = card;
    other.card_ops = card->disc.ops;
    other.ops = *card->disc.ops;
    other.ops.write = write_and_yield;
    card->disc.ops = &other.ops;
    other.lu = lu;
    CHECK_OK(lu_area_open(lu, "SPOOL", &other.area));
    CHECK_OK(disc_grow(other.area, 4, 4));
    CHECK_OK(rig_store(lu, "A", 1, 1));

    other.run = other_uses_area;
    CHECK_OK(disc_grow(other.area, 4, 4));
    CHECK(!other.run);

    other.run = other_grows_area;
    fill_area(other.area);
    CHECK_EQUAL(other.area->blocks, 88);
    check_area(other.area, 8);

    CHECK_OK(rig_store(lu, "B", 1, 1));
    other.run = other_fails_to_flush;
    CHECK_EQUAL(lu_delete(lu, "A"), ERR_IO);
    CHECK(rig_holds(lu, "A", 1, 1) && rig_holds(lu, "B", 1, 1));
    lu_area_close(other.area);
    rig_finish(card, lu);
}
