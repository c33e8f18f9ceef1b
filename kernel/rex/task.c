/* The task queue, time slices, events and locks.
 *
 * A task is running, or in the queue, or waiting for an event. The queue descends by priority and
 * ends in the idle task, which never waits. Interrupt handlers wake tasks, so the queue, the
 * sleepers and every event are touched only with interrupts off. */
#include "kernel/rex/task.h"

#include <stdlib.h>

#include "kernel/rex/clock.h"
#include "kernel/rex/info.h"
#include "kernel/rex/space.h"
#include "kernel/sir/subsystems.h"
#include "lib/list.h"

/* The manual's task node. */
struct task {
    struct queue_node node; /* its link is among the sleepers while it waits */
    const char *name;
    void (*entry)(void *); /* TASK */
    void *argument;
    void *stack;
    void *saved;         /* the stack pointer, under which the registers lie */
    uint64_t space;      /* or 0: it then runs in whichever is entered */
    uint64_t slice_left; /* RTL */
    uint64_t cpu_time;
    uint64_t local[TASK_LOCAL_WORDS];
    struct task_state state;
    struct event *event;
    struct task *next_waiter;
    uint64_t deadline;
    bool timed_out;
};

static struct list queue = LIST_INIT(queue);       /* ASQ */
static struct list sleepers = LIST_INIT(sleepers); /* waiting tasks with a deadline */
static struct task idle = {.name = "idle", .node.weight = 1};
static struct task *running = &idle; /* RTP */
static struct task *ended;           /* whose stack the next task frees */
static uint64_t running_since;
static unsigned cut_short; /* the priority of the task that ran before this one, if it is ready */

static struct task *task_of(struct list *link)
{
    return OWNER_OF(link, struct task, node.link);
}

static uint64_t time_slice(void)
{
    return rex_info.time_slice * MILLISECOND;
}

static void make_ready(struct task *task)
{
    task->node.priority = task->node.base;
    task->node.has_run = true; /* it has not been passed over yet */
    queue_rejoin(&queue, &running->node, &task->node, time_slice());
    queue_insert(&queue, &task->node, false);
}

static void free_ended_task(void)
{
    if (ended) {
        stack_free(ended->stack);
        free(ended);
        ended = NULL;
    }
}

static void charge_running_task(void)
{
    uint64_t now = clock_now();

    running->slice_left -= MIN(running->slice_left, now - running_since);
    running->cpu_time += now - running_since;
    queue_charge(&running->node, now - running_since);
    running_since = now;
}

/* The caller has charged the running task and put it where it belongs. Returns when it runs again.
 */
static void run_next(void)
{
    struct task *previous = running;

    cut_short = previous->event ? PRIORITY_IDLE : previous->node.base;
    running = task_of(queue.next);
    list_remove(&running->node.link);
    if (running == previous)
        return;
    if (running->space)
        space_enter(running->space);
    arch_switch(&previous->saved, running->saved);
    free_ended_task();
}

static void begin_task(void)
{
    free_ended_task();
    interrupts_restore(true);
    running->entry(running->argument);
    subsystems_task_ended();
    interrupts_off();
    charge_running_task();
    ended = running; /* DQUEUE */
    run_next();
}

enum status task_start(const char *name, unsigned priority, void (*entry)(void *), void *argument)
{
    if (priority > running->node.base && running != &idle)
        return ERR_PRIVILEGE;

    struct task *task = malloc(sizeof *task);
    void *stack = task ? stack_new() : NULL;

    if (!stack) {
        free(task);
        return ERR_NO_MEMORY;
    }
    *task = (struct task){
        .name = name,
        .node = {.base = priority, .weight = 1},
        .entry = entry,
        .argument = argument,
        .stack = stack,
        .saved = arch_stack_init(stack, begin_task),
        .slice_left = time_slice(),
    };

    bool were_on = interrupts_off();

    make_ready(task);
    interrupts_restore(were_on);
    return OK;
}

const char *task_name(void)
{
    return running->name;
}

struct task *task_running(void)
{
    return running;
}

struct task_state *task_state(void)
{
    return &running->state;
}

unsigned task_priority(void)
{
    return running->node.base;
}

unsigned task_set_priority(unsigned priority)
{
    bool were_on = interrupts_off();
    unsigned before = running->node.base;

    charge_running_task();
    running->node.base = priority;
    running->node.priority = priority;
    queue_rejoin(&queue, &running->node, &running->node, time_slice());
    interrupts_restore(were_on);
    return before;
}

