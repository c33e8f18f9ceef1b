/* Damaged logical units, and hostile ones, whose wrong blocks have valid checksums. */
#include <stdlib.h>
#include <string.h>

#include "lib/checksum.h"
#include "tests/unit/support/lu_rig.h"

#define BLOCKS 800

/* A unit with a bit of everything, unmounted, and where its files' headers are. */
static struct bad_card *card;
static uint64_t plain;
static uint64_t sparse;

static const struct file_layout record_layout = {
    .items = 2,
    .fields = {{FIELD_STRING, 0, 30, 0}, {FIELD_BINARY, 0, 8, 0}},
};
static const struct file_layout index_layout = {
    .record_length = 100,
    .records = RIG_RECORDS,
    .directories = 1,
    .directory = {{.key_length = KEY_MOST}},
};

static void make_sample(void)
{
    struct disc *area;
    struct lu_file *file;

    card = rig_card(BLOCKS, 0);

    struct lu *lu = rig_mount(card);

    rig_many_files(lu, 60);
    rig_sparse_file(lu, "SPARSE", 175);
    CHECK_OK(rig_store(lu, "PLAIN", 9000, 1));
    CHECK_OK(lu_store(lu, "REX", &rig_permanent, "kernel", 6));
    CHECK_OK(lu_area_open(lu, "SPOOL", &area));
    CHECK_OK(disc_grow(area, 4, 4));
    lu_area_close(area);
    CHECK_OK(rig_build_records(lu, "RECORDS", &record_layout));
    CHECK_OK(rig_build_records(lu, "KEYS", &index_layout));
    CHECK_OK(lu_open(lu, "KEYS", true, &file));
    CHECK_OK(rig_insert_keys(file, 1, 0, 40));
    CHECK_OK(lu_close(file));
    plain = rig_info(lu, "PLAIN").rda;
    sparse = rig_info(lu, "SPARSE").rda;
    CHECK_OK(lu_unmount(lu));
}

static struct header *header_at(uint64_t rda)
{
    return (struct header *)card_block(card, rda);
}

static struct extent_entry *first_extent(uint64_t rda)
{
    return (struct extent_entry *)header_at(rda)->entries;
}

/* The entries of an upper node of an extent map are pairs of key and RDA. */
static uint64_t *upper_entries(uint64_t rda)
{
    CHECK_EQUAL(header_at(rda)->root.level, 1);
    return (uint64_t *)header_at(rda)->entries;
}

static struct lu *mount_damaged(void)
{
    rig_empty_journal(card);
    forget_reports();
    return rig_mount(card);
}

static enum status load_status(struct lu *lu, const char *name)
{
    size_t size;
    void *data;
    enum status status = lu_load(lu, name, 2 * MIB, &data, &size);

    if (status == OK)
        free(data);
    return status;
}

static bool is_metadata(uint64_t rda)
{
    return checksum_holds(card_block(card, rda), BLOCK_SIZE, checksum_seed(RIG_UNIT_ID, rda)) &&
           (rda < RDA_JOURNAL || rda >= RDA_CYLINDERS);
}

TEST(block_zero_is_checked)
{
    struct lu *lu;

    card = rig_card(512, 0);

    struct block_zero *zero = (struct block_zero *)card_block(card, 0);
    struct block_zero good = *zero;

    zero->unit_id++;
    CHECK_EQUAL(lu_mount(&card->disc, false, &lu), ERR_DAMAGED);
    zero->summed = UINT32_MAX;
    CHECK_EQUAL(lu_mount(&card->disc, false, &lu), ERR_DAMAGED);
    *zero = good;
    zero->journal = UINT64_MAX;
    zero->checksum = checksum(&zero->summed, zero->summed, 0);
    CHECK_EQUAL(lu_mount(&card->disc, false, &lu), ERR_DAMAGED);
    zero->version++;
    zero->checksum = checksum(&zero->summed, zero->summed, 0);
    CHECK_EQUAL(lu_mount(&card->disc, false, &lu), ERR_VERSION);

    *zero = good;
    card->disc.blocks--;
    CHECK_EQUAL(lu_mount(&card->disc, false, &lu), ERR_DAMAGED);
    card->disc.blocks++;
    header_at(RDA_DMAP)->unit.version++;
    rig_reseal(card, RDA_DMAP);
    CHECK_EQUAL(lu_mount(&card->disc, false, &lu), ERR_VERSION);
    card_free(card);
}

