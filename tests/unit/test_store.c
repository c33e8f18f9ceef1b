/* The spool store on a good card: what it keeps, what it costs, and what it does when full. */
#include <string.h>

#include "kernel/iocs/lu/lu.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/spool_rig.h"

static uint8_t content[MIB];

static uint64_t submit(struct store *store, size_t size)
{
    uint64_t job;

    CHECK_OK(submit_job(store, 1, content, size, &job));
    return job;
}

static void stage(struct writer *writer, struct store *store, size_t size)
{
    CHECK_OK(writer_open(writer, store, 1));
    CHECK_OK(writer_write(writer, content, size));
    CHECK_OK(writer_close(writer));
}

static void delete_all(struct store *store)
{
    while (store->jobs.count > 0)
        spool_delete(store, jobs_after(&store->jobs, 0));
    CHECK_OK(store_commit(store));
}

TEST(a_job_and_its_label_come_back)
{
    struct spool_rig *rig = rig_new(512, 64);
    struct spool_label label = {"ann", "192.0.2.7", "Grüße\x1b[2J"};
    struct queue_config queue = {.name = "lp"};
    struct spool_info info;
    struct writer writer;
    uint8_t group;

    fill_random(content, sizeof content, 1);
    CHECK_OK(store_bind_queues(&rig->store, &queue, 1, &group));
    CHECK_OK(writer_open(&writer, &rig->store, group));
    CHECK_OK(spool_set_label(writer.spool, &label));
    for (size_t at = 0; at < MIB; at += 7001)
        CHECK_OK(writer_write(&writer, content + at, MIN(7001, MIB - at)));
    CHECK_OK(writer_close(&writer));
    CHECK_OK(store_commit(&rig->store));
    writer_release(&writer);
    rig_restart(rig, LOSE_ALL);

    struct spool *spool = jobs_find(&rig->store.jobs, 1);

    check_spool_holds(&rig->store, spool, content, MIB);
    CHECK_EQUAL(spool->extent_count, 1);
    spool_get_info(&rig->store, spool, &info);
    CHECK_TEXT(info.name, "0001(1,0)");
    CHECK_TEXT(info.queue, "lp");
    CHECK_TEXT(info.owner, "ann");
    CHECK_TEXT(info.origin, "192.0.2.7");
    CHECK_TEXT(info.title, "Grüße?[2J");
    check_no_block_leaked(&rig->store);
    rig_free(rig);
}

TEST(a_job_costs_one_flush_and_jobs_together_share_it)
{
    struct spool_rig *rig = rig_new(1024, 64);
    struct bad_card *card = rig->card;
    struct writer writers[16];

    card->flushes = card->blocks_written = 0;
    submit(&rig->store, 64 * KIB);
    CHECK_EQUAL(card->flushes, 1);
    CHECK_EQUAL(card->blocks_written, 17 + 1);

    for (size_t i = 0; i < COUNT_OF(writers); i++)
        stage(&writers[i], &rig->store, 4096);
    spool_delete(&rig->store, jobs_find(&rig->store.jobs, 1));
    CHECK_OK(store_commit(&rig->store));
    CHECK_EQUAL(card->flushes, 2);
    for (size_t i = 0; i < COUNT_OF(writers); i++)
        writer_release(&writers[i]);

    submit(&rig->store, MIB);
    CHECK_EQUAL(card->flushes, 4);
    card->blocks_read = 0;
    rig_restart(rig, LOSE_ALL);
    CHECK_EQUAL(rig->store.jobs.count, COUNT_OF(writers) + 1);
    CHECK(card->blocks_read < MIB / BLOCK_SIZE);
    rig_free(rig);
}

