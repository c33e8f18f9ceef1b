/* The logical unit under power cuts, disc errors and lack of memory, at every step.
 *
 * A script is a few changes in a row, so that each also meets the unflushed writes of the one
 * before. A run without faults records the state after each change. After a fault the unit must
 * pass its check and be in one of those states.
 *
 * Random fates seldom keep a whole slot, and so would miss a forgotten flush. Therefore each
 * unflushed block in turn is also the only one to be spoilt. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/unit.h"
#include "tests/unit/support/lu_rig.h"

#define CHANGES 4
#define SEEDS   5 /* LOSE_ALL, KEEP_ALL and the rest random */

struct script {
    void (*prepare)(struct bad_card *card, struct lu *lu);
    enum status (*changes[CHANGES + 1])(struct lu *lu);
    bool cut_recovery;
};

/* What a run without faults gave. */
struct record {
    const struct script *script;
    struct bad_card *start;
    size_t count;
    uint64_t steps;
    uint64_t digests[CHANGES + 1];
};

/* The link wraps these three, so that one allocation of the unit's can be made to fail. */
static uint64_t allocations_left = NEVER;

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *memory, size_t size);

static bool may_allocate(void)
{
    return allocations_left == NEVER || allocations_left-- > 0;
}

void *__wrap_malloc(size_t size)
{
    return may_allocate() ? __real_malloc(size) : NULL;
}

void *__wrap_calloc(size_t count, size_t size)
{
    return may_allocate() ? __real_calloc(count, size) : NULL;
}

void *__wrap_realloc(void *memory, size_t size)
{
    return may_allocate() ? __real_realloc(memory, size) : NULL;
}

/* The blocks written to the watched card since its last flush. */
static struct {
    const struct disc_ops *card_ops;
    uint64_t blocks[4 * SLOT_BLOCKS];
    size_t count;
    bool cut_in_flush;
} unflushed;

static enum status watched_write(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    uint64_t left = allocations_left;

    for (size_t i = 0; i < count && !OWNER_OF(disc, struct bad_card, disc)->dead; i++) {
        CHECK(unflushed.count < COUNT_OF(unflushed.blocks));
        unflushed.blocks[unflushed.count++] = block + i;
    }
    allocations_left = NEVER; /* the card's own allocations must not fail */

    enum status status = unflushed.card_ops->write(disc, block, count, data);

    allocations_left = left;
    return status;
}

static enum status watched_flush(struct disc *disc)
{
    struct bad_card *card = OWNER_OF(disc, struct bad_card, disc);

    unflushed.cut_in_flush |= card->steps == card->cut_at;
    TRY(unflushed.card_ops->flush(disc));
    unflushed.count = 0;
    return OK;
}

static struct bad_card *watched_copy(const struct bad_card *original)
{
    static struct disc_ops ops;
    struct bad_card *card = card_copy(original);

    unflushed.card_ops = card->disc.ops;
    unflushed.count = 0;
    unflushed.cut_in_flush = false;
    ops = *card->disc.ops;
    ops.write = watched_write;
    ops.flush = watched_flush;
    card->disc.ops = &ops;
    return card;
}

/* Fates 0 to `seeds` - 1 are the card's. A cut in a flush has one more for each unflushed block.
 * Returns false, and frees the card, if there is no such fate. */
static bool meet_fate(struct bad_card *card, unsigned fate, unsigned seeds)
{
    if (fate < seeds) {
        card_power_cycle(card, fate <= KEEP_ALL ? fate : 100 * card->cut_at + fate);
        return true;
    }
    if (!unflushed.cut_in_flush || fate - seeds >= unflushed.count) {
        card_free(card);
        return false;
    }
    card_power_cycle(card, KEEP_ALL);
    fill_random(card_block(card, unflushed.blocks[fate - seeds]), BLOCK_SIZE, fate);
    return true;
}

static struct record record_script(const struct script *script)
{
    struct record record = {.script = script, .start = rig_card(1000, 3 * CYLINDER_BLOCKS)};
    struct lu *lu = rig_mount(record.start);

    CHECK_OK(rig_store(lu, "OLD", 3 * BLOCK_SIZE + 7, 1));
    if (script->prepare)
        script->prepare(record.start, lu);
    CHECK_OK(lu_unmount(lu));
    record.start->size_limit = record.start->disc.blocks;

    struct bad_card *card = card_copy(record.start);

    lu = rig_mount(card);
    record.digests[0] = rig_digest(lu);
    for (; script->changes[record.count]; record.count++) {
        CHECK_OK(script->changes[record.count](lu));
        record.digests[record.count + 1] = rig_digest(lu);
        CHECK(record.digests[record.count + 1] != record.digests[record.count]);
    }
    record.steps = card->steps;
    rig_finish(card, lu);
    return record;
}

