/* The one task that commits. What is staged while it waits for the card shares its next flush.
 * Once the log is sealed it sleeps, and nothing is written until something changes. */
#include "kernel/rex/clock.h"
#include "kernel/rex/task.h"
#include "spool/spooler.h"

#define SEAL_DELAY       SECOND
#define RETRY_DELAY_MOST (64 * SECOND)

void commit_within(uint64_t delay)
{
    struct committer *state = &spooler->committer;
    uint64_t time = clock_now() + delay;

    if (time < state->due) {
        state->due = time;
        event_raise(&state->due_changed);
    }
}

enum status commit_now(void)
{
    struct committer *state = &spooler->committer;
    uint64_t number = state->begun + 1;

    commit_within(0);
    while (state->ended < number)
        event_wait(&state->has_ended, FOREVER);
    return state->last_good >= number ? OK : state->last_failure;
}

static enum status commit(void)
{
    struct committer *state = &spooler->committer;
    bool was_failing = state->last_good != state->begun;

    state->due = FOREVER;
    state->begun++;

    enum status status = store_commit(&spooler->store);

    state->ended++;
    if (status == OK)
        state->last_good = state->ended;
    else
        state->last_failure = status;
    if (status != OK && !was_failing)
        report("SPOOL: cannot write the catalog: %s", status_text(status));
    if (status == OK && was_failing)
        report("SPOOL: the catalog is written again");
    event_raise(&state->has_ended);
    return status;
}

static void run_committer(void *unused)
{
    struct committer *state = &spooler->committer;
    uint64_t delay = SEAL_DELAY;

    (void)unused;
    while (!is_retired()) {
        if (!store_is_at_rest(&spooler->store))
            commit_within(delay);
        while (clock_now() < state->due && !is_retired())
            event_wait(&state->due_changed, state->due);
        lock_take(&state->busy); /* in an exchange, the other version's task may be at it */
        if (clock_now() >= state->due)
            delay = commit() == OK ? SEAL_DELAY : MIN(2 * delay, RETRY_DELAY_MOST);
        lock_give(&state->busy);
    }
    if (!store_is_at_rest(&spooler->store))
        commit_within(delay);
    event_raise(&state->due_changed); /* the wake-up may have been meant for its successor */
}

enum status committer_start(void)
{
    return spool_task_start("SPOOL commit", PRIORITY_DISC, run_committer, NULL);
}
