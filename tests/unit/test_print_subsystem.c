/* The subsystem SPOOL, with its real tasks and calls, on a simulated kernel.
 *
 * Tasks are threads of which one runs at a time, and the clock jumps to the next deadline when all
 * of them wait, so nothing here depends on real time. A subsystem starts only once, and so each
 * test has a process of its own. */
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "drivers/printer/printer.h"
#include "kernel/iocs/devices.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/domain.h"
#include "kernel/rex/task.h"
#include "kernel/sir/sir.h"
#include "kernel/ssr/ssr.h"
#include "lib/text.h"
#include "spool/spooler.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/spool_rig.h"

/* Tasks */

struct task {
    sem_t turn;
    uint64_t wake_at;
    struct event *event;
    void (*entry)(void *);
    void *argument;
};

static struct task tasks[8];
static size_t task_count = 1;
static struct task *current = tasks;
static uint64_t now;
static uint64_t wakeups; /* of tasks other than the test's */

uint64_t clock_now(void)
{
    return now;
}

static void wait_until(uint64_t time)
{
    struct task *self = current;
    struct task *next = NULL;

    self->wake_at = time;
    for (size_t i = 1; i <= task_count; i++) {
        struct task *task = &tasks[(self - tasks + i) % task_count];

        if (!next || task->wake_at < next->wake_at)
            next = task;
    }
    CHECK(next && next->wake_at != FOREVER);
    now = MAX(now, next->wake_at);
    wakeups += next != tasks;
    current = next;
    sem_post(&next->turn);
    sem_wait(&self->turn);
}

static void *run_task(void *argument)
{
    struct task *task = argument;

    sem_wait(&task->turn);
    task->entry(task->argument);
    panic("a task has ended");
}

enum status task_start(const char *name, unsigned priority, void (*entry)(void *), void *argument)
{
    struct task *task = &tasks[task_count++];
    pthread_t thread;

    (void)name, (void)priority;
    *task = (struct task){.entry = entry, .argument = argument};
    sem_init(&task->turn, 0, 0);
    CHECK_EQUAL(pthread_create(&thread, NULL, run_task, task), 0);
    return OK;
}

void task_sleep(uint64_t nanoseconds)
{
    wait_until(now + nanoseconds);
}

void task_yield(void)
{
    wait_until(now);
}

void event_raise(struct event *event)
{
    event->raised = true;
    for (struct task *task = tasks; task < tasks + task_count; task++) {
        if (task->event == event) {
            task->event = NULL;
            task->wake_at = now;
            event->raised = false;
        }
    }
}

bool event_wait(struct event *event, uint64_t deadline)
{
    if (!event->raised) {
        current->event = event;
        wait_until(deadline);
    }

    bool timed_out = current->event != NULL;

    current->event = NULL;
    event->raised = false;
    return !timed_out;
}

/* The card, the settings and the printers */

static struct spool_rig *rig;
static struct config settings = {
    .queue_count = 3,
    .queues = {{.name = "lp"}, {.name = "same", .device = "p0"}, {.name = "other", .device = "p1"}},
};

static struct desk {
    struct printer printer;
    bool absent;
    bool stalled;
    char paper[64];
} desks[2];

struct lu *system_unit(void)
{
    return NULL;
}

void lpt_attach(void)
{
}

/* One version, which is never unloaded. */

struct domain *domain_current(void)
{
    return NULL;
}

void **domain_anchor(void)
{
    static void *anchor;

    return &anchor;
}

enum status domain_keep(void (*release)(void *resource), void *resource)
{
    (void)release, (void)resource;
    return OK;
}

void domain_add_channel(struct domain *domain)
{
    (void)domain;
}

void domain_drop_channel(struct domain *domain)
{
    (void)domain;
}

void devices_detach(struct domain *domain)
{
    (void)domain;
}

enum status lu_area_open(struct lu *lu, const char *name, struct disc **opened)
{
    (void)lu;
    *opened = &rig->areas[strstr(name, "DATA") ? AREA_DATA : AREA_LOG0 + name[9] - '0'].disc;
    return OK;
}

void lu_area_close(struct disc *disc)
{
    (void)disc;
}

const struct config *system_config(void)
{
    return &settings;
}

uint64_t random_number(void)
{
    return 99;
}

/* One byte a millisecond, so that two tasks on one printer would mix their jobs. */
static enum status desk_write(struct printer *printer, const uint8_t *bytes, size_t length,
                              uint64_t deadline, size_t *taken)
{
    struct desk *desk = OWNER_OF(printer, struct desk, printer);

    for (*taken = 0; *taken < length && now < deadline; task_sleep(MILLISECOND)) {
        if (!desk->stalled)
            desk->paper[strlen(desk->paper)] = (char)bytes[(*taken)++];
    }
    return *taken == length ? OK : ERR_NO_ANSWER;
}

static enum status desk_drain(struct printer *printer, uint64_t deadline)
{
    (void)printer, (void)deadline;
    return OK;
}

