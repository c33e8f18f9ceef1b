/* The logical unit on a card that behaves: names, builds, reading and writing, and a full unit. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/checksum.h"
#include "tests/unit/support/lu_rig.h"

TEST(formatter_makes_the_permanent_files)
{
    struct bad_card *card = rig_card(512, 0);
    struct lu *lu = rig_mount(card);
    struct lu_label label;
    struct lu_file *file;

    CHECK_OK(lu_probe(&card->disc, &label));
    CHECK(label.system && label.unit_id == RIG_UNIT_ID);
    CHECK_EQUAL(rig_info(lu, "INDEX").rda, 1);
    CHECK_EQUAL(rig_info(lu, "ACCOUNTS").rda, 3);
    CHECK_EQUAL(rig_info(lu, "DMAP").rda, 020);
    CHECK_EQUAL(lu_delete(lu, "ACCOUNTS"), ERR_NOT_ALLOWED);
    CHECK_EQUAL(lu_rename(lu, "REX", "X"), ERR_NOT_ALLOWED);
    CHECK_EQUAL(lu_open(lu, "INDEX", false, &file), ERR_NOT_ALLOWED);
    CHECK_EQUAL(lu_open(lu, "REX", true, &file), ERR_NOT_ALLOWED);
    CHECK_EQUAL(lu_store(lu, "DMAP", &rig_permanent, "x", 1), ERR_NOT_ALLOWED);
    CHECK_EQUAL(lu_store(lu, "MINE", &rig_permanent, "x", 1), ERR_NOT_ALLOWED);
    CHECK_OK(lu_store(lu, "ACCOUNTS", &rig_permanent, "x", 1));
    CHECK_EQUAL(rig_info(lu, "ACCOUNTS").rda, 3);
    rig_finish(card, lu);
}

TEST(data_unit_has_no_kernel)
{
    struct bad_card *card = card_new(LU_LEAST_BLOCKS, 0);
    struct lu_label label = {.unit_id = 7};
    struct file_info info;
    struct slice small;
    size_t size;
    void *data;

    slice_init(&small, &card->disc, 0, LU_LEAST_BLOCKS - 1);
    CHECK_EQUAL(lu_format(&small.disc, &label), ERR_DISC_FULL);
    CHECK_EQUAL(lu_probe(&card->disc, &label), ERR_NO_UNIT);
    CHECK_OK(lu_format(&card->disc, &label));
    CHECK_OK(lu_probe(&card->disc, &label));
    CHECK(!label.system);

    struct lu *lu = rig_mount(card);

    CHECK_EQUAL(lu_query(lu, "REX", &info), ERR_NO_FILE);
    CHECK_EQUAL(lu_load_kernel(lu, MIB, &data, &size), ERR_NO_FILE);
    rig_finish(card, lu);
}

/* Stored units depend on these positions. The numbers are those of docs/logical-unit.md. */
TEST(format_is_as_documented)
{
    struct bad_card *card = rig_card(512, 0);
    struct lu *lu = rig_mount(card);
    const uint64_t *zero = (uint64_t *)card_block(card, 0);

    CHECK_OK(lu_store(lu, "a", &rig_text, "hello", 5));
    CHECK(memcmp(zero + 2, (uint64_t[]){1UL << 32 | 4080, RIG_UNIT_ID, 1, 3, 16, 2, 32, 64}, 64) ==
          0);
    CHECK_EQUAL(zero[0], 0403);
    CHECK_EQUAL(zero[1], checksum(zero + 2, 4080, 0));

    const uint64_t *header = (uint64_t *)card_block(card, 193);

    CHECK_EQUAL(header[0], checksum(header + 1, 4088, checksum(&(uint64_t){193}, 8, RIG_UNIT_ID)));
    CHECK(memcmp(header + 1, (uint64_t[]){1, 'A', 0}, 24) == 0);
    CHECK_EQUAL(header[80 / 8], 2UL << 48 | 077030UL << 32 | 0xc0000001);
    CHECK_EQUAL(header[88 / 8], 2);
    CHECK(memcmp(header + 152 / 8, (uint64_t[]){5, checksum("hello", 5, 0), 0, 0, 193}, 40) == 0);
    CHECK(memcmp(header + 1024 / 8, (uint64_t[]){0x0010000800010000, 0, 194, 1}, 32) == 0);
    CHECK(memcmp(card_block(card, 16) + 512, (uint64_t[]){1, 1, 512, 317, 32192}, 40) == 0);
    CHECK(memcmp(card_block(card, 192) + 8, (uint64_t[]){3, 192, 317}, 24) == 0);
    CHECK_EQUAL(card_block(card, 192)[96], 7);
    CHECK(memcmp(card_block(card, 96) + 8, (uint64_t[]){4, 1, 4}, 24) == 0);
    rig_finish(card, lu);
}

