/* The spool store under a mixed load, with the power cut or the card failing at every step.
 *
 * A ledger notes what each sender and operator has been told. The logs are small, so snapshots are
 * frequent, and part of the load runs inside the commit's disc calls, as other tasks' work does. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/check.h"
#include "tests/unit/support/spool_rig.h"

#define DATA_BLOCKS 200
#define LOG_BLOCKS  20
#define WRITERS     4
#define JOBS_MAX    256
#define ROUNDS      24
#define BIG_JOB     (270 * KIB)

enum promise {
    NOT_THERE,
    WHOLE_OR_NOT_THERE,
    WHOLE,
    GOING, /* deleted or refused, and not there after the next good commit */
};

struct job {
    enum promise promise;
    size_t size;
    uint64_t page_safe;
    uint64_t page_staged;
};

struct load {
    struct spool_rig *rig;
    uint64_t random;
    struct job jobs[JOBS_MAX];
    uint64_t highest_accepted;
    struct writer writers[WRITERS]; /* in use while they have a spool */
    bool committing;
    unsigned accepted;
    unsigned refused; /* for the card's failure; it is full now and then, too */
    bool big_accepted;
};

static const uint8_t *content_of(uint64_t job)
{
    static uint8_t content[BIG_JOB + JOBS_MAX];

    if (!content[0] && !content[1])
        fill_random(content, sizeof content, 7);
    return content + job;
}

static uint64_t pick(struct load *load, uint64_t choices)
{
    return next_random(&load->random) % choices;
}

static void release(struct writer *writer)
{
    writer_release(writer);
    writer->spool = NULL;
}

static void settled(struct writer *writer)
{
    struct load *load = OWNER_OF(writer->store, struct spool_rig, store)->context;
    uint64_t job = writer->spool->entry.job;

    load->jobs[job].promise = writer->status == OK ? WHOLE : GOING;
    load->accepted += writer->status == OK;
    load->refused += writer->status == ERR_IO;
    load->big_accepted |= writer->status == OK && load->jobs[job].size == BIG_JOB;
    if (writer->status == OK)
        load->highest_accepted = MAX(load->highest_accepted, job);
    release(writer);
}

/* Long labels and many plays make batches of several pages. */
static void begin_job(struct load *load, struct writer *writer)
{
    static const size_t sizes[] = {0, 1, 300, DATA_ROOM, 4096, 9000, 9000, 20000, 70000};
    struct spool_label label = {0};

    CHECK_OK(writer_open(writer, &load->rig->store, 1));
    writer->settled = settled;

    uint64_t job = writer->spool->entry.job;

    CHECK(job < JOBS_MAX && job > load->highest_accepted);
    load->jobs[job] = (struct job){.size = job == 5 ? BIG_JOB : sizes[pick(load, COUNT_OF(sizes))]};
    snprintf(label.title, sizeof label.title, "%0120lu", job);
    CHECK_OK(spool_set_label(writer->spool, &label));
}

static enum status end_job(struct load *load, struct writer *writer)
{
    uint64_t number;

    for (uint64_t files = pick(load, 2) * 50; files > 0; files--)
        TRY(writer_end_file(writer, &number));
    TRY(writer_close(writer));
    load->jobs[writer->spool->entry.job].promise = WHOLE_OR_NOT_THERE;
    return OK;
}

static void advance(struct load *load, struct writer *writer)
{
    if (!writer->spool)
        begin_job(load, writer);
    if (writer->phase != WRITER_OPEN)
        return;

    const struct spool_entry *entry = &writer->spool->entry;
    size_t size = load->jobs[entry->job].size;
    size_t part = MIN(size - entry->bytes, 140000);
    enum status status = writer_write(writer, content_of(entry->job) + entry->bytes, part);

    if (status == OK && entry->bytes == size && pick(load, 4) > 0)
        status = end_job(load, writer);
    load->refused += status == ERR_IO;
    if (status != OK || (writer->phase == WRITER_OPEN && size != BIG_JOB && pick(load, 8) == 0))
        release(writer);
}

static void operate(struct load *load)
{
    struct store *store = &load->rig->store;
    struct spool *spool = jobs_after(&store->jobs, pick(load, store->next_job));

    if (!spool)
        return;

    struct job *job = &load->jobs[spool->entry.job];

    if (job->promise != WHOLE && pick(load, 3) > 0)
        return;
    if (job->promise == WHOLE && pick(load, 3) == 0) {
        spool->entry.read.page = ++job->page_staged;
        spool_stage(store, spool);
    } else if (job->size != BIG_JOB || job->promise == WHOLE) {
        job->promise = job->promise == NOT_THERE ? NOT_THERE : GOING;
        spool_delete(store, spool);
    }
}

static void act(struct load *load)
{
    if (pick(load, 3) == 0)
        operate(load);
    else
        advance(load, &load->writers[pick(load, WRITERS)]);
}

static void meanwhile(struct spool_rig *rig)
{
    struct load *load = rig->context;

    if (load->committing) {
        load->committing = false;
        act(load);
        load->committing = true;
    }
}

static void commit(struct load *load)
{
    struct job before[JOBS_MAX];

    memcpy(before, load->jobs, sizeof before);
    load->committing = true;

    enum status status = store_commit(&load->rig->store);

    load->committing = false;
    for (size_t i = 0; i < JOBS_MAX && status == OK; i++) {
        if (before[i].promise == GOING)
            load->jobs[i].promise = NOT_THERE;
        load->jobs[i].page_safe = before[i].page_staged;
    }
}