static enum printer_state desk_state(struct printer *printer)
{
    return OWNER_OF(printer, struct desk, printer)->stalled ? PRINTER_NO_PAPER : PRINTER_READY;
}

struct printer *printer_find(const char *name)
{
    static const struct printer_ops ops = {
        .write = desk_write,
        .drain = desk_drain,
        .state = desk_state,
    };
    struct desk *desk = &desks[strcmp(name, "p1") == 0];

    desk->printer.ops = &ops;
    return desk->absent ? NULL : &desk->printer;
}

/* Calls and channels. A channel's number is its address. */

static struct event changed;
static unsigned privilege = 3;

static void *at(uint64_t address)
{
    return (void *)address;
}

enum status user_readable(struct call *call, uint64_t area, uint64_t length, const void **data)
{
    (void)call, (void)length;
    *data = at(area);
    return OK;
}

enum status user_text(struct call *call, uint64_t address, char *text, size_t size)
{
    (void)call;
    return text_copy(text, size, at(address)) ? OK : ERR_PARAMETER;
}

enum status user_result(struct call *call, uint64_t area, uint64_t length, const void *result,
                        size_t size)
{
    (void)call;
    memcpy(at(area), result, MIN(length, size));
    return OK;
}

const char *caller_account(const struct call *call)
{
    (void)call;
    return "ANN";
}

unsigned caller_privilege(const struct call *call)
{
    (void)call;
    return privilege;
}

enum status channel_open(struct run *run, struct channel *channel, uint64_t *number)
{
    (void)run;
    channel->changed = &changed;
    *number = (uint64_t)channel;
    return OK;
}

enum status channel_find(struct run *run, uint64_t number, const struct channel_ops *ops,
                         struct channel **channel)
{
    (void)run, (void)ops;
    *channel = at(number);
    return OK;
}

static struct call last_call;

static enum status make_call(enum ssr_code code, union ssr_block block)
{
    last_call = (struct call){.code = code, .block = block};
    return spool_entry(&last_call);
}

#define SSR(name, ...) make_call(SSR_##name, (union ssr_block){.name = {0, __VA_ARGS__}})

static struct channel *write_job(const char *queue, const char *text)
{
    size_t done;

    CHECK_OK(SSR(spool_create, (uint64_t)queue));

    struct channel *channel = at(last_call.ra);

    CHECK_OK(channel->ops->write(channel, text, strlen(text), &done));
    return channel;
}

static enum status await_close(struct channel *channel)
{
    while (!(channel->ops->ready(channel) & READY_CLOSE))
        event_wait(&changed, FOREVER);
    return channel->ops->close(channel);
}

static enum status send_job(const char *queue, const char *text)
{
    struct channel *channel = write_job(queue, text);

    CHECK_EQUAL(channel->ops->close(channel), ERR_WOULD_WAIT);
    return await_close(channel);
}

static const char *state_of_queue(uint64_t index)
{
    static struct queue_info info;

    CHECK_OK(SSR(queue_info, index, (uint64_t)&info, sizeof info));
    return info.state;
}

static void take_disc_time(struct spool_rig *unused)
{
    (void)unused;
    task_sleep(MILLISECOND);
}

/* Every test ends with an empty store at rest, and with no task stirring. */
static void run_alone(void (*test)(void))
{
    int result = 0;

    fflush(stdout);
    if (fork() != 0) {
        CHECK(wait(&result) > 0 && result == 0);
        return;
    }
    sem_init(&current->turn, 0, 0);
    rig = rig_blank(64, 64);
    rig->meanwhile = take_disc_time;
    CHECK_OK(spool_init(&(struct dssm_call){0}));
    test();
    task_sleep(3 * SECOND);
    CHECK(spooler->store.jobs.count == 0 && store_is_at_rest(&spooler->store));
    check_no_block_leaked(&spooler->store);
    wakeups = 0;
    task_sleep(1000 * SECOND);
    CHECK_EQUAL(wakeups, 0);
    _exit(0);
}

#define SUBSYSTEM_TEST(name)                                                                       \
    static void name(void);                                                                        \
    TEST(name)                                                                                     \
    {                                                                                              \
        run_alone(name);                                                                           \
    }                                                                                              \
    static void name(void)

SUBSYSTEM_TEST(close_answers_after_one_shared_flush)
{
    struct channel *channels[] = {write_job("LP", "one "), write_job("lp", "two")};

    rig->card->flushes = 0;
    rig->meanwhile = NULL; /* so both close before the committer gets its turn */
    for (size_t i = 0; i < COUNT_OF(channels); i++) {
        CHECK_EQUAL(channels[i]->ops->close(channels[i]), ERR_WOULD_WAIT);
        CHECK_EQUAL(channels[i]->ops->ready(channels[i]), 0);
    }
    for (size_t i = 0; i < COUNT_OF(channels); i++) {
        CHECK_OK(await_close(channels[i]));
        CHECK(rig->card->flushes == 1 && !rig->card->unflushed);
    }
    task_sleep(100 * MILLISECOND);
    CHECK_TEXT(desks[0].paper, "one two");
    CHECK_EQUAL(rig->card->flushes, 2);
    CHECK_EQUAL(SSR(spool_create, (uint64_t) "nowhere"), ERR_NO_QUEUE);
}