TEST(names_are_checked_and_case_blind)
{
    static const char *const illegal[] = {"", "1A", ".A", "A B", "A/B", "A$", "$", "\xc3\x84"};
    struct bad_card *card = rig_card(512, 0);
    struct lu *lu = rig_mount(card);
    char name[65] = {0};

    for (size_t i = 0; i < COUNT_OF(illegal); i++)
        CHECK_EQUAL(rig_store(lu, illegal[i], 1, 0), ERR_FILE_NAME);
    memset(name, 'n', 64);
    CHECK_EQUAL(rig_store(lu, name, 1, 0), ERR_FILE_NAME);
    CHECK_OK(rig_store(lu, name + 1, 1, 0));
    CHECK_OK(rig_store(lu, "$lpt", 1, 0));
    CHECK_OK(rig_store(lu, "Read.Me2", 100, 1));
    CHECK_TEXT(rig_info(lu, "rEAD.mE2").name, "READ.ME2");

    const char *const order[] = {"$LPT", "ACCOUNTS", "DMAP", "INDEX", NULL, "READ.ME2", "REX"};
    struct file_info info = {0};

    for (size_t i = 0; i < COUNT_OF(order); i++) {
        CHECK_OK(lu_next(lu, info.name, &info));
        CHECK(order[i] ? strcmp(info.name, order[i]) == 0 : strlen(info.name) == 63);
    }
    CHECK_EQUAL(lu_next(lu, info.name, &info), ERR_END);
    CHECK_OK(lu_next(lu, "b", &info));
    CHECK_TEXT(info.name, "DMAP");

    CHECK_EQUAL(lu_rename(lu, "READ.ME2", "$LPT"), ERR_FILE_EXISTS);
    CHECK_EQUAL(lu_rename(lu, "READ.ME2", "?"), ERR_FILE_NAME);
    CHECK_OK(lu_rename(lu, "READ.ME2", "other"));
    CHECK_EQUAL(lu_query(lu, "READ.ME2", &info), ERR_NO_FILE);
    CHECK(rig_holds(lu, "OTHER", 100, 1));
    rig_finish(card, lu);
}

TEST(build_is_provisional_until_closed)
{
    struct bad_card *card = rig_card(512, 0);
    struct lu *lu = rig_mount(card);
    struct lu_build fresh = {.account = SYSTEM_ACCOUNT, .type = TYPE_TEXT, .replace = false};
    uint64_t before = rig_free_blocks(lu);
    struct lu_file *first;
    struct lu_file *second;
    struct file_info info;

    CHECK_OK(lu_build(lu, "A", &fresh, &first));
    CHECK_OK(rig_write(first, 0, 9000, 1));
    CHECK_EQUAL(lu_query(lu, "A", &info), ERR_NO_FILE);
    CHECK_EQUAL(lu_unmount(lu), ERR_BUSY);
    lu_clear(first);
    CHECK_EQUAL(lu_query(lu, "A", &info), ERR_NO_FILE);
    CHECK_EQUAL(rig_free_blocks(lu), before);

    CHECK_OK(lu_build(lu, "A", &fresh, &first));
    CHECK_OK(lu_build(lu, "A", &fresh, &second));
    CHECK_OK(rig_write(first, 0, 9000, 1));
    CHECK_OK(rig_write(second, 0, 9000, 2));
    CHECK_OK(lu_close(second));
    CHECK_EQUAL(lu_close(first), ERR_FILE_EXISTS);
    CHECK(rig_holds(lu, "A", 9000, 2));
    CHECK_EQUAL(rig_free_blocks(lu), before - 4);
    rig_finish(card, lu);
}