TEST(check_finds_a_flipped_bit_in_any_metadata_block)
{
    unsigned tried = 0;

    make_sample();
    rig_empty_journal(card);
    for (uint64_t rda = 1; rda < BLOCKS; rda++) {
        struct lu *lu;

        if (!is_metadata(rda))
            continue;
        card_block(card, rda)[rda * 37 % BLOCK_SIZE] ^= 4;
        if (lu_mount(&card->disc, true, &lu) == OK) {
            CHECK_EQUAL(lu_check(lu), ERR_DAMAGED);
            CHECK_OK(lu_unmount(lu));
        } else {
            CHECK_EQUAL(rda, RDA_DMAP);
        }
        card_block(card, rda)[rda * 37 % BLOCK_SIZE] ^= 4;
        tried++;
    }
    CHECK(tried > 70);
    rig_finish(card, rig_mount(card));
}

TEST(damaged_dmap_is_rebuilt)
{
    for (unsigned way = 0; way < 3; way++) {
        make_sample();

        struct lu *lu = mount_damaged();
        uint64_t digest = rig_digest(lu);
        struct cylinder *cylinder = (struct cylinder *)card_block(card, RDA_CYLINDERS);

        cylinder->used[3] = 0;
        if (way == 1)
            rig_reseal(card, RDA_CYLINDERS); /* only the free count gives it away */
        if (way == 2)
            card->bad_block = RDA_CYLINDERS;
        CHECK_EQUAL(lu_check(lu), ERR_DAMAGED);
        CHECK_OK(rig_store(lu, "NEW", 20 * BLOCK_SIZE, 2));
        CHECK(was_reported("rebuilt from INDEX"));
        card->bad_block = NEVER;
        CHECK_OK(lu_delete(lu, "NEW"));
        CHECK_EQUAL(rig_digest(lu), digest);
        rig_finish(card, lu);
    }
}

TEST(dmap_is_not_rebuilt_from_a_damaged_index)
{
    make_sample();
    card_block(card, RDA_CYLINDERS)[9] ^= 1;
    card_block(card, ((struct index_entry *)header_at(RDA_INDEX)->entries)[1].header)[9] ^= 1;

    struct lu *lu = mount_damaged();

    card->steps = 0;
    CHECK_EQUAL(rig_store(lu, "A", 9000, 2), ERR_DAMAGED);
    CHECK_EQUAL(card->steps, 0);
    CHECK_OK(lu_unmount(lu));
    card_free(card);
}

TEST(damaged_file_can_be_listed_past_set_aside_and_deleted)
{
    struct file_info info;

    make_sample();
    card_block(card, plain)[9] ^= 1;
    card_block(card, upper_entries(sparse)[3])[9] ^= 1;

    struct lu *lu = mount_damaged();

    CHECK_EQUAL(lu_next(lu, "P", &info), ERR_DAMAGED);
    CHECK_TEXT(info.name, "PLAIN");
    CHECK_OK(lu_next(lu, info.name, &info));
    CHECK_EQUAL(load_status(lu, "SPARSE"), ERR_DAMAGED);
    CHECK_OK(lu_rename(lu, "PLAIN", "PLAIN.BAD"));
    CHECK_OK(rig_store(lu, "PLAIN", 9000, 2));
    CHECK_EQUAL(lu_check(lu), ERR_DAMAGED);
    CHECK(was_reported("PLAIN.BAD: header: damaged") && was_reported("SPARSE: extent map"));
    CHECK_OK(lu_delete(lu, "SPARSE"));
    CHECK_OK(lu_delete(lu, "PLAIN.BAD"));
    CHECK(rig_holds(lu, "PLAIN", 9000, 2));
    rig_finish(card, lu);
}

/* Replaying the older slot by itself would undo a part of the newer transaction. */
TEST(damaged_slot_rolls_nothing_back)
{
    for (uint64_t slot = 0; slot < 2; slot++) {
        card = rig_card(512, 0);

        struct lu *lu = rig_mount(card);

        CHECK_OK(rig_store(lu, "A", 100, 1));
        CHECK_OK(rig_store(lu, "B", 100, 2));
        CHECK_OK(lu_unmount(lu));
        card_block(card, RDA_JOURNAL + slot * SLOT_BLOCKS + 1)[9] ^= 1;
        lu = rig_mount(card);
        CHECK(rig_holds(lu, "A", 100, 1) && rig_holds(lu, "B", 100, 2));
        rig_finish(card, lu);
    }
}

