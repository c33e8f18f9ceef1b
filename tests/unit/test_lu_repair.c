/* Repairing, compacting and repacking a logical unit, also under power cuts. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/upkeep.h"
#include "lib/checksum.h"
#include "tests/unit/support/lu_rig.h"

#define BLOCKS     1100
#define PLAIN_SIZE 9000

static struct listener listener = {finding_report};

/* A unit with a bit of everything, unmounted, and where its files' headers are. */
static struct bad_card *card;
static uint64_t other;
static uint64_t plain;
static uint64_t sparse;
static uint64_t digest;

static void add_index_file(struct lu *lu)
{
    const struct lu_build build = {.account = ACCOUNT(1, 1, 5), .type = TYPE_CONTIGUOUS};
    struct lu_file *file;
    uint64_t directory;

    CHECK_OK(lu_build(lu, "KEYED", &build, &file));
    CHECK_OK(lu_set_layout(file, &(struct file_layout){.record_length = 16, .records = 10}));
    CHECK_OK(lu_add_directory(file, 8, &directory));
    CHECK_OK(lu_close(file));
}

static void make_sample(void)
{
    struct disc *area;

    card = rig_card(BLOCKS, 0);

    struct lu *lu = rig_mount(card);

    rig_many_files(lu, 60);
    rig_sparse_file(lu, "SPARSE", 175);
    add_index_file(lu);
    CHECK_OK(rig_store(lu, "OTHER", PLAIN_SIZE, 2));
    CHECK_OK(rig_store(lu, "PLAIN", PLAIN_SIZE, 1));
    CHECK_OK(lu_store(lu, "REX", &rig_permanent, "kernel", 6));
    CHECK_OK(lu_store(lu, "ACCOUNTS", &rig_permanent, "accounts", 8));
    CHECK_OK(lu_area_open(lu, "SPOOL", &area));
    CHECK_OK(disc_grow(area, 4, 4));
    lu_area_close(area);
    CHECK_OK(rig_store(lu, "GONE", 100, 3));
    CHECK_OK(lu_delete(lu, "GONE"));
    other = rig_info(lu, "OTHER").rda;
    plain = rig_info(lu, "PLAIN").rda;
    sparse = rig_info(lu, "SPARSE").rda;
    digest = rig_digest(lu);
    CHECK_OK(lu_unmount(lu));
    rig_empty_journal(card);
}

static struct header *header_at(uint64_t rda)
{
    return (struct header *)card_block(card, rda);
}

static uint64_t index_node(void)
{
    CHECK_EQUAL(header_at(RDA_INDEX)->root.level, 1);
    return ((struct index_entry *)header_at(RDA_INDEX)->entries)[0].header;
}

static void spoil(uint64_t rda)
{
    memset(card_block(card, rda), 0x55, BLOCK_SIZE);
}

static struct lu *mount_and_repair(struct bad_card *damaged)
{
    struct lu *lu = rig_mount(damaged);

    forget_reports();
    CHECK_OK(lu_repair(lu, false, &listener));
    return lu;
}

TEST(a_sound_unit_is_only_read)
{
    make_sample();
    card->steps = 0;

    struct lu *lu = mount_and_repair(card);

    CHECK_EQUAL(card->steps, 0);
    CHECK(!was_reported(""));
    rig_finish(card, lu);
}

static void expect_set_aside(const char *message, uint64_t seed)
{
    struct lu *lu = mount_and_repair(card);
    struct file_info info;

    CHECK(was_reported(message) && was_reported("\"PLAIN\" IS SET ASIDE AS \"BAD.PLAIN\""));
    CHECK_EQUAL(lu_query(lu, "PLAIN", &info), ERR_NO_FILE);
    CHECK(rig_holds(lu, "BAD.PLAIN", PLAIN_SIZE, seed));
    CHECK_OK(lu_check(lu));
    CHECK_OK(lu_delete(lu, "BAD.PLAIN"));
    CHECK_OK(rig_store(lu, "PLAIN", PLAIN_SIZE, 1));
    CHECK_EQUAL(rig_digest(lu), digest);
    rig_finish(card, lu);
}

TEST(messages_2_to_5_set_the_file_aside)
{
    make_sample();
    header_at(plain)->info.rda++;
    rig_reseal(card, plain);
    expect_set_aside("DISC ADDRESS DOESN'T MATCH INDEX ENTRY", 1);

    make_sample();
    header_at(plain)->info.name[0] = 'X';
    rig_reseal(card, plain);
    expect_set_aside("FILENAME DOESN'T MATCH INDEX ENTRY", 1);

    make_sample();
    header_at(plain)->info.blocks++;
    rig_reseal(card, plain);
    expect_set_aside("\"PLAIN\" HAS WRONG NUMBER OF DISC ADDRESS", 1);

    make_sample();
    memcpy(header_at(plain)->entries, header_at(other)->entries, sizeof(struct extent_entry));
    rig_reseal(card, plain);
    expect_set_aside("\"PLAIN\" USES DISC BLOCK ALREADY MARKED", 2);

    make_sample();
    card_block(card, plain)[300] ^= 1;
    expect_set_aside("\"PLAIN\" HAS A DAMAGED HEADER", 1);
}

