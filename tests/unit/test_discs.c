/* Failing discs: retries and error counts, spare blocks, the formatter, and copies. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/upkeep.h"
#include "kernel/iocs/luvar.h"
#include "tests/unit/support/lu_rig.h"

#define BLOCKS  600
#define WATCHED 400 /* the block whose transfers are noted */

enum flaw {
    SOUND,
    UNWRITABLE,
    FORGETFUL, /* takes a write, but every fifth read is wrong */
};

/* A bad card with bad blocks. */
static struct bad_card *card;
static uint8_t flaws[BLOCKS];
static unsigned reads[BLOCKS];
static char story[64]; /* of the watched block: each write's first byte, and an r for each read */
static enum status next_errors[4]; /* of the next calls */
static unsigned peripheral_errors;

void peripheral_error(const char *device, enum status error);

void peripheral_error(const char *device, enum status error)
{
    CHECK(device && error == ERR_NO_ANSWER);
    peripheral_errors++;
}

static enum status next_error(void)
{
    enum status status = next_errors[0];

    memmove(next_errors, next_errors + 1, sizeof next_errors - sizeof *next_errors);
    return status;
}

static void note(uint64_t block, char event)
{
    if (block == WATCHED && strlen(story) + 1 < sizeof story)
        story[strlen(story)] = event;
}

static enum status flawed_read(struct disc *disc, uint64_t block, size_t count, void *data)
{
    (void)disc;
    TRY(next_error() ?: disc_read(&card->disc, block, count, data));
    for (size_t i = 0; i < count; i++) {
        note(block + i, 'r');
        if (flaws[block + i] == FORGETFUL && ++reads[block + i] % 5 == 0)
            ((uint8_t *)data)[i * BLOCK_SIZE] ^= 1;
    }
    return OK;
}

static enum status flawed_write(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    (void)disc;
    TRY(next_error());
    if (memchr(flaws + block, UNWRITABLE, count))
        return ERR_IO;
    for (size_t i = 0; i < count; i++)
        note(block + i, ((const char *)data)[i * BLOCK_SIZE + 1]);
    return disc_write(&card->disc, block, count, data);
}

static enum status flawed_flush(struct disc *disc)
{
    (void)disc;
    return next_error() ?: disc_flush(&card->disc);
}

static const struct disc_ops flawed_ops = {flawed_read, flawed_write, flawed_flush, NULL};
static struct disc flawed = {&flawed_ops, BLOCKS};

static void begin(void)
{
    card = rig_card(BLOCKS, 0);
    memset(flaws, 0, sizeof flaws);
    memset(story, 0, sizeof story);
}

static struct lu *mount(struct disc *disc, bool read_only)
{
    struct lu *lu;

    CHECK_OK(lu_mount(disc, read_only, &lu));
    return lu;
}

static uint64_t replaced(struct lu *lu)
{
    struct lu_state state;

    CHECK_OK(lu_state(lu, &state));
    return state.replaced;
}

TEST(errors_are_retried_classified_and_counted)
{
    static uint8_t block[BLOCK_SIZE] = {7};
    struct lufix lufix = {.driver = &flawed};
    struct luvar luvar;

    begin();
    luvar_init(&luvar, &lufix, 300, 100);
    next_errors[0] = next_errors[1] = ERR_IO;
    CHECK_OK(disc_write(&luvar.disc, 5, 1, block));
    CHECK_EQUAL(card_block(card, 305)[0], 7);
    next_errors[0] = next_errors[1] = next_errors[2] = ERR_IO;
    CHECK_EQUAL(disc_read(&luvar.disc, 5, 1, block), ERR_IO);
    next_errors[0] = ERR_READ_ONLY;
    CHECK_EQUAL(disc_write(&luvar.disc, 5, 1, block), ERR_READ_ONLY);
    next_errors[0] = ERR_NO_ANSWER;
    CHECK_EQUAL(disc_read(&luvar.disc, 5, 1, block), ERR_NO_ANSWER);
    CHECK_EQUAL(peripheral_errors, 1);
    CHECK_EQUAL(disc_flush(&luvar.disc), ERR_IO); /* the reset may have lost the first write */
    CHECK_OK(disc_flush(&luvar.disc));

    const struct disc_errors counts = {
        .reads = 3, .writes = 2, .time_outs = 1, .refusals = 1, .recovered = 1};

    CHECK(memcmp(&luvar.errors, &counts, sizeof counts) == 0);
    card_free(card);
}

TEST(a_failed_flush_fails_for_every_partition)
{
    struct lufix lufix = {.driver = &flawed};
    struct luvar first;
    struct luvar second;

    begin();
    luvar_init(&first, &lufix, 0, 300);
    luvar_init(&second, &lufix, 300, 300);
    next_errors[0] = ERR_IO;
    CHECK_EQUAL(disc_flush(&first.disc), ERR_IO);
    CHECK_EQUAL(first.errors.flushes, 1);
    CHECK_OK(disc_flush(&first.disc));
    CHECK_EQUAL(disc_flush(&second.disc), ERR_IO);
    CHECK_OK(disc_flush(&second.disc));
    card_free(card);
}