/* Runs the changes from `first` on, and returns the number of the first that fails. */
static size_t run_changes(const struct record *record, struct lu *lu, size_t first,
                          enum status expected)
{
    for (size_t i = first; i < record->count; i++) {
        enum status status = record->script->changes[i](lu);

        if (status != OK) {
            CHECK_EQUAL(status, expected);
            return i;
        }
    }
    return record->count;
}

/* No block may be left with a nameless file. */
static void check_swept(struct lu *lu)
{
    struct file_info info = {0};
    struct lu_space space;
    uint64_t used = 0;

    while (lu_next(lu, info.name, &info) == OK)
        used += info.blocks - (info.rda < RDA_JOURNAL);
    CHECK_OK(lu_space(lu, &space));
    used += RDA_CYLINDERS + divide_up(space.blocks - RDA_CYLINDERS, CYLINDER_BLOCKS);
    used += INDEX_RESERVE;
    CHECK_EQUAL(used + space.free, space.blocks);
}

static uint64_t digest_after_mount(struct bad_card *card, bool read_only)
{
    uint64_t steps = card->steps;
    struct lu *lu;

    CHECK_OK(lu_mount(&card->disc, read_only, &lu));
    CHECK_OK(lu_check(lu));

    uint64_t digest = rig_digest(lu);

    if (!read_only)
        check_swept(lu);
    CHECK_OK(lu_unmount(lu));
    CHECK(!read_only || card->steps == steps);
    return digest;
}

static void cut_recovery_everywhere(const struct bad_card *broken, uint64_t digest)
{
    for (uint64_t cut = 0, fate = 0;;) {
        struct bad_card *card = watched_copy(broken);
        struct lu *lu;

        card->cut_at = cut;
        if (lu_mount(&card->disc, false, &lu) == OK)
            CHECK_OK(lu_unmount(lu));
        if (!card->dead) {
            card_free(card);
            return;
        }
        if (meet_fate(card, fate++, 3)) {
            CHECK_EQUAL(digest_after_mount(card, false), digest);
            card_free(card);
        } else {
            cut++;
            fate = 0;
        }
    }
}

static bool cut_once(const struct record *record, uint64_t step, unsigned fate)
{
    const struct script *script = record->script;
    struct bad_card *card = watched_copy(record->start);
    struct lu *lu = rig_mount(card);

    card->cut_at = step;

    size_t done = run_changes(record, lu, 0, ERR_IO);

    CHECK_OK(lu_unmount(lu));
    CHECK(card->dead);
    if (!meet_fate(card, fate, SEEDS))
        return false;

    uint64_t digest = digest_after_mount(card, true);

    CHECK(digest == record->digests[done] ||
          (done < record->count && digest == record->digests[done + 1]));
    if (script->cut_recovery && unflushed.cut_in_flush && fate % 3 == 2)
        cut_recovery_everywhere(card, digest);
    CHECK_EQUAL(digest_after_mount(card, false), digest);
    card_free(card);
    return true;
}

/* A change that fails must have done nothing, now or after a cut, and must work when repeated. */
static void judge_failure(const struct record *record, struct bad_card *card, struct lu *lu,
                          size_t done, bool then_cut)
{
    if (then_cut) {
        card->dead = true;
        CHECK_OK(lu_unmount(lu));
        card_power_cycle(card, card->steps % 4);
        lu = rig_mount(card);
    }
    CHECK_EQUAL(rig_digest(lu), record->digests[done]);
    CHECK_EQUAL(run_changes(record, lu, done, OK), record->count);
    CHECK_OK(lu_unmount(lu));
    card_power_cycle(card, LOSE_ALL);
    CHECK_EQUAL(digest_after_mount(card, false), record->digests[record->count]);
    card_free(card);
}

static void fail_once(const struct record *record, uint64_t step, bool then_cut)
{
    struct bad_card *card = card_copy(record->start);
    struct lu *lu = rig_mount(card);

    card->fail_at = step;
    judge_failure(record, card, lu, run_changes(record, lu, 0, ERR_IO), then_cut);
}

/* Returns whether the script got as far as that allocation. */
static bool starve_once(const struct record *record, uint64_t allocation)
{
    struct bad_card *card = watched_copy(record->start);
    struct lu *lu = NULL;
    size_t done = 0;

    allocations_left = allocation;

    enum status status = lu_mount(&card->disc, false, &lu);

    if (status == OK)
        done = run_changes(record, lu, 0, ERR_NO_MEMORY);
    else
        CHECK_EQUAL(status, ERR_NO_MEMORY);

    bool starved = allocations_left == NEVER;

    allocations_left = NEVER;
    judge_failure(record, card, lu ? lu : rig_mount(card), done, false);
    return starved;
}