TEST(rest_is_silent)
{
    struct spool_rig *rig = rig_new(64, 64);

    submit(&rig->store, 100);
    CHECK(!store_is_at_rest(&rig->store));
    CHECK_OK(store_commit(&rig->store));
    rig->card->blocks_written = 0;
    CHECK_OK(store_commit(&rig->store));
    rig_restart(rig, LOSE_ALL);
    CHECK(store_is_at_rest(&rig->store));
    CHECK_EQUAL(rig->card->blocks_written, 0);
    rig_free(rig);
}

TEST(job_numbers_are_never_reused)
{
    struct spool_rig *rig = rig_new(64, 16);

    for (uint64_t job = 1; job < 40; job++) {
        CHECK_EQUAL(submit(&rig->store, 1), job);
        delete_all(&rig->store);
        rig_restart(rig, LOSE_ALL);
    }
    CHECK(rig->store.log.header.generation > 3);
    rig_free(rig);
}

TEST(blocks_are_reused_only_after_their_delete_is_flushed)
{
    struct spool_rig *rig = rig_new(1, 16);
    uint64_t job = submit(&rig->store, 1);

    spool_delete(&rig->store, jobs_find(&rig->store.jobs, job));
    CHECK_EQUAL(submit_job(&rig->store, 1, "x", 1, &job), ERR_DISC_FULL);
    CHECK_OK(store_commit(&rig->store));
    submit(&rig->store, 1);
    rig_free(rig);
}

TEST(a_job_that_is_given_up_or_killed_leaves_nothing)
{
    struct spool_rig *rig = rig_new(1024, 16);
    struct writer writer;

    for (int killed = 0; killed < 2; killed++) {
        CHECK_OK(writer_open(&writer, &rig->store, 1));
        CHECK_OK(writer_write(&writer, content, MIB));
        if (killed) {
            spool_delete(&rig->store, writer.spool);
            CHECK_EQUAL(writer_close(&writer), ERR_NO_SPOOL);
        }
        writer_release(&writer);
        CHECK(rig->store.jobs.count == 0 && store_is_at_rest(&rig->store));
        check_no_block_leaked(&rig->store);
    }
    rig_free(rig);
}

TEST(a_failed_flush_fails_the_writers_with_unflushed_data)
{
    struct spool_rig *rig = rig_new(1024, 16);
    struct writer flushed;
    struct writer unflushed;
    uint64_t job;

    fill_random(content, sizeof content, 2);
    CHECK_OK(writer_open(&flushed, &rig->store, 1));
    CHECK_OK(writer_write(&flushed, content, 100 * KIB));
    submit(&rig->store, 1);
    CHECK_OK(writer_open(&unflushed, &rig->store, 1));
    CHECK_OK(writer_write(&unflushed, content, 100 * KIB));
    rig->card->fail_at = rig->card->steps + 2;
    CHECK_EQUAL(submit_job(&rig->store, 1, "x", 1, &job), ERR_IO);
    CHECK_EQUAL(writer_close(&unflushed), ERR_IO);
    CHECK_OK(writer_close(&flushed));
    CHECK_OK(store_commit(&rig->store));
    writer_release(&unflushed);
    writer_release(&flushed);
    rig_restart(rig, LOSE_ALL);
    CHECK_EQUAL(rig->store.jobs.count, 2);
    check_spool_holds(&rig->store, jobs_find(&rig->store.jobs, 1), content, 100 * KIB);
    rig_free(rig);
}

TEST(queues_keep_their_groups_when_the_settings_change)
{
    struct spool_rig *rig = rig_new(64, 16);
    struct queue_config before[] = {{.name = "a"}, {.name = "b"}, {.name = "c"}};
    struct queue_config after[] = {{.name = "new"}, {.name = "newer"}, {.name = "C"}};
    uint8_t groups[3];

    CHECK_OK(store_bind_queues(&rig->store, before, 3, groups));
    CHECK(memcmp(groups, "\1\2\3", 3) == 0);
    submit(&rig->store, 1);
    rig_restart(rig, LOSE_ALL);
    CHECK_OK(store_bind_queues(&rig->store, after, 3, groups));
    CHECK(memcmp(groups, "\2\4\3", 3) == 0);
    CHECK_TEXT(rig->store.groups[1].queue, "a");
    rig_free(rig);
}