TEST(thirty_bad_blocks_get_spares)
{
    static uint8_t data[2][20 * BLOCK_SIZE];
    struct disc *area;

    begin();

    struct lu *lu = mount(&flawed, false);

    flaws[RDA_DMAP] = flaws[RDA_JOURNAL] = flaws[RDA_KERNEL] = flaws[RDA_CYLINDERS] = UNWRITABLE;
    memset(flaws + RDA_CYLINDERS + 1, UNWRITABLE, 8);
    CHECK_OK(lu_store(lu, "REX", &rig_permanent, "kernel", 6));
    CHECK_OK(rig_store(lu, "A", 30 * BLOCK_SIZE, 1));
    CHECK_EQUAL(replaced(lu), 12);
    CHECK_OK(lu_area_open(lu, "SPOOL", &area));
    CHECK_OK(disc_grow(area, 20, 20));

    const struct header *header = (struct header *)card_block(card, rig_info(lu, "SPOOL").rda);
    uint64_t first = ((const struct extent_entry *)header->entries)->rda;

    memset(flaws + first + 1, UNWRITABLE, 18);
    fill_random(data[0], sizeof data[0], 2);
    CHECK_OK(disc_write(area, 0, 20, data[0]));
    CHECK_OK(disc_flush(area));
    CHECK_EQUAL(replaced(lu), 30);
    flaws[first] = UNWRITABLE;
    CHECK_EQUAL(disc_write(area, 0, 1, data[0]), ERR_IO);
    lu_area_close(area);
    CHECK_OK(lu_unmount(lu));

    /* As the boot stage and rextool see it, and with either copy of the table gone. */
    for (int copy = 0; copy < 2; copy++) {
        uint8_t *table = card_block(card, copy ? RDA_CYLINDERS - 1 : RDA_SPARES - 1);

        table[20] ^= 1;
        lu = mount(&card->disc, true);
        CHECK(rig_holds(lu, "A", 30 * BLOCK_SIZE, 1));
        CHECK_OK(lu_area_open(lu, "SPOOL", &area));
        CHECK_OK(disc_read(area, 0, 20, data[1]));
        CHECK(memcmp(data[0], data[1], sizeof data[0]) == 0);
        lu_area_close(area);
        CHECK_OK(lu_check(lu));
        CHECK_OK(lu_unmount(lu));
        table[20] ^= 1;
    }
    card_free(card);
}

TEST(a_dead_disc_uses_no_spare_and_a_bad_spare_is_passed_over)
{
    begin();

    struct lu *lu = mount(&flawed, false);

    memset(flaws, UNWRITABLE, sizeof flaws);
    CHECK_EQUAL(rig_store(lu, "A", 100, 1), ERR_IO);
    memset(flaws, SOUND, sizeof flaws);
    CHECK_EQUAL(replaced(lu), 0);
    flaws[RDA_DMAP] = flaws[RDA_SPARES] = UNWRITABLE;
    CHECK_OK(rig_store(lu, "A", 100, 1));
    CHECK_EQUAL(replaced(lu), 2);
    flaws[RDA_SPARES + 1] = UNWRITABLE;
    CHECK_OK(rig_store(lu, "B", 100, 1));
    CHECK_OK(lu_unmount(lu));
    lu = mount(&flawed, false);
    CHECK_EQUAL(replaced(lu), 3);
    CHECK(rig_holds(lu, "A", 100, 1) && rig_holds(lu, "B", 100, 1));
    rig_finish(card, lu);
}

/* Each store meets a new bad block. What was acknowledged must be there afterwards. */
static bool store_on_bad_blocks(uint64_t step, uint64_t seed, bool cut)
{
    static const char *const names[] = {"A", "B", "C"};
    const uint64_t bad[] = {RDA_CYLINDERS + 3, RDA_INDEX, RDA_JOURNAL + SLOT_BLOCKS + 1};
    bool stored[COUNT_OF(names)];

    begin();

    struct lu *lu = mount(&flawed, false);

    card->steps = 0;
    *(cut ? &card->cut_at : &card->fail_at) = step;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        flaws[bad[i]] = UNWRITABLE;
        stored[i] = rig_store(lu, names[i], 3 * BLOCK_SIZE, i) == OK;
    }

    bool was_reached = card->steps > step;

    card->dead = true;
    CHECK_OK(lu_unmount(lu));
    card_power_cycle(card, seed);
    lu = mount(&flawed, false);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        CHECK(stored[i] ? rig_holds(lu, names[i], 3 * BLOCK_SIZE, i) : was_reached);
    rig_finish(card, lu);
    return was_reached;
}