TEST(a_file_that_claims_the_accounts_does_not_get_them)
{
    make_sample();
    header_at(plain)->info.account = ACCOUNT(2, 0, 2);
    header_at(plain)->info.status = 0;
    memcpy(header_at(plain)->entries, header_at(RDA_ACCOUNTS)->entries,
           sizeof(struct extent_entry));
    rig_reseal(card, plain);

    struct lu *lu = mount_and_repair(card);
    struct file_info info = rig_info(lu, "BAD.PLAIN");

    CHECK_EQUAL(lu_rights(&info, ACCOUNT(2, 0, 2)), 0);
    CHECK_EQUAL(rig_info(lu, "ACCOUNTS").size, 8);
    rig_finish(card, lu);
}

TEST(no_data_can_pass_as_a_header)
{
    static uint8_t forged[BLOCK_SIZE];
    struct lu_file *file;
    struct disc *area;

    make_sample();

    struct lu *lu = rig_mount(card);
    const struct extent_entry *in_file = (struct extent_entry *)header_at(plain)->entries;
    const struct extent_entry *in_area =
        (struct extent_entry *)header_at(rig_info(lu, "SPOOL").rda)->entries;

    memcpy(forged, header_at(other), BLOCK_SIZE);
    CHECK_OK(lu_open(lu, "PLAIN", true, &file));
    CHECK_OK(lu_write(file, 0, forged, BLOCK_SIZE)); /* sealed for another place */
    checksum_seal(forged, BLOCK_SIZE, checksum_seed(RIG_UNIT_ID, in_file->rda));
    CHECK_EQUAL(lu_write(file, 0, forged, 8), ERR_NOT_ALLOWED);
    CHECK_OK(lu_close(file));
    CHECK_OK(lu_area_open(lu, "SPOOL", &area));
    checksum_seal(forged, BLOCK_SIZE, checksum_seed(RIG_UNIT_ID, in_area->rda));
    CHECK_EQUAL(disc_write(area, 0, 1, forged), ERR_NOT_ALLOWED);
    lu_area_close(area);
    rig_finish(card, lu);
}

TEST(index_dmap_and_permanent_headers_are_rebuilt)
{
    make_sample();

    const uint64_t blocks[] = {index_node(), RDA_INDEX,    RDA_CYLINDERS,
                               RDA_KERNEL,   RDA_ACCOUNTS, RDA_KERNEL + TWIN_DISTANCE};
    struct bad_card *sample = card;

    /* Each alone, and then all but the twin at once. */
    for (size_t way = 0; way <= COUNT_OF(blocks); way++) {
        card = card_copy(sample);
        for (size_t i = 0; i < COUNT_OF(blocks); i++) {
            if (i == way || (way == COUNT_OF(blocks) && i + 1 < way))
                spoil(blocks[i]);
        }

        struct lu *lu = mount_and_repair(card);

        CHECK(was_reported("IS RE"));
        CHECK_EQUAL(rig_digest(lu), digest);
        rig_finish(card, lu);
    }
    card_free(sample);
}

TEST(the_kernel_loads_through_its_twin)
{
    struct lu *lu;
    size_t size;
    void *data;

    make_sample();
    spoil(RDA_KERNEL);
    spoil(RDA_INDEX);
    CHECK_OK(lu_mount(&card->disc, true, &lu));
    CHECK_OK(lu_load_kernel(lu, MIB, &data, &size));
    CHECK_TEXT(data, "kernel");
    free(data);
    CHECK_OK(lu_unmount(lu));
    card_free(card);
}

TEST(lost_accounts_do_not_look_like_new_ones)
{
    make_sample();
    spoil(RDA_ACCOUNTS);
    spoil(RDA_ACCOUNTS + TWIN_DISTANCE);

    struct lu *lu = mount_and_repair(card);

    CHECK(was_reported("\"ACCOUNTS\" IS LOST"));
    CHECK_EQUAL(rig_info(lu, "ACCOUNTS").size, 1);
    rig_finish(card, lu);
}

TEST(an_unreadable_block_is_given_up_only_when_somebody_attends)
{
    make_sample();
    card->bad_block = index_node();

    struct lu *lu = rig_mount(card);

    card->steps = 0;
    CHECK_EQUAL(lu_repair(lu, false, &listener), ERR_IO);
    CHECK_EQUAL(card->steps, 0);
    card->bad_block = plain;
    CHECK_EQUAL(lu_repair(lu, false, &listener), ERR_IO);
    CHECK_OK(lu_repair(lu, true, &listener));
    CHECK(was_reported("\"PLAIN\" HAS A DAMAGED HEADER"));
    rig_finish(card, lu);
}