static void run(struct load *load, unsigned rounds)
{
    load->rig->meanwhile = meanwhile;
    for (unsigned round = 0; round < rounds && !load->rig->card->dead; round++) {
        for (uint64_t acts = pick(load, 9); acts > 0; acts--)
            act(load);
        commit(load);
    }
    load->rig->meanwhile = NULL;
    commit(load);
    for (size_t i = 0; i < WRITERS; i++) {
        if (load->writers[i].spool)
            release(&load->writers[i]);
    }
}

static void check_job(struct store *store, uint64_t number, struct job *job)
{
    struct spool *spool = jobs_find(&store->jobs, number);
    struct spool_label label;

    CHECK(spool ? job->promise != NOT_THERE : job->promise != WHOLE);
    job->promise = spool ? WHOLE : NOT_THERE;
    if (!spool)
        return;
    check_spool_holds(store, spool, content_of(number), job->size);
    spool_get_label(spool, &label);
    CHECK_EQUAL(strtoul(label.title, NULL, 10), number);
    CHECK(spool->entry.read.page >= job->page_safe && spool->entry.read.page <= job->page_staged);
    job->page_safe = job->page_staged = spool->entry.read.page;
}

/* What one start has shown, every later start must show too. */
static void restart_and_check(struct load *load, uint64_t seed)
{
    struct store *store = &load->rig->store;

    forget_reports();
    rig_restart(load->rig, seed);
    for (uint64_t job = 1; job < JOBS_MAX; job++)
        check_job(store, job, &load->jobs[job]);
    check_no_block_leaked(store);
    CHECK(store->next_job > load->highest_accepted);
    CHECK(!was_reported("damaged") && !was_reported("lost"));
}

static struct load *load_new(uint64_t seed)
{
    struct load *load = calloc(1, sizeof *load);

    load->rig = rig_new(DATA_BLOCKS, LOG_BLOCKS);
    load->rig->context = load;
    load->rig->card->steps = 0;
    load->random = seed;
    return load;
}

static void load_free(struct load *load)
{
    rig_free(load->rig);
    free(load);
}

/* The number of steps of a load, which must be one that is worth cutting. */
static uint64_t steps_of(uint64_t seed)
{
    struct load *load = load_new(seed);

    run(load, ROUNDS);

    uint64_t steps = load->rig->card->steps;

    CHECK(load->rig->store.log.header.generation >= 3);
    CHECK(load->accepted >= 15 && load->big_accepted && load->refused == 0);
    restart_and_check(load, LOSE_ALL);
    load_free(load);
    return steps;
}

TEST(accepted_jobs_survive_a_cut_at_every_step)
{
    unsigned drops = 0;

    for (uint64_t step = steps_of(1); step-- > 0;) {
        for (uint64_t fate = 0; fate < 5; fate++) {
            struct load *load = load_new(1);

            load->rig->card->cut_at = step;
            run(load, ROUNDS);
            restart_and_check(load, fate <= KEEP_ALL ? fate : step * 8 + fate);
            drops += was_reported("cut off while being accepted");
            load->rig->card->cut_at = load->rig->card->steps + step % 7 + fate;
            run(load, 3);
            restart_and_check(load, step + fate + 2);
            load_free(load);
        }
    }
    CHECK(drops > 0);
}

TEST(cuts_during_recovery_lose_nothing)
{
    unsigned cut_repairs = 0;

    for (uint64_t step = steps_of(2); step-- > 0;) {
        struct load *load = load_new(2);
        struct spool_rig *rig = load->rig;

        rig->card->cut_at = step;
        run(load, ROUNDS);
        rig_cut(rig, step + 2);
        for (uint64_t again = 0; !rig->open; again++) {
            rig->card->cut_at = rig->card->steps + again / 2;
            if (rig_open(rig) != OK) {
                cut_repairs += again / 2 > 0;
                rig_cut(rig, step * 16 + again + 2);
            }
        }
        restart_and_check(load, step + 3);
        load_free(load);
    }
    CHECK(cut_repairs > 20);
}

TEST(one_failure_at_any_step_costs_no_accepted_job)
{
    unsigned refused = 0;

    for (uint64_t step = steps_of(3); step-- > 0;) {
        struct load *load = load_new(3);

        load->rig->card->fail_at = step;
        run(load, ROUNDS);
        commit(load);
        check_no_block_leaked(&load->rig->store);
        refused += load->refused;
        restart_and_check(load, LOSE_ALL);
        load_free(load);
    }
    CHECK(refused > 0);
}

TEST(a_failure_and_then_a_cut)
{
    for (uint64_t step = steps_of(4); step-- > 0;) {
        for (uint64_t later = 1; later <= 4; later++) {
            struct load *load = load_new(4);

            load->rig->card->fail_at = step;
            load->rig->card->cut_at = step + later;
            run(load, ROUNDS);
            restart_and_check(load, later % 2 ? KEEP_ALL : step + 2);
            load_free(load);
        }
    }
}

TEST(a_cut_during_the_first_start_leaves_a_card_that_starts)
{
    bool was_cut = true;

    for (uint64_t step = 0; was_cut; step++) {
        for (uint64_t seed = 0; seed < 6; seed++) {
            struct spool_rig *rig = rig_blank(DATA_BLOCKS, LOG_BLOCKS);
            uint64_t job;

            rig->card->cut_at = step;
            was_cut = rig_open(rig) != OK;
            rig_restart(rig, seed);
            CHECK_OK(submit_job(&rig->store, 1, "first", 5, &job));
            rig_restart(rig, LOSE_ALL);
            check_spool_holds(&rig->store, jobs_find(&rig->store.jobs, job), "first", 5);
            CHECK(!was_reported("SPOOL"));
            rig_free(rig);
        }
    }
}
