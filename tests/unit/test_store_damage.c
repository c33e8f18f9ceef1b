/* The spool store on a card that has changed or kept what it should not. */
#include <string.h>

#include "lib/checksum.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/spool_rig.h"

#define JOBS 12

static uint8_t content[3 * DATA_ROOM];

static uint64_t submit(struct spool_rig *rig, size_t size)
{
    uint64_t job;

    CHECK_OK(submit_job(&rig->store, 1, content, size, &job));
    return job;
}

static struct spool *find(struct spool_rig *rig, uint64_t job)
{
    return jobs_find(&rig->store.jobs, job);
}

/* A sealed log with a snapshot, new jobs and deletes. The jobs divisible by 3 are gone. */
static struct spool_rig *used_rig(void)
{
    struct spool_rig *rig = rig_new(64, 32);

    fill_random(content, sizeof content, 1);
    for (uint64_t job = 1; job <= JOBS; job++) {
        rig->store.needs_snapshot = job == JOBS / 2;
        submit(rig, job * 700);
        if (job % 3 == 0)
            spool_delete(&rig->store, find(rig, job));
    }
    while (!store_is_at_rest(&rig->store))
        CHECK_OK(store_commit(&rig->store));
    return rig;
}

static void check_used_rig(struct spool_rig *rig)
{
    for (uint64_t job = 1; job <= JOBS; job++) {
        if (job % 3 == 0)
            CHECK(!find(rig, job));
        else
            check_spool_holds(&rig->store, find(rig, job), content, job * 700);
    }
    CHECK_EQUAL(rig->store.next_job, JOBS + 1);
    check_no_block_leaked(&rig->store);
}

TEST(the_loss_of_any_one_log_block_loses_nothing)
{
    struct spool_rig *whole = used_rig();

    for (uint64_t block = whole->areas[AREA_LOG0].first; block < whole->card->disc.blocks;
         block++) {
        for (int unreadable = 0; unreadable < 2; unreadable++) {
            struct spool_rig *rig = rig_copy(whole);

            if (unreadable)
                rig->card->bad_block = block;
            else
                fill_random(card_block(rig->card, block), BLOCK_SIZE, block);
            CHECK_OK(rig_open(rig));
            check_used_rig(rig);
            rig_free(rig);
        }
    }
    CHECK(!was_reported("SPOOL"));
    rig_free(whole);
}

TEST(a_start_repairs_a_lost_copy_before_the_other_goes)
{
    struct spool_rig *whole = used_rig();
    uint64_t first = whole->areas[AREA_LOG0 + whole->store.log.current].first;

    for (uint64_t block = 0; block + 2 < whole->store.log.position; block++) {
        struct spool_rig *rig = rig_copy(whole);

        card_block(rig->card, first + block + 1)[block == 0 ? 20 : BLOCK_SIZE / 2 + 9] ^= 1;
        CHECK_OK(rig_open(rig));
        memset(rig_log_block(rig, block), 0, BLOCK_SIZE);
        rig_restart(rig, LOSE_ALL);
        check_used_rig(rig);
        rig_free(rig);
    }
    rig_free(whole);
}

TEST(a_lost_page_is_reported_and_later_jobs_are_kept)
{
    struct spool_rig *rig = rig_new(64, 32);
    uint64_t before = submit(rig, 10);
    uint64_t position = rig->store.log.position;
    uint64_t lost = submit(rig, 20);

    submit(rig, 30);

    uint64_t after = submit(rig, 40);

    memset(rig_log_block(rig, position), 0, BLOCK_SIZE);
    memset(rig_log_block(rig, position + 1), 0, BLOCK_SIZE);
    rig_restart(rig, KEEP_ALL);
    CHECK(was_reported("catalog are damaged"));
    CHECK(find(rig, before) && !find(rig, lost) && find(rig, lost + 1) && find(rig, after));
    check_no_block_leaked(&rig->store);
    forget_reports();
    rig_restart(rig, LOSE_ALL);
    CHECK(!was_reported("SPOOL") && rig->store.jobs.count == 3);
    rig_free(rig);
}

TEST(a_lost_delete_does_not_take_a_newer_jobs_blocks)
{
    struct spool_rig *rig = rig_new(1, 32);
    uint64_t old = submit(rig, 10);
    uint64_t position = rig->store.log.position;

    spool_delete(&rig->store, find(rig, old));
    CHECK_OK(store_commit(&rig->store));

    uint64_t new = submit(rig, 20);

    CHECK_OK(store_commit(&rig->store));
    memset(rig_log_block(rig, position), 0, BLOCK_SIZE);
    memset(rig_log_block(rig, position + 1), 0, BLOCK_SIZE);
    rig_restart(rig, KEEP_ALL);
    CHECK(!find(rig, old) && was_reported("job 1 is dropped"));
    check_spool_holds(&rig->store, find(rig, new), content, 20);
    rig_free(rig);
}