void task_set_weight(struct task *task, unsigned weight)
{
    task->node.weight = MAX(weight, 1);
}

uint64_t task_cpu_time(const struct task *task)
{
    return task->cpu_time + (task == running ? clock_now() - running_since : 0);
}

uint64_t *task_local(void)
{
    return running->local;
}

size_t task_node_size(void)
{
    return sizeof(struct task) + KERNEL_STACK_SIZE;
}

void task_age_queue(void)
{
    bool were_on = interrupts_off();

    queue_age(&queue, cut_short);
    interrupts_restore(were_on);
}

void task_use_space(uint64_t space)
{
    running->space = space;
    if (space)
        space_enter(space);
}

/* What a task has gained by ageing lasts for one slice. */
static void renew_slice(void)
{
    running->slice_left = time_slice();
    running->node.priority = running->node.base;
}

void task_yield(void)
{
    bool were_on = interrupts_off();

    charge_running_task();
    if (running->slice_left == 0)
        renew_slice();
    queue_insert(&queue, &running->node, false);
    run_next();
    interrupts_restore(were_on);
}

void task_bump(void)
{
    while (task_of(queue.next)->node.priority >= running->node.base) {
        charge_running_task();

        bool has_time = running->slice_left > 0;

        if (has_time && task_of(queue.next)->node.priority <= running->node.priority) {
            clock_alarm(running_since + running->slice_left);
            return;
        }
        if (!has_time)
            renew_slice();
        queue_insert(&queue, &running->node, has_time);
        run_next();
    }
}

void task_compute(void (*work)(void *), void *argument)
{
    bool were_on = interrupts_off();

    task_bump();
    running->state.computing = true;
    interrupts_restore(were_on);
    work(argument);
    running->state.computing = false;
}

void task_after_interrupt(void)
{
    if (running->state.computing && !interrupt_is_nested())
        task_bump();
}

void task_become_idle(void)
{
    interrupts_off();
    for (;;) {
        if (list_is_empty(&queue))
            arch_idle();
        else
            task_yield();
    }
}

static void wake(struct task *task, bool timed_out)
{
    struct task **link = &task->event->waiters;

    while (*link != task)
        link = &(*link)->next_waiter;
    *link = task->next_waiter;
    task->timed_out = timed_out;
    task->event = NULL;
    list_remove(&task->node.link);
    make_ready(task);
}

void task_wake_overdue(uint64_t now)
{
    uint64_t soonest = FOREVER;

    list_each_safe (link, &sleepers) {
        if (task_of(link)->deadline <= now)
            wake(task_of(link), true);
        else
            soonest = MIN(soonest, task_of(link)->deadline);
    }
    clock_alarm(soonest);
}

void task_interrupt(struct task *task)
{
    bool were_on = interrupts_off();

    if (task->event)
        wake(task, false);
    interrupts_restore(were_on);
}

void event_raise(struct event *event)
{
    bool were_on = interrupts_off();

    event->raised = true;
    while (event->waiters)
        wake(event->waiters, false);
    interrupts_restore(were_on);
}

/* Waiters stay in their order of arrival, so that a lock is handed on fairly. */
static void add_waiter(struct event *event, uint64_t deadline)
{
    struct task **link = &event->waiters;

    while (*link)
        link = &(*link)->next_waiter;
    *link = running;
    running->next_waiter = NULL;
    running->event = event;
    running->deadline = deadline;
    if (deadline != FOREVER) {
        list_append(&sleepers, &running->node.link);
        clock_alarm(deadline);
    }
}

bool event_wait(struct event *event, uint64_t deadline)
{
    bool were_on = interrupts_off();

    ASSERT(running != &idle && !running->state.computing);
    running->timed_out = false;
    if (!event->raised) {
        charge_running_task();
        add_waiter(event, deadline);
        run_next();
    }
    if (!running->timed_out)
        event->raised = false;
    interrupts_restore(were_on);
    return !running->timed_out;
}

void task_sleep(uint64_t nanoseconds)
{
    struct event never = {0};

    event_wait(&never, clock_now() + nanoseconds);
}

void lock_take(struct lock *lock)
{
    while (lock->held)
        event_wait(&lock->freed, FOREVER);
    lock->held = true;
    running->state.locks++;
}

void lock_give(struct lock *lock)
{
    ASSERT(lock->held);
    lock->held = false;
    running->state.locks--;
    if (lock->freed.waiters)
        event_raise(&lock->freed);
}
