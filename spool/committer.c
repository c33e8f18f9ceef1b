/* The one task that commits. What is staged while it waits for the card shares its next flush.
 * Once the log is sealed it sleeps, and nothing is written until something changes. */
#include "kernel/rex/clock.h"
#include "kernel/rex/task.h"
#include "spool/spooler.h"

#define SEAL_DELAY       SECOND
#define RETRY_DELAY_MOST (64 * SECOND)

static uint64_t due = FOREVER;
static struct event due_changed;
static uint64_t commits_begun;
static uint64_t commits_ended;
static uint64_t last_good_commit;
static enum status last_failure;
static struct event commit_ended;

void commit_within(uint64_t delay)
{
    uint64_t time = clock_now() + delay;

    if (time < due) {
        due = time;
        event_raise(&due_changed);
    }
}

enum status commit_now(void)
{
    uint64_t number = commits_begun + 1;

    commit_within(0);
    while (commits_ended < number)
        event_wait(&commit_ended, FOREVER);
    return last_good_commit >= number ? OK : last_failure;
}

static enum status commit(void)
{
    bool was_failing = last_good_commit != commits_begun;

    due = FOREVER;
    commits_begun++;

    enum status status = store_commit(&spooler.store);

    commits_ended++;
    if (status == OK)
        last_good_commit = commits_ended;
    else
        last_failure = status;
    if (status != OK && !was_failing)
        report("SPOOL: cannot write the catalog: %s", status_text(status));
    if (status == OK && was_failing)
        report("SPOOL: the catalog is written again");
    event_raise(&commit_ended);
    return status;
}

static void run_committer(void *unused)
{
    uint64_t delay = SEAL_DELAY;

    (void)unused;
    for (;;) {
        if (!store_is_at_rest(&spooler.store))
            commit_within(delay);
        while (clock_now() < due)
            event_wait(&due_changed, due);
        delay = commit() == OK ? SEAL_DELAY : MIN(2 * delay, RETRY_DELAY_MOST);
    }
}

enum status committer_start(void)
{
    return task_start("SPOOL commit", PRIORITY_DISC, run_committer, NULL);
}