TEST(hostile_slot_is_refused)
{
    static const uint64_t homes[] = {0, RDA_JOURNAL, 512, UINT64_MAX};
    struct lu *lu;

    card = rig_card(512, 0);

    struct slot *slot = (struct slot *)card_block(card, RDA_JOURNAL);

    for (size_t i = 0; i <= COUNT_OF(homes); i++) {
        *slot = (struct slot){.seal.kind = KIND_SLOT, .sequence = 2, .count = UINT64_MAX};
        if (i < COUNT_OF(homes)) {
            slot->count = 1;
            slot->homes[0] = homes[i];
        }
        slot->images_checksum = checksum(card_block(card, RDA_JOURNAL + 1), BLOCK_SIZE, 2);
        rig_reseal(card, RDA_JOURNAL);
        card->steps = 0;
        CHECK_EQUAL(lu_mount(&card->disc, false, &lu), ERR_DAMAGED);
        CHECK_EQUAL(card->steps, 0);
    }
    card_free(card);
}

/* Puts `value` into a header's `field`, checks the outcome, and puts the header back. */
static void forge(uint64_t rda, uint64_t *field, uint64_t value, enum status load, const char *line)
{
    struct header good = *header_at(rda);

    *field = value;
    rig_reseal(card, rda);

    struct lu *lu = mount_damaged();

    CHECK_EQUAL(load_status(lu, rda == sparse ? "SPARSE" : "PLAIN"), load);
    CHECK_EQUAL(lu_check(lu), ERR_DAMAGED);
    CHECK(was_reported(line));
    CHECK_OK(lu_unmount(lu));
    *header_at(rda) = good;
}

TEST(hostile_headers_are_refused)
{
    make_sample();

    struct file_info *info = &header_at(plain)->info;
    struct extent_entry *extent = first_extent(plain);
    uint64_t *upper = upper_entries(sparse);
    uint64_t *root = (uint64_t *)&header_at(sparse)->root;

    forge(plain, &info->size, 1UL << 50, ERR_DAMAGED, "PLAIN: header");
    forge(plain, &info->rda, sparse, ERR_DAMAGED, "PLAIN: header");
    forge(plain, (uint64_t *)info->name, 'X', ERR_DAMAGED, "PLAIN: header");
    forge(plain, &info->blocks, 5, OK, "NBLK is 5, but it has 4 blocks");
    forge(plain, (uint64_t *)header_at(plain)->reserved, 1, OK, "reserved bytes");
    forge(plain, &extent->rda, RDA_JOURNAL, ERR_DAMAGED, "PLAIN: extent map");
    forge(plain, &extent->rda, RDA_CYLINDERS, ERR_DAMAGED, "PLAIN: extent map");
    forge(plain, &extent->rda, BLOCKS - 2, ERR_DAMAGED, "PLAIN: extent map");
    forge(plain, &extent->rda, sparse, ERR_DAMAGED, "is used twice");
    forge(plain, &extent->rda, BLOCKS - 3, ERR_DAMAGED, "797 to 799 are in use but marked free");
    forge(plain, &extent->count, 2, ERR_DAMAGED, "marked but not in use");
    forge(plain, &extent->count, 0, ERR_DAMAGED, "PLAIN: extent map");
    forge(plain, &extent->count, UINT64_MAX, ERR_DAMAGED, "PLAIN: extent map");
    forge(sparse, &header_at(sparse)->info.size, 1, OK, "beyond its size");
    forge(sparse, &upper[1], sparse, ERR_DAMAGED, "SPARSE: extent map");
    forge(sparse, &upper[3], upper[1], ERR_DAMAGED, "SPARSE: extent map");
    forge(sparse, &upper[2], upper[0], ERR_DAMAGED, "SPARSE: extent map");
    forge(sparse, root, *root + 1, ERR_DAMAGED, "SPARSE: extent map");
    forge(sparse, root, *root | 0xffff0000, ERR_DAMAGED, "SPARSE: extent map");
    forge(RDA_INDEX, (uint64_t *)header_at(RDA_INDEX)->format_map + 2, 9, OK, "usage is 9 blocks");
    forge(plain, (uint64_t *)&info->items, 1, ERR_DAMAGED, "PLAIN: header");
    forge(RDA_DMAP, &header_at(RDA_DMAP)->unit.free, 100, OK, "counts 100 free blocks");
    rig_finish(card, rig_mount(card));
}