static void try_script(const struct script *script)
{
    struct record record = record_script(script);

    for (uint64_t step = 0; step < record.steps; step++) {
        for (unsigned fate = 0; cut_once(&record, step, fate);)
            fate++;
        fail_once(&record, step, false);
        fail_once(&record, step, true);
    }
    for (uint64_t allocation = 0; starve_once(&record, allocation);)
        allocation++;
    card_free(record.start);
}

/* Changes */

static enum status store_new(struct lu *lu)
{
    return rig_store(lu, "NEW", 2 * BLOCK_SIZE + 1, 2);
}

static enum status replace_old(struct lu *lu)
{
    return rig_store(lu, "OLD", 4 * BLOCK_SIZE, 3);
}

static enum status delete_old(struct lu *lu)
{
    return lu_delete(lu, "OLD");
}

static enum status rename_new(struct lu *lu)
{
    return lu_rename(lu, "NEW", "OLD");
}

static enum status install_kernel(struct lu *lu)
{
    return lu_store(lu, "REX", &rig_permanent, "kernel", 6);
}

static enum status build_over_old(struct lu *lu)
{
    struct lu_file *file;

    TRY(lu_build(lu, "OLD", &rig_text, &file));
    if (rig_write(file, 0, 5000, 4) == OK)
        rig_write(file, 5000, 5000, 5);
    return lu_close(file);
}

static enum status write_to_old(struct lu *lu, uint64_t offset, size_t length)
{
    struct lu_file *file;

    TRY(lu_open(lu, "OLD", true, &file));

    enum status status = rig_write(file, offset, length, offset);

    CHECK_OK(lu_close(file));
    return status;
}

static enum status overwrite_old(struct lu *lu)
{
    return write_to_old(lu, 100, 2 * BLOCK_SIZE);
}

static enum status write_most_to_old(struct lu *lu)
{
    return write_to_old(lu, BLOCK_SIZE + 1, LU_ATOMIC_WRITE);
}

static enum status fill_hole_in_old(struct lu *lu)
{
    return write_to_old(lu, BLOCK_SIZE, 1);
}

static enum status delete_old_while_open(struct lu *lu)
{
    struct lu_file *file;

    TRY(lu_open(lu, "OLD", true, &file));

    enum status status = lu_delete(lu, "OLD");

    if (status == OK)
        rig_write(file, 0, 2 * BLOCK_SIZE, 6);
    CHECK_OK(lu_close(file));
    return status;
}

static enum status grow_area_by(struct lu *lu, uint64_t blocks)
{
    struct disc *area;

    TRY(lu_area_open(lu, "SPOOL", &area));

    enum status status = disc_grow(area, blocks, blocks);

    lu_area_close(area);
    return status;
}

static enum status create_area(struct lu *lu)
{
    return grow_area_by(lu, 0);
}

static enum status grow_area_past_a_cylinder(struct lu *lu)
{
    return grow_area_by(lu, CYLINDER_BLOCKS);
}

#define USER ACCOUNT(1, 0, 7)

static enum status change_old(struct lu *lu)
{
    struct lu_change change = {CHANGE_NAME | CHANGE_PROTECTION | CHANGE_COST, "NEW", 033, 250, 0};

    return lu_change(lu, "OLD", SYSTEM_ACCOUNT, &change);
}

static enum status pay_for_new(struct lu *lu)
{
    struct lu_usage usage;
    struct file_info info;
    struct lu_file *file;

    TRY(lu_usage(lu, USER, &usage));
    TRY(lu_query(lu, "NEW", &info));
    CHECK_EQUAL(usage.charges, info.charges);
    TRY(lu_open_as(lu, "NEW", &(struct lu_user){.account = USER}, OPEN_NORMAL, &file));
    return lu_close(file);
}

static enum status build_formatted(struct lu *lu)
{
    static const struct file_layout layout = {.items = 1, .fields = {{FIELD_STRING, 0, 900, 0}}};

    return rig_build_records(lu, "RECORDS", &layout);
}

static enum status build_index(struct lu *lu)
{
    static const struct file_layout layout = {
        .record_length = 900,
        .records = RIG_RECORDS,
        .directories = 1,
        .directory = {{.key_length = KEY_MOST}},
    };

    return rig_build_records(lu, "RECORDS", &layout);
}

