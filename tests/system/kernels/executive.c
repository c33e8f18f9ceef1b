/* A kernel with one more step of start-up, which tries REX's queue and interrupts and says what it
 * saw. */
#include <stdio.h>
#include <string.h>

#include "kernel/port/line.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/info.h"
#include "kernel/rex/interrupt.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/task.h"
#include "tests/system/kernels/hooks.h"

#define PATIENCE (30 * SECOND)

static char order[80];
static size_t finished;
static struct event one_finished;

static void finish(void *unused)
{
    (void)unused;
    finished++;
    event_raise(&one_finished);
}

static void await_finished(size_t count)
{
    while (finished < count)
        event_wait(&one_finished, FOREVER);
    finished = 0;
}

static void note_priority(void *priority)
{
    size_t length = strlen(order);

    snprintf(order + length, sizeof order - length, " %o", *(unsigned *)priority);
    finish(NULL);
}

static void try_order(void)
{
    static unsigned priorities[] = {01000, 01500, 0200, 01777, 01377, 01500, 01700};

    for (size_t i = 0; i < COUNT_OF(priorities); i++)
        task_start("order", priorities[i], note_priority, &priorities[i]);
    await_finished(COUNT_OF(priorities));
    report("ORDER:%s", order);
}

static void try_queue(void)
{
    unsigned own = task_set_priority(PRIORITY_DISC);
    enum status above = task_start("above", PRIORITY_DISC + 1, finish, NULL);
    uint64_t before = memory_free();

    for (int i = 0; i < 100; i++) {
        task_start("short", PRIORITY_DISC, finish, NULL);
        await_finished(1);
    }
    report("QUEUE: above: %s; leak after 100 tasks: %lu", status_text(above),
           before - memory_free());
    task_set_priority(own);
}

static void spin_until_finished(void *unused)
{
    uint64_t deadline = clock_now() + PATIENCE;

    (void)unused;
    while (*(volatile size_t *)&finished == 0 && clock_now() < deadline)
        continue;
}

static void try_ageing(void)
{
    unsigned own = task_set_priority(PRIORITY_USER);

    task_start("background", PRIORITY_BACKGROUND, finish, NULL);
    task_compute(spin_until_finished, NULL);
    report("AGEING: the background task %s", finished ? "ran" : "starved");
    await_finished(1);
    task_set_priority(own);
}

static uint64_t cpu_before_rival;

static void be_rival(void *first)
{
    cpu_before_rival = task_cpu_time(first);
    finish(NULL);
}

/* The rival has the same priority, and so gets the CPU only when the slice is used up. */
static void use_a_slice(void *unused)
{
    (void)unused;
    task_start("rival", PRIORITY_USER, be_rival, task_running());
    task_compute(spin_until_finished, NULL);
    finish(NULL);
}

static void try_slice(void)
{
    task_start("loop", PRIORITY_USER, use_a_slice, NULL);
    await_finished(2);
    report("SLICE: %lu ms", cpu_before_rival / MILLISECOND);
}

static struct event never;
static char nesting[64];

/* Only the clock's interrupt can end a wait by its deadline, and so take the waiter off. */
static void hold_handler(void *user, uint8_t byte)
{
    struct task *volatile *waiter = &never.waiters;
    uint64_t deadline = clock_now() + PATIENCE;

    (void)user;
    if (!*waiter)
        return;
    while (*waiter && clock_now() < deadline)
        continue;
    snprintf(nesting, sizeof nesting, "key %c, in a handler %d, clock broke in %d", byte,
             interrupt_is_nested(), !*waiter);
}

static void try_nesting(void)
{
    struct line *line = line_get(0);
    void (*on_byte)(void *, uint8_t) = line->on_byte;

    interrupts_off(); /* so that the key finds this task waiting */
    line->on_byte = hold_handler;
    report("PRESS A KEY");
    while (!nesting[0])
        event_wait(&never, clock_now() + 200 * MILLISECOND);
    line->on_byte = on_byte;
    interrupts_restore(true);
    report("NESTING: %s", nesting);
}

static uint64_t cell_time(void)
{
    return (rex_info.hours + 26304) * 36000 + rex_info.tenths;
}

static void try_tick(void)
{
    uint64_t first = time_of_day() / 100;

    while (cell_time() < first + 3)
        task_sleep(50 * MILLISECOND);
    if (cell_time() <= time_of_day() / 100 && rex_info.tenths < 36000)
        report("TICK: the cells advance and agree with the time of day");
}

enum status before_subsystems(void)
{
    try_nesting();
    try_order();
    try_queue();
    try_ageing();
    try_slice();
    try_tick();
    report("CHECKS DONE");
    return OK;
}