static bool check_is_due(struct lu *lu)
{
    struct lu_state state;

    CHECK_OK(lu_state(lu, &state));
    return state.check_is_due;
}

TEST(a_large_unit_is_due_only_after_damage_was_met)
{
    struct file_info info;
    struct lu_file *file;

    card = rig_card(2000, 0);

    struct lu *lu = rig_mount(card);

    CHECK(check_is_due(lu));
    rig_many_files(lu, 400);
    CHECK_OK(lu_open(lu, "F0", false, &file));
    spoil(rig_info(lu, "F0").rda);
    CHECK(!check_is_due(lu));
    CHECK_EQUAL(lu_repair(lu, true, &listener), ERR_BUSY);
    lu_clear(file);
    CHECK_OK(lu_repair(lu, true, &listener));
    CHECK(!check_is_due(lu));
    spoil(rig_info(lu, "F1").rda);
    CHECK_OK(lu_unmount(lu));

    card->blocks_read = 0;
    lu = rig_mount(card);
    lu_watch(lu);
    CHECK(!check_is_due(lu));
    CHECK(card->blocks_read < 30);
    CHECK_EQUAL(lu_query(lu, "F1", &info), ERR_DAMAGED);
    card_power_cycle(card, LOSE_ALL);
    CHECK_OK(lu_unmount(lu));
    lu = rig_mount(card);
    CHECK(check_is_due(lu));
    CHECK_OK(lu_repair(lu, false, &listener));
    CHECK(!check_is_due(lu));
    rig_finish(card, lu);
}

TEST(a_detached_unit_answers_its_holders)
{
    struct file_info info;
    struct lu_file *file;

    card = rig_card(512, 0);

    struct lu *lu = rig_mount(card);

    CHECK_OK(lu_build(lu, "A", &rig_text, &file));
    CHECK_EQUAL(lu_detach(lu), ERR_BUSY);
    CHECK_OK(lu_close(file));
    CHECK_OK(lu_detach(lu));
    CHECK_EQUAL(lu_query(lu, "A", &info), ERR_NO_UNIT);
    CHECK_EQUAL(lu_open(lu, "A", true, &file), ERR_NO_UNIT);
    CHECK_EQUAL(rig_store(lu, "B", 1, 1), ERR_NO_UNIT);
    CHECK_OK(lu_attach(lu, &card->disc));
    CHECK_OK(lu_query(lu, "A", &info));
    rig_finish(card, lu);
}

/* Cuts the power at each step of the work. `verify` gets the unit as the next start finds it. */
static void cut_everywhere(enum status (*work)(struct lu *), void (*verify)(struct lu *))
{
    bool was_cut = true;
    uint64_t step = 0;

    for (; was_cut; step++) {
        struct bad_card *copy = card_copy(card);
        struct lu *lu = rig_mount(copy);

        copy->cut_at = copy->steps + step;

        enum status status = work(lu);

        was_cut = copy->dead;
        CHECK(was_cut || status == OK);
        CHECK_OK(lu_unmount(lu));
        card_power_cycle(copy, step);
        lu = rig_mount(copy);
        verify(lu);
        rig_finish(copy, lu);
    }
    CHECK(step > 10);
    card_free(card);
}

static enum status repair(struct lu *lu)
{
    return lu_repair(lu, false, &listener);
}

static void is_repairable(struct lu *lu)
{
    CHECK_OK(repair(lu));
    CHECK_OK(lu_rename(lu, "BAD.PLAIN", "PLAIN"));
    CHECK_EQUAL(rig_digest(lu), digest);
}

TEST(a_repair_survives_any_cut)
{
    make_sample();
    spoil(index_node());
    spoil(RDA_CYLINDERS);
    header_at(plain)->info.rda++;
    rig_reseal(card, plain);
    cut_everywhere(repair, is_repairable);
}

static enum status repack(struct lu *lu)
{
    struct lu_state state;

    TRY(lu_repack(lu));
    TRY(lu_state(lu, &state));
    CHECK_EQUAL(state.index_blocks, 3);
    return OK;
}

static void has_lost_nothing(struct lu *lu)
{
    CHECK_EQUAL(rig_digest(lu), digest);
    CHECK_OK(repair(lu));
}

TEST(repacking_shrinks_index_and_survives_any_cut)
{
    card = rig_card(BLOCKS, 0);

    struct lu *lu = rig_mount(card);
    char name[16];

    rig_many_files(lu, 300);
    for (unsigned i = 0; i < 300; i++) {
        snprintf(name, sizeof name, "F%u", i);
        CHECK_OK(i % 4 ? lu_delete(lu, name) : OK);
    }
    CHECK(rig_info(lu, "INDEX").blocks > 6);
    digest = rig_digest(lu);
    CHECK_OK(lu_unmount(lu));
    cut_everywhere(repack, has_lost_nothing);
}