TEST(replacing_needs_leave_and_equal_type_and_account)
{
    struct bad_card *card = rig_card(512, 0);
    struct lu *lu = rig_mount(card);
    struct lu_file *file;

    CHECK_OK(rig_store(lu, "A", 10, 1));
    CHECK_EQUAL(
        lu_build(lu, "A",
                 &(struct lu_build){.account = SYSTEM_ACCOUNT, .type = TYPE_TEXT, .replace = false},
                 &file),
        ERR_FILE_EXISTS);
    CHECK_EQUAL(
        lu_build(lu, "A",
                 &(struct lu_build){.account = SYSTEM_ACCOUNT, .type = TYPE_BASIC, .replace = true},
                 &file),
        ERR_NOT_ALLOWED);
    CHECK_EQUAL(lu_build(lu, "A",
                         &(struct lu_build){
                             .account = ACCOUNT(1, 0, 1), .type = TYPE_TEXT, .replace = true},
                         &file),
                ERR_NOT_ALLOWED);
    CHECK(rig_holds(lu, "A", 10, 1));
    CHECK_OK(lu_store(
        lu, "A", &(struct lu_build){.account = SYSTEM_ACCOUNT, .type = TYPE_TEXT, .replace = true},
        "", 0));
    CHECK_EQUAL(TYPE_PROTECTION(rig_info(lu, "A").type), 0);
    rig_finish(card, lu);
}

static bool reads_as(struct lu_file *file, size_t size, uint64_t seed)
{
    static uint8_t expected[32 * KIB];
    static uint8_t found[32 * KIB];
    size_t done;

    fill_random(expected, size, seed);
    CHECK_OK(lu_read(file, 0, found, sizeof found, &done));
    return done == size && memcmp(found, expected, size) == 0;
}

TEST(open_file_outlives_replacement_and_deletion)
{
    struct bad_card *card = rig_card(512, 0);
    struct lu *lu = rig_mount(card);
    uint64_t empty = rig_free_blocks(lu);
    struct lu_file *old;
    struct lu_file *new;
    struct file_info info;

    CHECK_OK(rig_store(lu, "A", 5 * BLOCK_SIZE, 1));
    CHECK_OK(lu_open(lu, "A", false, &old));
    CHECK_EQUAL(rig_write(old, 0, 1, 0), ERR_READ_ONLY);

    uint64_t rda = rig_info(lu, "A").rda;

    CHECK_OK(rig_store(lu, "A", 100, 2));
    CHECK_EQUAL(rig_info(lu, "A").rda, rda);
    CHECK_OK(lu_file_info(old, &info));
    CHECK_EQUAL(info.replaced_by, rda);
    CHECK_OK(lu_open(lu, "A", false, &new));
    CHECK_OK(lu_delete(lu, "A"));
    CHECK_EQUAL(lu_delete(lu, "A"), ERR_NO_FILE);
    CHECK_OK(rig_store(lu, "A", 7 * BLOCK_SIZE, 3));
    CHECK(reads_as(old, 5 * BLOCK_SIZE, 1));
    CHECK(reads_as(new, 100, 2));
    CHECK_OK(lu_check(lu));
    CHECK_EQUAL(rig_free_blocks(lu), empty - 6 - 2 - 8);
    CHECK_OK(lu_close(old));
    CHECK_OK(lu_close(new));
    CHECK_EQUAL(rig_free_blocks(lu), empty - 8);
    rig_finish(card, lu);
}