TEST(orders_collapse_or_are_refused)
{
    static uint8_t files[SPOOL_ORDER_MAX + 1];
    struct order order;

    for (size_t i = 0; i < sizeof files; i++)
        files[i] = i % 3 == 2;
    CHECK_OK(order_compact(&order, files, SPOOL_ORDER_MAX, 2));
    CHECK(order.copies == SPOOL_ORDER_MAX / 3 && order.run_count == 2);
    CHECK(order.runs[0].repeats == 2 && order.runs[1].file == 1);
    CHECK_EQUAL(order_compact(&order, files, SPOOL_ORDER_MAX - 1, 2), ERR_TABLE_FULL);
    CHECK_EQUAL(order_compact(&order, files, SPOOL_ORDER_MAX + 1, 2), ERR_PARAMETER);
    CHECK_EQUAL(order_compact(&order, files, 3, 1), ERR_PARAMETER);
    CHECK_EQUAL(order.copies, SPOOL_ORDER_MAX / 3);
}

TEST(one_file_too_many_spoils_the_job)
{
    struct spool_rig *rig = rig_new(128, 16);
    struct writer writer;
    uint64_t number;

    CHECK_OK(writer_open(&writer, &rig->store, 1));
    for (uint64_t file = 0; file < SPOOL_FILES_MAX; file++) {
        CHECK_OK(writer_write(&writer, "x", 1));
        CHECK_OK(writer_end_file(&writer, &number));
        CHECK_EQUAL(number, file);
    }
    CHECK_EQUAL(writer_end_file(&writer, &number), ERR_TABLE_FULL);
    CHECK_EQUAL(writer_write(&writer, "x", 1), ERR_TABLE_FULL);
    CHECK_EQUAL(writer_close(&writer), ERR_TABLE_FULL);
    writer_release(&writer);
    check_no_block_leaked(&rig->store);
    rig_free(rig);
}

TEST(a_full_catalog_refuses_jobs_and_still_takes_changes)
{
    struct spool_rig *rig = rig_new(1024, 16);
    uint64_t accepted = 0;
    uint64_t job;
    enum status status;

    while ((status = submit_job(&rig->store, 1, "x", 1, &job)) == OK)
        accepted++;
    CHECK(status == ERR_DISC_FULL && accepted > 50);
    for (job = 1; job <= accepted; job++) {
        jobs_find(&rig->store.jobs, job)->entry.read.page = job;
        spool_stage(&rig->store, jobs_find(&rig->store.jobs, job));
        CHECK_OK(store_commit(&rig->store));
    }
    rig_restart(rig, LOSE_ALL);
    for (job = 1; job <= accepted; job++)
        CHECK_EQUAL(jobs_find(&rig->store.jobs, job)->entry.read.page, job);
    delete_all(&rig->store);
    submit(&rig->store, 1);
    rig_free(rig);
}