static enum status tolerate(enum status status)
{
    CHECK(status != ERR_IO && status != ERR_OUTSIDE_FILE);
    return status;
}

static void use_file(struct lu *lu, const char *name)
{
    struct lu_file *file;

    tolerate(load_status(lu, name));
    if (tolerate(lu_open(lu, name, true, &file)) == OK) {
        tolerate(rig_write(file, 100, 4 * BLOCK_SIZE, 1));
        CHECK_OK(lu_close(file));
    }
    tolerate(rig_store(lu, name, 5000, 2));
    tolerate(lu_rename(lu, name, "Z"));
    tolerate(lu_delete(lu, "Z"));
}

static void use_records(struct lu *lu, const char *name)
{
    struct lu_transfer transfer = {.record = 3, .formats = "\011\012"};
    struct lu_key key = {.directory = 1};
    struct file_layout layout;
    struct lu_file *file;
    struct lu_file *copy;
    char data[38] = {0};
    size_t done;

    if (tolerate(lu_open(lu, name, true, &file)) != OK)
        return;
    tolerate(lu_get_layout(file, &layout));
    lu_write_record(file, &transfer, data, sizeof data);
    lu_read_record(file, &transfer, data, sizeof data, &done);
    rig_insert_keys(file, 1, 100, 40);
    if (tolerate(lu_next_key(file, &key)) == OK)
        tolerate(lu_delete_key(file, &key));
    if (tolerate(lu_take_record(file, &key.record)) == OK)
        lu_free_record(file, key.record);
    if (tolerate(lu_build(lu, "COPY", &rig_text, &copy)) == OK) {
        lu_copy(copy, file);
        lu_close(copy);
    }
    CHECK_OK(lu_close(file));
    tolerate(lu_delete(lu, name));
}

/* Whatever the checker passes must then work, and pass again. */
static void use_everything(struct lu *lu)
{
    bool sound = lu_check(lu) == OK;
    struct file_info info = {0};
    struct disc *area;
    unsigned listed = 0;

    while (tolerate(lu_next(lu, info.name, &info)) == OK || info.name[0])
        CHECK(listed++ < 200);
    if (tolerate(lu_area_open(lu, "SPOOL", &area)) == OK) {
        tolerate(disc_grow(area, 1, 8));
        lu_area_close(area);
    }
    use_file(lu, "PLAIN");
    use_file(lu, "SPARSE");
    use_records(lu, "RECORDS");
    use_records(lu, "KEYS");
    tolerate(lu_delete(lu, "SPOOL"));
    tolerate(lu_grow(lu));
    if (sound) {
        CHECK_OK(rig_store(lu, "NEW", 9000, 3));
        CHECK_OK(lu_check(lu));
    }
}

/* Changes a word that is in use, to a value that is often nearly right. */
static void mutate(uint64_t *words, uint64_t *random)
{
    size_t at;

    do
        at = 1 + next_random(random) % (BLOCK_SIZE / 8 - 1);
    while (words[at] == 0 && next_random(random) % 200 != 0);

    uint64_t choice = next_random(random);
    uint64_t values[] = {
        0,
        UINT64_MAX,
        words[at] + 1,
        words[at] - 1,
        words[at] ^ 1UL << choice % 64,
        choice % BLOCKS,
        __builtin_bswap64(choice % BLOCKS),
        choice % 2 ? plain : sparse,
    };

    words[at] = values[next_random(random) % COUNT_OF(values)];
}

TEST(hostile_unit_never_crashes)
{
    uint64_t targets[BLOCKS];
    uint64_t random = 1;
    size_t count = 0;

    make_sample();
    rig_empty_journal(card);
    for (uint64_t rda = 1; rda < BLOCKS; rda++) {
        if (is_metadata(rda) && header_at(rda)->info.name[0] != 'F')
            targets[count++] = rda;
    }
    CHECK(count > 10);
    for (unsigned run = 0; run < 400; run++) {
        struct bad_card *copy = card_copy(card);
        struct lu *lu;

        for (unsigned i = 0; i <= run % 2; i++) {
            uint64_t rda = targets[next_random(&random) % count];

            mutate((uint64_t *)card_block(copy, rda), &random);
            rig_reseal(copy, rda);
        }
        if (tolerate(lu_mount(&copy->disc, false, &lu)) == OK) {
            use_everything(lu);
            CHECK_OK(lu_unmount(lu));
        }
        card_free(copy);
    }
    card_free(card);
}