static enum status on_records(struct lu *lu, enum status (*change)(struct lu_file *file))
{
    struct lu_file *file;

    TRY(lu_open(lu, "RECORDS", true, &file));

    enum status status = change(file);

    CHECK_OK(lu_close(file));
    return status;
}

/* A change of the scripts, made of a call on the open file RECORDS. */
#define RECORDS_CHANGE(name, call)                                                                 \
    static enum status name##_in(struct lu_file *file)                                             \
    {                                                                                              \
        return call;                                                                               \
    }                                                                                              \
    static enum status name(struct lu *lu)                                                         \
    {                                                                                              \
        return on_records(lu, name##_in);                                                          \
    }

static const struct lu_transfer across_blocks = {.record = 4, .formats = "\011"};
static const char record_data[900] = {'a', [899] = 'z'};

RECORDS_CHANGE(write_record, lu_write_record(file, &across_blocks, record_data, sizeof record_data))
RECORDS_CHANGE(insert_keys, rig_insert_keys(file, 1, 0, 40))
RECORDS_CHANGE(delete_key, lu_delete_key(file, &(struct lu_key){.directory = 1}))
RECORDS_CHANGE(take_record, lu_take_record(file, &(uint64_t){0}))
RECORDS_CHANGE(free_record, lu_free_record(file, 0))
RECORDS_CHANGE(add_directory, lu_add_directory(file, 8, &(uint64_t){0}))

static enum status copy_from(struct lu_file *from)
{
    struct lu_build build = {.account = USER, .type = TYPE_CONTIGUOUS};
    struct lu_file *to;

    TRY(lu_build(from->lu, "COPY", &build, &to));
    lu_copy(to, from);
    return lu_close(to);
}

static enum status copy_records(struct lu *lu)
{
    return on_records(lu, copy_from);
}

static enum status delete_records(struct lu *lu)
{
    return lu_delete(lu, "RECORDS");
}

/* Starting points */

static void make_index(struct bad_card *card, struct lu *lu)
{
    (void)card;
    CHECK_OK(build_index(lu));
    CHECK_OK(insert_keys(lu));
}

static void fill_index_root(struct bad_card *card, struct lu *lu)
{
    rig_many_files(lu, 42 - 5);
    CHECK_EQUAL(((struct header *)card_block(card, RDA_INDEX))->root.level, 0);
}

static void fill_extent_root(struct bad_card *card, struct lu *lu)
{
    rig_sparse_file(lu, "OLD", 127);
    CHECK_EQUAL(((struct header *)card_block(card, rig_info(lu, "OLD").rda))->root.level, 0);
}

static void enlarge_card(struct bad_card *card, struct lu *lu)
{
    (void)lu;
    CHECK_OK(disc_grow(&card->disc, CYLINDER_BLOCKS, CYLINDER_BLOCKS));
}

TEST(store_replace_delete_rename)
{
    try_script(&(struct script){NULL, {store_new, replace_old, delete_old, rename_new}, true});
}

TEST(build_and_install_kernel)
{
    try_script(&(struct script){NULL, {build_over_old, install_kernel}, false});
}

TEST(write_in_place_then_reuse_the_blocks)
{
    try_script(&(struct script){NULL, {overwrite_old, delete_old_while_open, store_new}, true});
}

TEST(longest_atomic_write)
{
    try_script(&(struct script){NULL, {overwrite_old, write_most_to_old}, false});
}

TEST(index_gains_a_level)
{
    try_script(&(struct script){fill_index_root, {store_new, delete_old}, false});
}

TEST(extent_map_gains_a_level_and_is_freed)
{
    try_script(&(struct script){fill_extent_root, {fill_hole_in_old, delete_old}, false});
}

TEST(unit_and_area_grow)
{
    try_script(
        &(struct script){enlarge_card, {lu_grow, create_area, grow_area_past_a_cylinder}, false});
}

TEST(change_and_charges)
{
    try_script(&(struct script){NULL, {change_old, pay_for_new, pay_for_new}, false});
}

TEST(formatted_file)
{
    try_script(&(struct script){NULL, {build_formatted, write_record}, false});
}

TEST(index_file_is_built_and_filled)
{
    try_script(&(struct script){NULL, {build_index, write_record, insert_keys}, false});
}

TEST(index_file_is_changed)
{
    try_script(
        &(struct script){make_index, {take_record, free_record, delete_key, add_directory}, false});
}

TEST(index_file_is_copied_and_deleted)
{
    try_script(&(struct script){make_index, {copy_records, delete_records}, false});
}

/* Each cylinder adds a block to the transaction, so 40 of them take more than one. */
TEST(changes_of_several_transactions)
{
    const uint64_t blocks = 40 * CYLINDER_BLOCKS;
    bool was_cut = true;

    for (uint64_t cut = 0; was_cut; cut += 7) {
        struct bad_card *card = rig_card(blocks + 1000, 0);
        struct lu *lu = rig_mount(card);
        struct file_info info;

        CHECK_OK(create_area(lu));
        card->cut_at = card->steps + cut;

        bool grown = grow_area_by(lu, blocks) == OK;
        bool deleted = lu_delete(lu, "SPOOL") == OK;

        CHECK_OK(lu_unmount(lu));
        was_cut = card->dead;
        card_power_cycle(card, cut);
        lu = rig_mount(card);
        CHECK_OK(lu_check(lu));
        check_swept(lu);
        if (lu_query(lu, "SPOOL", &info) == OK) {
            CHECK(!deleted && (info.size == blocks * BLOCK_SIZE || (info.size == 0 && !grown)));
            CHECK_OK(grow_area_by(lu, blocks - info.size / BLOCK_SIZE));
        } else {
            CHECK(grown);
        }
        rig_finish(card, lu);
    }
}

/* As when rextool is killed: the next mount reads a slot that the card has not made safe yet. */
TEST(recovery_from_an_unflushed_slot)
{
    for (uint64_t run = 0; run < 80; run++) {
        struct bad_card *card = rig_card(512, 0);
        struct lu *lu = rig_mount(card);

        card->cut_at = card->steps + 2;
        CHECK_EQUAL(rig_store(lu, "A", 100, 1), ERR_IO);
        CHECK_OK(lu_unmount(lu));
        card->dead = false;
        card->cut_at = card->steps + run % 8;
        if (lu_mount(&card->disc, false, &lu) == OK)
            CHECK_OK(lu_unmount(lu));
        card_power_cycle(card, run);
        rig_finish(card, rig_mount(card));
    }
}

TEST(freed_block_is_not_reused_before_the_commit)
{
    struct bad_card *card = rig_card(512, 0);
    struct lu *lu = rig_mount(card);
    struct run first = {0};
    struct run second = {0};

    CHECK_OK(TRANSACT(lu, CHANGING, dmap_take(lu, 0, 1, 1, &first)));
    CHECK_OK(TRANSACT(lu, CHANGING,
                      dmap_give(lu, first.rda, 1) ?: dmap_take(lu, first.rda, 1, 1, &second)));
    CHECK_EQUAL(second.rda, first.rda + 1);
    CHECK_OK(TRANSACT(lu, CHANGING, dmap_give(lu, second.rda, 1)));
    CHECK_OK(store_new(lu));
    CHECK_EQUAL(rig_info(lu, "NEW").rda, first.rda);
    rig_finish(card, lu);
}

/* Else the next attempt might supply the missing image, after writing other data to the blocks. */
TEST(half_written_slot_is_erased)
{
    struct bad_card *card = rig_card(512, 0);
    struct lu *lu = rig_mount(card);
    struct slot *slot = (struct slot *)card_block(card, RDA_JOURNAL + SLOT_BLOCKS);

    card->cut_at = card->steps + 2;
    CHECK_EQUAL(rig_store(lu, "A", 100, 1), ERR_IO);
    CHECK_OK(lu_unmount(lu));
    card_power_cycle(card, KEEP_ALL);
    CHECK_EQUAL(slot->sequence, 1);
    card_block(card, RDA_JOURNAL + SLOT_BLOCKS + 1)[100] ^= 1;
    lu = rig_mount(card);
    CHECK_EQUAL(slot->count, 0);
    rig_finish(card, lu);
}

TEST(formatting_leaves_the_old_unit_none_or_the_new)
{
    struct lu_label label = {.unit_id = 2, .system = true};
    enum status status = ERR_IO;

    for (uint64_t run = 0; status != OK; run++) {
        struct bad_card *card = rig_card(512, 0);
        struct lu *lu = rig_mount(card);
        struct lu_label found;
        struct file_info info;

        CHECK_OK(store_new(lu));
        CHECK_OK(lu_unmount(lu));
        card->cut_at = card->steps + run / 4;
        status = lu_format(&card->disc, &label);
        card_power_cycle(card, run % 4 <= KEEP_ALL ? run % 4 : run);
        if (lu_probe(&card->disc, &found) != OK) {
            CHECK(status != OK);
            card_free(card);
            continue;
        }
        lu = rig_mount(card);
        CHECK_EQUAL(lu_query(lu, "NEW", &info), found.unit_id == 2 ? ERR_NO_FILE : OK);
        rig_finish(card, lu);
    }
}
