/* Files and accounts: protection, the opens, charges, usage and quotas. */
#include "tests/unit/support/lu_rig.h"

#define OWNER  ACCOUNT(1, 2, 3)
#define EQUAL  ACCOUNT(1, 2, 4)
#define LOWER  ACCOUNT(0, 2, 5)
#define HIGHER ACCOUNT(2, 0, 2)

static struct bad_card *card;
static struct lu *lu;

static void make_file(unsigned protection)
{
    struct lu_build build = {
        .account = OWNER,
        .type = TYPE_TEXT | TYPE_PROTECT(protection),
        .replace = true,
        .cost = 150,
    };

    CHECK_OK(lu_store(lu, "FILE", &build, "text", 4));
}

static void start(unsigned protection)
{
    card = rig_card(1000, 0);
    lu = rig_mount(card);
    make_file(protection);
}

/* Each account is at a port of its own. */
static enum status open_as(uint32_t account, enum open_mode mode, struct lu_file **file)
{
    static const char ports[8];

    return lu_open_as(lu, "FILE", &(struct lu_user){account, ports + account % 8}, mode, file);
}

static enum status try_open(uint32_t account, enum open_mode mode)
{
    struct lu_file *file;

    return open_as(account, mode, &file) ?: lu_close(file);
}

static struct lu_usage usage_of(uint32_t account)
{
    struct lu_usage usage;

    CHECK_OK(lu_usage(lu, account, &usage));
    return usage;
}

/* What an account really manages to do. */
static unsigned rights_found(uint32_t account)
{
    bool copies = try_open(account, OPEN_COPY) == OK;
    struct lu_file *file;
    size_t done;
    char byte;

    if (open_as(account, OPEN_NORMAL, &file) != OK)
        return copies ? RIGHT_COPY : 0;

    bool reads = lu_read(file, 0, &byte, 1, &done) == OK;
    bool writes = lu_write(file, 0, "T", 1) == OK;

    CHECK_OK(lu_close(file));
    CHECK_EQUAL(lu_delete_as(lu, "FILE", account), writes ? OK : ERR_PROTECTED);
    return (reads ? RIGHT_READ : 0) | (writes ? RIGHT_WRITE : 0) | (copies ? RIGHT_COPY : 0);
}

TEST(protection_applies_separately_to_lower_and_equal)
{
    static const unsigned left[8] = {7, 6, 5, 4, 2, 2, 0, 0}; /* no copying without reading */

    start(0);
    for (unsigned protection = 0; protection <= 077; protection++) {
        const uint32_t accounts[] = {LOWER, EQUAL, OWNER, HIGHER};
        const unsigned expected[] = {left[protection >> 3], left[protection & 7], 7, 7};

        for (size_t i = 0; i < COUNT_OF(accounts); i++) {
            make_file(protection);
            CHECK_EQUAL(rights_found(accounts[i]), expected[i]);
        }
    }
    rig_finish(card, lu);
}

TEST(only_the_owner_and_higher_privileges_change_a_file)
{
    struct lu_change change = {CHANGE_NAME | CHANGE_PROTECTION | CHANGE_COST, "INDEX", 013, 9, 0};

    start(0);
    CHECK_EQUAL(lu_change(lu, "FILE", EQUAL, &change), ERR_PROTECTED);
    CHECK_EQUAL(lu_change(lu, "FILE", OWNER, &change), ERR_FILE_EXISTS);
    CHECK_EQUAL(rig_info(lu, "FILE").cost, 150);
    change.name = "other";
    CHECK_OK(lu_change(lu, "FILE", HIGHER, &change));
    CHECK_EQUAL(rig_info(lu, "OTHER").type, TYPE_TEXT | TYPE_PROTECT(013));
    CHECK_EQUAL(rig_info(lu, "OTHER").cost, 9);
    CHECK_EQUAL(lu_change(lu, "ACCOUNTS", SYSTEM_ACCOUNT, &change), ERR_NOT_ALLOWED);
    rig_finish(card, lu);
}

TEST(open_charges_and_counts_but_reference_does_not)
{
    struct lu_file *file;

    start(0);

    struct header *header = (struct header *)card_block(card, rig_info(lu, "FILE").rda);

    CHECK_OK(lu_unmount(lu));
    header->info.last_used = 1;
    rig_reseal(card, header->info.rda);
    rig_empty_journal(card);
    lu = rig_mount(card);
    card->steps = 0;
    CHECK_OK(open_as(EQUAL, OPEN_REFERENCE, &file));
    CHECK_EQUAL(lu_write(file, 0, "x", 1), ERR_READ_ONLY);
    CHECK_OK(lu_close(file));
    CHECK(card->steps == 0 && rig_info(lu, "FILE").last_used == 1);

    CHECK_OK(try_open(OWNER, OPEN_NORMAL));
    CHECK(rig_info(lu, "FILE").last_used >= rig_info(lu, "FILE").created);
    CHECK_OK(try_open(EQUAL, OPEN_UPDATE));
    CHECK_OK(try_open(LOWER, OPEN_LOCK));
    CHECK_EQUAL(rig_info(lu, "FILE").accesses, 3);
    CHECK_EQUAL(rig_info(lu, "FILE").charges, 300);
    CHECK(usage_of(EQUAL).charges == 150 && usage_of(OWNER).charges == 0);
    rig_finish(card, lu);
}