static enum status compact(struct lu *lu)
{
    bool moved = false;

    TRY(lu_compact(lu, "A", &moved));
    CHECK(moved);
    TRY(lu_compact(lu, "A", &moved));
    CHECK(!moved);
    return OK;
}

static void is_unchanged(struct lu *lu)
{
    CHECK_EQUAL(rig_digest(lu), digest);
}

TEST(compacting_joins_a_file_and_survives_any_cut)
{
    struct lu_file *files[2];

    card = rig_card(BLOCKS, 0);

    struct lu *lu = rig_mount(card);

    CHECK_OK(lu_build(lu, "A", &rig_text, &files[0]));
    CHECK_OK(lu_build(lu, "B", &rig_text, &files[1]));
    for (uint64_t i = 0; i < 6; i++)
        CHECK_OK(rig_write(files[i % 2], i / 2 * 70 * BLOCK_SIZE, 70 * BLOCK_SIZE, i));
    CHECK_OK(lu_close(files[0]));
    lu_clear(files[1]);
    digest = rig_digest(lu);
    plain = rig_info(lu, "A").rda;
    CHECK_OK(lu_unmount(lu));

    struct bad_card *copy = card_copy(card);

    lu = rig_mount(copy);
    CHECK_OK(compact(lu));
    CHECK_EQUAL(header_at(plain)->root.count, 3);
    CHECK_EQUAL(((struct header *)card_block(copy, plain))->root.count, 1);
    rig_finish(copy, lu);
    cut_everywhere(compact, is_unchanged);
}

/* Changes a word that is in use, to a value that is often nearly right. */
static void mutate(uint64_t *words, uint64_t *random)
{
    size_t at;

    do
        at = 1 + next_random(random) % (BLOCK_SIZE / 8 - 1);
    while (words[at] == 0 && next_random(random) % 200 != 0);

    uint64_t choice = next_random(random);
    const uint64_t headers[] = {plain, sparse, other, RDA_INDEX, RDA_ACCOUNTS, RDA_DMAP};
    const uint64_t values[] = {
        0,
        UINT64_MAX,
        words[at] + 1,
        words[at] - 1,
        words[at] ^ 1UL << choice % 64,
        choice % BLOCKS,
        __builtin_bswap64(choice % BLOCKS),
        headers[choice % COUNT_OF(headers)],
    };

    words[at] = values[next_random(random) % COUNT_OF(values)];
}

/* Whether it came out sound. Only the content of REX and ACCOUNTS is beyond repair. */
static bool repair_all(struct lu *lu)
{
    struct file_info info = {0};
    enum status status;
    bool moved;

    forget_reports();
    CHECK_OK(repair(lu));
    while ((status = lu_next(lu, info.name, &info)) == OK)
        CHECK_OK(lu_repair_content(lu, info.name, &listener));
    CHECK_EQUAL(status, ERR_END);
    if (was_reported("\"REX\" DOES NOT") || was_reported("\"ACCOUNTS\" DOES NOT"))
        return false;
    CHECK_OK(lu_check(lu));
    status = lu_compact(lu, "SPARSE", &moved);
    CHECK(status == OK || status == ERR_NO_FILE);
    CHECK_OK(lu_repack(lu));
    CHECK_OK(rig_store(lu, "NEW", PLAIN_SIZE, 3));
    CHECK_OK(lu_check(lu));
    return true;
}

TEST(a_hostile_unit_is_refused_or_repaired)
{
    const unsigned runs = 250;
    uint64_t targets[BLOCKS];
    uint64_t random = 1;
    size_t count = 0;
    unsigned repaired = 0;

    make_sample();
    for (uint64_t rda = 1; rda < BLOCKS; rda++) {
        if (checksum_holds(card_block(card, rda), BLOCK_SIZE, checksum_seed(RIG_UNIT_ID, rda)) &&
            header_at(rda)->info.name[0] != 'F')
            targets[count++] = rda;
    }
    for (unsigned run = 0; run < runs; run++) {
        struct bad_card *copy = card_copy(card);
        struct lu *lu;

        for (unsigned i = 0; i <= run % 4; i++) {
            uint64_t rda = targets[next_random(&random) % count];

            mutate((uint64_t *)card_block(copy, rda), &random);
            if (next_random(&random) % 5 != 0)
                rig_reseal(copy, rda);
        }
        if (lu_mount(&copy->disc, false, &lu) == OK) {
            repaired += repair_all(lu);
            CHECK_OK(lu_unmount(lu));
        }
        card_free(copy);
    }
    CHECK(repaired > runs * 3 / 4);
    card_free(card);
}