TEST(sparing_survives_any_cut_or_failure)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        uint64_t step = 0;

        while (store_on_bad_blocks(step, seed, true) && store_on_bad_blocks(step, seed, false))
            step++;
        CHECK(step > 30);
    }
}

static enum status make(enum making how, struct lu *source, struct making_progress *progress)
{
    struct lu_making *making;
    enum status status;

    TRY(lu_making_begin(&flawed, how, source, RIG_UNIT_ID + 1, &making));
    do
        status = lu_making_step(making, progress);
    while (status == OK && progress->done < progress->total);
    lu_making_end(making);
    return status;
}

TEST(the_formatter_reads_each_pattern_five_times_and_leaves_033333)
{
    struct making_progress progress;

    begin();
    CHECK_OK(make(MAKE_TESTED, NULL, &progress));
    CHECK_TEXT(story, "\x6drrrrr\xdbrrrrr\x36rrrrr");
    for (uint64_t rda = RDA_CYLINDERS; rda < BLOCKS; rda++) {
        for (size_t at = 0; at < BLOCK_SIZE / 2; at++)
            CHECK_EQUAL(((uint16_t *)card_block(card, rda))[at], 033333);
    }
    CHECK_EQUAL(progress.bad_blocks, 0);
    rig_finish(card, mount(&flawed, false));
}

TEST(the_formatter_pairs_bad_blocks_or_rejects_the_disc)
{
    struct making_progress progress;
    struct lu_label label;

    begin();
    flaws[RDA_INDEX] = flaws[RDA_SPARES] = UNWRITABLE;
    memset(flaws + 200, FORGETFUL, 28);
    CHECK_OK(make(MAKE_TESTED, NULL, &progress));
    CHECK_EQUAL(progress.bad_blocks, 30);
    CHECK_OK(make(MAKE_EMPTY, NULL, &progress));
    CHECK_EQUAL(progress.bad_blocks, 30);

    struct lu *lu = mount(&flawed, false);

    CHECK_OK(rig_store(lu, "A", 100 * BLOCK_SIZE, 1));
    for (int i = 0; i < 5; i++)
        CHECK(rig_holds(lu, "A", 100 * BLOCK_SIZE, 1));
    CHECK_OK(lu_unmount(lu));

    flaws[500] = FORGETFUL;
    CHECK_EQUAL(make(MAKE_TESTED, NULL, &progress), ERR_BAD_DISC);
    CHECK_EQUAL(lu_probe(&flawed, &label), ERR_NO_UNIT);
    card_free(card);
}

static struct lu *make_source(struct bad_card **source)
{
    *source = rig_card(BLOCKS - 10, 0);

    struct lu *lu = rig_mount(*source);

    rig_many_files(lu, 50);
    CHECK_OK(rig_store(lu, "A", 200 * BLOCK_SIZE, 1));
    CHECK_OK(lu_delete(lu, "F7"));
    CHECK_OK(lu_store(lu, "REX", &rig_permanent, "kernel", 6));
    return lu;
}

TEST(a_cut_leaves_the_old_unit_none_or_the_whole_copy)
{
    struct making_progress progress;
    struct bad_card *source;
    struct lu *lu = make_source(&source);
    enum status status = ERR_IO;
    uint64_t step = 0;

    for (; status != OK; step++) {
        struct lu_label label = {0};

        begin();
        flaws[RDA_CYLINDERS + 60] = UNWRITABLE;
        card->cut_at = card->steps + step;
        status = make(MAKE_COPY, lu, &progress);
        card_power_cycle(card, step);
        if (lu_probe(&flawed, &label) != OK) {
            CHECK(status != OK);
            card_free(card);
            continue;
        }

        struct lu *copy = mount(&flawed, false);

        CHECK(label.system && (status != OK || label.unit_id == RIG_UNIT_ID + 1));
        CHECK_EQUAL(rig_digest(copy) == rig_digest(lu), label.unit_id != RIG_UNIT_ID);
        rig_finish(card, copy);
    }
    CHECK(step > 10);
    rig_finish(source, lu);
}

TEST(a_copy_fails_if_it_differs_or_the_source_changes)
{
    struct making_progress progress;
    struct lu_making *making;
    struct bad_card *source;
    struct lu *lu = make_source(&source);
    struct lu_label label;

    begin();
    flaws[WATCHED] = FORGETFUL;
    reads[WATCHED] = 4;
    CHECK_EQUAL(make(MAKE_COPY, lu, &progress), ERR_VERIFY);
    CHECK_EQUAL(lu_probe(&flawed, &label), ERR_NO_UNIT);

    CHECK_OK(lu_making_begin(&flawed, MAKE_COPY, lu, 1, &making));
    CHECK_OK(lu_making_step(making, &progress));
    CHECK_OK(rig_store(lu, "B", 1, 1));
    CHECK_EQUAL(lu_making_step(making, &progress), ERR_SOURCE_CHANGED);
    lu_making_end(making);
    card_free(card);
    rig_finish(source, lu);
}