TEST(update_needs_writing_and_lock_shuts_others_out)
{
    struct lu_build build = {.account = OWNER, .type = TYPE_TEXT, .replace = true};
    struct lu_file *file;

    start(033);
    CHECK_EQUAL(try_open(EQUAL, OPEN_UPDATE), ERR_READ_ONLY);
    CHECK_EQUAL(rig_info(lu, "FILE").charges, 0);
    CHECK_OK(open_as(EQUAL, OPEN_REFERENCE, &file));
    CHECK_EQUAL(try_open(OWNER, OPEN_LOCK), ERR_BUSY);
    CHECK_OK(lu_close(file));
    CHECK_OK(open_as(OWNER, OPEN_LOCK, &file));
    CHECK_EQUAL(try_open(HIGHER, OPEN_REFERENCE), ERR_BUSY);
    CHECK_EQUAL(lu_store(lu, "FILE", &build, "", 0), ERR_BUSY);
    CHECK_OK(try_open(OWNER, OPEN_UPDATE));
    CHECK_OK(lu_close(file));
    CHECK_OK(try_open(HIGHER, OPEN_UPDATE));
    rig_finish(card, lu);
}

TEST(usage_follows_files_and_the_quota_holds)
{
    struct lu_build build = {.account = OWNER, .type = TYPE_TEXT, .has_quota = true, .quota = 10};
    struct lu_file *file;

    start(0);
    CHECK_EQUAL(usage_of(OWNER).blocks, 2);
    CHECK_OK(lu_build(lu, "BIG", &build, &file));
    CHECK_OK(rig_write(file, 0, 5 * BLOCK_SIZE, 1));
    CHECK_EQUAL(usage_of(OWNER).blocks, 8);
    CHECK_EQUAL(rig_write(file, 5 * BLOCK_SIZE, 3 * BLOCK_SIZE, 1), ERR_QUOTA);
    CHECK_EQUAL(lu_close(file), ERR_QUOTA);
    CHECK(usage_of(OWNER).blocks == 2 && usage_of(OWNER).peak == 8);

    CHECK_OK(open_as(EQUAL, OPEN_UPDATE, &file));
    lu_set_quota(file, 10);
    CHECK_OK(rig_write(file, 0, 9 * BLOCK_SIZE, 1));
    CHECK_EQUAL(rig_write(file, 9 * BLOCK_SIZE, 1, 1), ERR_QUOTA);
    CHECK_OK(rig_write(file, 0, 1, 1));
    CHECK_EQUAL(lu_store(lu, "EMPTY", &build, "", 0), ERR_QUOTA);
    CHECK_OK(lu_delete(lu, "FILE"));
    CHECK(usage_of(OWNER).blocks == 10 && usage_of(EQUAL).blocks == 0);
    CHECK_OK(lu_close(file));
    CHECK(usage_of(OWNER).blocks == 0 && usage_of(OWNER).peak == 10);
    rig_finish(card, lu);
}

TEST(usage_of_many_accounts)
{
    struct lu_build build = {.type = TYPE_TEXT};
    char name[] = "F..";

    start(0);
    for (unsigned user = 0; user < 300; user++) {
        name[1] = 'A' + user / 26;
        name[2] = 'A' + user % 26;
        build.account = ACCOUNT(0, 9, user * 7 % 300);
        CHECK_OK(lu_store(lu, name, &build, "x", user % 2));
    }
    for (unsigned user = 0; user < 300; user++)
        CHECK_EQUAL(usage_of(ACCOUNT(0, 9, user * 7 % 300)).blocks, 1 + user % 2);
    rig_finish(card, lu);
}

/* The offsets are those of docs/logical-unit.md. */
TEST(header_and_index_entry_are_laid_out_as_documented)
{
    start(071);

    uint64_t rda = rig_info(lu, "FILE").rda;
    const uint8_t *header = card_block(card, rda);
    const uint8_t *entry = card_block(card, RDA_INDEX) + 1024 + 8 + 2 * 72;

    CHECK_TEXT((const char *)header + 16, "FILE");
    CHECK_EQUAL(*(const uint32_t *)(header + 80), 1 << 30 | 2 << 16 | 3);
    CHECK_EQUAL(*(const uint16_t *)(header + 84), 071030);
    CHECK_EQUAL(*(const uint64_t *)(header + 88), 2);
    CHECK_EQUAL(*(const uint64_t *)(header + 112), 150);
    CHECK_EQUAL(*(const uint64_t *)(header + 152), 4);
    CHECK_EQUAL(*(const uint64_t *)(header + 184), rda);
    CHECK_TEXT((const char *)entry, "FILE");
    CHECK_EQUAL(*(const uint64_t *)(entry + 64), rda);
    CHECK_OK(lu_delete(lu, "FILE"));
    entry = card_block(card, RDA_INDEX) + 1024 + 8 + 2 * 72;
    CHECK_TEXT((const char *)entry, "INDEX");
    rig_finish(card, lu);
}