/* The card is full of old data, none of which may show in a hole. */
TEST(random_writes_match_a_model)
{
    static uint8_t model[2 * MIB];
    static uint8_t found[2 * MIB];
    struct bad_card *card = rig_card(1024, 0);
    struct lu *lu = rig_mount(card);
    uint64_t random = 1;
    struct lu_file *file;
    size_t size = 0;

    CHECK_OK(rig_store(lu, "A", 3 * MIB, 9));
    CHECK_OK(rig_store(lu, "A", 0, 0));
    CHECK_OK(lu_open(lu, "A", true, &file));
    for (unsigned i = 0; i < 200; i++) {
        size_t length = 1 + next_random(&random) % (i % 20 == 19 ? 400 * KIB : 10 * KIB);
        size_t offset = next_random(&random) % (sizeof model - length);
        size_t done;

        offset = i % 3 ? offset : round_down(offset, BLOCK_SIZE);
        fill_random(model + offset, length, i);
        CHECK_OK(lu_write(file, offset, model + offset, length));
        size = MAX(size, offset + length);
        offset = next_random(&random) % sizeof model;
        CHECK_OK(lu_read(file, offset, found, 300 * KIB, &done));
        CHECK_EQUAL(done, offset < size ? MIN(300 * KIB, size - offset) : 0);
        CHECK(memcmp(found, model + offset, done) == 0);
    }
    CHECK_EQUAL(lu_write(file, LU_FILE_LIMIT, "x", 1), ERR_OUTSIDE_FILE);
    CHECK_EQUAL(lu_write(file, UINT64_MAX, "xx", 2), ERR_OUTSIDE_FILE);
    CHECK_OK(lu_write(file, LU_FILE_LIMIT - 1, "x", 1));
    CHECK_OK(lu_close(file));
    rig_finish(card, lu);
}

TEST(hash_is_set_by_building_and_cleared_by_change)
{
    static uint8_t data[3 * BLOCK_SIZE + 5];
    struct bad_card *card = rig_card(512, 0);
    struct lu *lu = rig_mount(card);
    struct lu_file *file;

    fill_random(data, sizeof data, 1);
    CHECK_OK(rig_store(lu, "WHOLE", sizeof data, 1));
    CHECK_OK(lu_build(lu, "PIECES", &rig_text, &file));
    CHECK_OK(rig_write(file, 0, 2 * BLOCK_SIZE, 2));
    CHECK_OK(lu_write(file, 100, data + 100, sizeof data - 100));
    CHECK_OK(lu_write(file, 0, data, 100));
    CHECK_OK(lu_close(file));
    CHECK(rig_info(lu, "PIECES").status & STAT_HASHED);
    CHECK_EQUAL(rig_info(lu, "PIECES").hash, rig_info(lu, "WHOLE").hash);

    CHECK_OK(lu_open(lu, "PIECES", true, &file));
    CHECK_OK(lu_write(file, 0, "x", 1));
    CHECK_OK(lu_close(file));
    CHECK(!(rig_info(lu, "PIECES").status & STAT_HASHED));
    rig_finish(card, lu);
}

TEST(missing_kernel_is_told_from_corrupt)
{
    struct bad_card *card = rig_card(512, 0);
    struct lu *lu = rig_mount(card);
    struct lu_file *file;
    size_t size;
    void *data;

    CHECK_EQUAL(lu_load_kernel(lu, MIB, &data, &size), ERR_NO_FILE);
    CHECK_OK(lu_store(lu, "REX", &rig_permanent, "kernel", 6));
    CHECK_EQUAL(lu_load_kernel(lu, 5, &data, &size), ERR_NO_MEMORY);
    CHECK_OK(lu_load_kernel(lu, 6, &data, &size));
    CHECK_TEXT(data, "kernel");
    free(data);

    const struct header *header = (struct header *)card_block(card, RDA_KERNEL);

    card_block(card, ((const struct extent_entry *)header->entries)->rda)[5] ^= 1;
    CHECK_EQUAL(lu_load_kernel(lu, MIB, &data, &size), ERR_DAMAGED);
    CHECK_OK(lu_open(lu, "REX", false, &file));
    CHECK_EQUAL(lu_verify(file), ERR_DAMAGED);
    CHECK_OK(lu_close(file));
    CHECK_EQUAL(lu_check(lu), ERR_DAMAGED);
    CHECK(was_reported("REX: content does not match HASH"));
    CHECK_OK(lu_store(lu, "REX", &rig_permanent, "better", 6));
    rig_finish(card, lu);
}