/* Stages jobs whose entries fill a page each, and commits them together. */
static void submit_batch(struct spool_rig *rig, size_t count)
{
    struct writer writers[5];
    uint64_t number;

    for (size_t i = 0; i < count; i++) {
        CHECK_OK(writer_open(&writers[i], &rig->store, 1));
        for (size_t file = 0; file < SPOOL_FILES_MAX; file++)
            CHECK_OK(writer_end_file(&writers[i], &number));
        CHECK_OK(writer_close(&writers[i]));
    }
    CHECK_OK(store_commit(&rig->store));
    for (size_t i = 0; i < count; i++)
        writer_release(&writers[i]);
}

TEST(pages_left_by_a_torn_batch_are_never_taken_for_new_ones)
{
    struct spool_rig *rig = rig_new(8, 32);
    uint64_t position = rig->store.log.position;

    submit_batch(rig, 5);
    CHECK_EQUAL(rig->store.log.position, position + 5);
    memset(rig_log_block(rig, position), 0, BLOCK_SIZE);
    memset(rig_log_block(rig, position + 1), 0, BLOCK_SIZE);
    rig_restart(rig, KEEP_ALL);
    CHECK_EQUAL(rig->store.jobs.count, 0);
    submit_batch(rig, 2);
    rig_restart(rig, LOSE_ALL);
    CHECK_EQUAL(rig->store.jobs.count, 2);
    CHECK(!was_reported("SPOOL"));
    rig_free(rig);
}

TEST(bad_data_means_unfinished_only_until_the_log_is_sealed)
{
    for (int sealed = 0; sealed < 2; sealed++) {
        struct spool_rig *rig = rig_new(8, 32);
        uint64_t job = submit(rig, sizeof content);

        if (sealed)
            CHECK_OK(store_commit(&rig->store));
        card_block(rig->card, rig_data_address(rig, find(rig, job), 2))[99] ^= 1;
        forget_reports();
        rig_restart(rig, KEEP_ALL);
        CHECK_EQUAL(was_reported("job 1 is dropped"), !sealed);
        submit(rig, 1);
        rig_restart(rig, LOSE_ALL);
        CHECK_EQUAL(find(rig, job) != NULL, sealed);
        rig_free(rig);
    }
}

TEST(an_unreadable_new_job_is_kept_and_stopped)
{
    struct spool_rig *rig = rig_new(8, 32);
    uint64_t job = submit(rig, 10);
    uint64_t address = rig_data_address(rig, find(rig, job), 0);

    rig_cut(rig, KEEP_ALL);
    rig->card->bad_block = address;
    CHECK_OK(rig_open(rig));
    CHECK_EQUAL(find(rig, job)->entry.state, SPOOL_STOPPED);
    CHECK(was_reported("cannot be read"));
    rig_free(rig);
}

/* The second job has the same number, place and length, but its data never reaches the card. */
TEST(a_stale_block_never_passes_for_a_new_one)
{
    struct spool_rig *rig = rig_new(1, 32);
    struct spool_rig *twin = rig_copy(rig);

    twin->starts += 10;
    CHECK_OK(rig_open(twin));
    CHECK_EQUAL(submit(rig, 10), submit(twin, 10));
    memcpy(card_block(rig->card, 0), card_block(twin->card, 0), BLOCK_SIZE);
    rig_restart(rig, KEEP_ALL);
    CHECK_EQUAL(rig->store.jobs.count, 0);
    rig_free(twin);
    rig_free(rig);
}

TEST(a_newer_format_is_refused_and_left_alone)
{
    struct spool_rig *rig = used_rig();
    struct log_header *header = (struct log_header *)rig_log_block(rig, 0);
    uint64_t written = rig->card->blocks_written;

    header->version++;
    checksum_seal(header, sizeof *header, STORE_MAGIC);
    rig_cut(rig, KEEP_ALL);
    CHECK_EQUAL(rig_open(rig), ERR_VERSION);
    CHECK_EQUAL(rig->card->blocks_written, written);
    rig_free(rig);
}

TEST(well_sealed_nonsense_in_the_log_does_no_harm)
{
    struct spool_rig *whole = used_rig();
    const struct log *log = &whole->store.log;
    uint64_t first = whole->areas[AREA_LOG0 + log->current].first;
    uint64_t random = 1;

    for (int round = 0; round < 600; round++) {
        struct spool_rig *rig = rig_copy(whole);
        uint64_t position = LOG_FIRST + next_random(&random) % (log->position - LOG_FIRST);
        struct log_page *page = (struct log_page *)card_block(rig->card, first + position);

        page->records[next_random(&random) % (page->used + 1)] = next_random(&random);
        checksum_seal(page, PAGE_HEAD_SIZE + page->used, checksum_seed(log->salt, position));
        CHECK_OK(rig_open(rig));
        check_no_block_leaked(&rig->store);
        submit(rig, 10);
        rig_free(rig);
    }
    CHECK(was_reported("damaged"));
    rig_free(whole);
}