TEST(a_full_unit_refuses_jobs_and_keeps_the_earlier_ones)
{
    static const char *const names[] = {"SPOOL.DATA", "SPOOL.LOG0", "SPOOL.LOG1"};
    static struct store store;
    struct bad_card *card = card_new(3000, 0);
    struct disc *areas[AREAS];
    struct lu *lu;
    uint64_t accepted = 0;
    uint64_t job;

    fill_random(content, sizeof content, 3);
    CHECK_OK(lu_format(&card->disc, &(struct lu_label){.unit_id = 1}));
    for (uint64_t start = 1; start <= 2; start++) {
        CHECK_OK(lu_mount(&card->disc, false, &lu));
        for (size_t i = 0; i < AREAS; i++)
            CHECK_OK(lu_area_open(lu, names[i], &areas[i]));
        CHECK_OK(store_open(&store, areas[0], areas[1], areas[2], start));
        while (start == 1 && submit_job(&store, 1, content, MIB, &job) == OK)
            accepted++;
        CHECK_EQUAL(submit_job(&store, 1, content, MIB, &job), ERR_DISC_FULL);
        CHECK(accepted >= 7 && store.jobs.count == accepted);
        for (job = 1; job <= accepted; job++)
            check_spool_holds(&store, jobs_find(&store.jobs, job), content, MIB);
        check_no_block_leaked(&store);
        if (start == 2) {
            delete_all(&store);
            submit(&store, MIB);
        }
        store_close(&store);
        for (size_t i = 0; i < AREAS; i++)
            lu_area_close(areas[i]);
        CHECK_OK(lu_check(lu));
        CHECK_OK(lu_unmount(lu));
        card_power_cycle(card, LOSE_ALL);
    }
    card_free(card);
}

/* Takes jobs twenty at a time, up to a total, and returns the blocks written for each hundred. */
static uint64_t fill_to(struct spool_rig *rig, size_t total)
{
    static struct writer writers[20];
    uint64_t jobs = total - rig->store.jobs.count;

    rig->card->blocks_written = 0;
    while (rig->store.jobs.count < total) {
        for (size_t i = 0; i < COUNT_OF(writers); i++)
            stage(&writers[i], &rig->store, 100);
        CHECK_OK(store_commit(&rig->store));
        for (size_t i = 0; i < COUNT_OF(writers); i++)
            writer_release(&writers[i]);
    }
    return rig->card->blocks_written * 100 / jobs;
}

TEST(twenty_thousand_spools)
{
    struct spool_rig *rig = rig_new(20000, 8192);
    uint64_t cost_of_few = fill_to(rig, 200);
    uint64_t job = 0;

    CHECK(fill_to(rig, 20000) < cost_of_few * 3 / 2);
    rig->reads = 0;
    rig_restart(rig, LOSE_ALL);
    CHECK(rig->reads < 150);
    for (struct spool *spool; (spool = jobs_after(&rig->store.jobs, job));) {
        CHECK_EQUAL(spool->entry.job, ++job);
        check_spool_holds(&rig->store, spool, content, 100);
        if (job % 100 > 0)
            spool_delete(&rig->store, spool);
    }
    CHECK_EQUAL(job, 20000);
    CHECK_OK(store_commit(&rig->store));
    rig->reads = 0;
    rig_restart(rig, LOSE_ALL);
    CHECK(rig->store.jobs.count == 200 && rig->reads < 15);
    check_no_block_leaked(&rig->store);
    rig_free(rig);
}

/* The card here keeps nothing, so that the spool can be larger than the host's memory. */
static enum status discard(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    (void)disc, (void)block, (void)count, (void)data;
    return OK;
}

TEST(a_spool_can_exceed_4_gib_with_few_extents)
{
    struct spool_rig *rig = rig_new(1, 4096);
    struct disc *data = &rig->areas[AREA_DATA].disc;
    struct disc_ops ops = *data->ops;
    struct writer writer;

    ops.write = discard;
    data->ops = &ops;
    rig->areas[AREA_DATA].limit = 1 << 21;
    CHECK_OK(writer_open(&writer, &rig->store, 1));
    for (size_t i = 0; i < 4097; i++)
        CHECK_OK(writer_write(&writer, content, MIB));
    CHECK_OK(writer_close(&writer));
    CHECK_OK(store_commit(&rig->store));
    writer_release(&writer);
    rig_restart(rig, LOSE_ALL);
    CHECK_EQUAL(jobs_find(&rig->store.jobs, 1)->entry.bytes, 4097 * MIB);
    CHECK(jobs_find(&rig->store.jobs, 1)->extent_count < 10);
    check_no_block_leaked(&rig->store);
    rig_free(rig);
}