TEST(mounting_and_reading_write_nothing)
{
    struct bad_card *card = rig_card(512, 0);
    struct lu *lu = rig_mount(card);
    struct lu_file *file;

    CHECK_OK(rig_store(lu, "A", 9000, 1));
    CHECK_OK(rig_store(lu, "A", 9000, 2));
    CHECK_OK(lu_unmount(lu));
    card_power_cycle(card, LOSE_ALL);

    uint64_t steps = card->steps;

    lu = rig_mount(card);
    CHECK_OK(lu_open(lu, "A", true, &file));
    CHECK(reads_as(file, 9000, 2));
    CHECK_OK(lu_close(file));
    CHECK_OK(lu_grow(lu));
    CHECK_OK(lu_check(lu));
    CHECK_OK(lu_unmount(lu));

    CHECK_OK(lu_mount(&card->disc, true, &lu));
    CHECK_EQUAL(rig_store(lu, "B", 1, 1), ERR_READ_ONLY);
    CHECK_EQUAL(lu_delete(lu, "A"), ERR_READ_ONLY);
    CHECK_EQUAL(lu_open(lu, "A", true, &file), ERR_READ_ONLY);
    CHECK_EQUAL(card->steps, steps);
    rig_finish(card, lu);
}

TEST(full_unit_refuses_and_keeps_its_files)
{
    struct bad_card *card = rig_card(400, 0);
    struct lu *lu = rig_mount(card);
    uint64_t empty = rig_free_blocks(lu);
    struct lu_file *file;

    CHECK_OK(rig_store(lu, "A", 9000, 1));
    CHECK_EQUAL(rig_store(lu, "A", 2 * MIB, 2), ERR_DISC_FULL);
    CHECK_OK(lu_build(lu, "A", &rig_text, &file));
    CHECK_OK(rig_write(file, 0, 100, 3));
    CHECK_EQUAL(rig_write(file, 100, 2 * MIB, 3), ERR_DISC_FULL);
    CHECK_EQUAL(lu_close(file), ERR_DISC_FULL);
    CHECK(rig_holds(lu, "A", 9000, 1));
    CHECK_EQUAL(rig_free_blocks(lu), empty - 4);
    rig_finish(card, lu);
}

/* The nameless entries of the open files split INDEX's first leaf when no block is free. */
TEST(full_unit_can_still_delete)
{
    struct bad_card *card = rig_card(400, 0);
    struct lu *lu = rig_mount(card);
    uint64_t empty = rig_free_blocks(lu);
    struct lu_file *files[150];
    char name[16];

    rig_many_files(lu, COUNT_OF(files));
    CHECK_OK(rig_store(lu, "REST", (rig_free_blocks(lu) - 1) * BLOCK_SIZE, 1));
    CHECK_EQUAL(rig_store(lu, "MORE", 0, 0), ERR_DISC_FULL);
    for (unsigned i = 0; i < COUNT_OF(files); i++) {
        snprintf(name, sizeof name, "F%u", 149 - i);
        CHECK_OK(lu_open(lu, name, false, &files[i]));
        CHECK_OK(lu_delete(lu, name));
    }
    for (unsigned i = 0; i < COUNT_OF(files); i++)
        CHECK_OK(lu_close(files[i]));
    CHECK_OK(lu_delete(lu, "REST"));
    CHECK_EQUAL(rig_free_blocks(lu) + rig_info(lu, "INDEX").blocks - 1, empty);
    rig_finish(card, lu);
}