SUBSYSTEM_TEST(clear_discards_a_job_until_its_commit_begins)
{
    struct channel *channel = write_job("lp", "dropped");

    channel->ops->clear(channel);
    channel = write_job("lp", "kept");
    CHECK_EQUAL(channel->ops->close(channel), ERR_WOULD_WAIT);
    task_sleep(MILLISECOND / 2);
    channel->ops->clear(channel);
    task_sleep(SECOND);
    CHECK_TEXT(desks[0].paper, "kept");
    CHECK(list_is_empty(&spooler->store.writers));
}

SUBSYSTEM_TEST(two_queues_share_a_printer_that_comes_late)
{
    desks[0].absent = true;
    CHECK_OK(send_job("same", "bbb"));
    CHECK_OK(send_job("lp", "aaa"));
    CHECK_OK(send_job("same", "ccc"));
    task_sleep(60 * SECOND);
    CHECK_TEXT(state_of_queue(0), "printer absent");
    desks[0].absent = false;
    task_sleep(SECOND);
    CHECK_TEXT(desks[0].paper, "aaabbbccc");
    CHECK_TEXT(state_of_queue(0), "idle");
}

SUBSYSTEM_TEST(a_stalled_printer_delays_neither_kill_nor_other_printers)
{
    struct spool_info info = {0};

    desks[0].stalled = true;
    CHECK_OK(send_job("lp", "killed"));
    CHECK_OK(send_job("lp", "next"));
    CHECK_OK(send_job("other", "elsewhere"));
    task_sleep(SECOND);
    CHECK_TEXT(desks[1].paper, "elsewhere");
    CHECK_TEXT(state_of_queue(0), "out of paper");
    CHECK_EQUAL(SSR(spool_continue, 1), ERR_NOT_STOPPED);

    uint64_t before = now;

    CHECK_OK(SSR(spool_kill, 1));
    CHECK(now - before < 10 * MILLISECOND && !rig->card->unflushed);
    CHECK_EQUAL(SSR(spool_kill, 1), ERR_NO_SPOOL);
    task_sleep(SECOND);
    CHECK_OK(SSR(next_spool, 0, (uint64_t)&info, sizeof info));
    CHECK(info.job == 2 && info.state == SPOOL_PRINT);
    desks[0].stalled = false;
    task_sleep(SECOND);
    CHECK_TEXT(desks[0].paper, "next");
}

SUBSYSTEM_TEST(a_stopped_job_prints_after_continue)
{
    desks[0].absent = true;
    CHECK_OK(send_job("lp", "one\ftwo"));
    rig->card->bad_block = rig_data_address(rig, jobs_find(&spooler->store.jobs, 1), 0);
    desks[0].absent = false;
    task_sleep(SECOND);
    CHECK(was_reported("job 1 is stopped") && !desks[0].paper[0]);
    rig->card->bad_block = NEVER;
    CHECK_OK(SSR(spool_continue, 1));
    task_sleep(SECOND);
    CHECK_TEXT(desks[0].paper, "one\ftwo");
}

SUBSYSTEM_TEST(a_failing_card_refuses_jobs_until_it_is_back)
{
    struct channel *channel = write_job("lp", "refused");

    rig->card->cut_at = rig->card->steps + 1;
    CHECK_EQUAL(channel->ops->close(channel), ERR_WOULD_WAIT);
    CHECK_EQUAL(await_close(channel), ERR_IO);
    task_sleep(10 * SECOND);
    CHECK(was_reported("cannot write the catalog"));
    card_power_cycle(rig->card, LOSE_ALL);
    CHECK_OK(send_job("lp", "accepted"));
    task_sleep(SECOND);
    CHECK_TEXT(desks[0].paper, "accepted");
}

SUBSYSTEM_TEST(only_privilege_3_names_another_owner)
{
    struct channel *channel = write_job("lp", "");
    uint64_t number = (uint64_t)channel;
    struct spool_info info = {0};

    privilege = 2;
    CHECK_OK(SSR(spool_describe, number, (uint64_t) "a\nb", 0, 0));
    CHECK_EQUAL(SSR(spool_describe, number, (uint64_t) "c", (uint64_t) "bob", 0), ERR_PRIVILEGE);
    CHECK_OK(SSR(next_spool, 0, (uint64_t)&info, sizeof info));
    CHECK_TEXT(info.owner, "ANN");
    CHECK_TEXT(info.title, "a?b");
    privilege = 3;
    CHECK_OK(SSR(spool_describe, number, 0, (uint64_t) "bob", 0));
    CHECK_OK(SSR(next_spool, 0, (uint64_t)&info, sizeof info));
    CHECK_TEXT(info.owner, "bob");
    channel->ops->clear(channel);
}
