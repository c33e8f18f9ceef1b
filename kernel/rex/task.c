/* The task queue, time slices, events and locks.
 *
 * A task is running, or in the queue, or waiting for an event. The queue descends by priority and
 * ends in the idle task, which never waits. Interrupt handlers wake tasks, so the queue, the
 * sleepers and every event are touched only with interrupts off. */
#include "kernel/rex/task.h"

#include <stdlib.h>

#include "kernel/rex/clock.h"
#include "kernel/rex/space.h"
#include "lib/list.h"

#define TIME_SLICE (20 * MILLISECOND)

/* The manual's task node. */
struct task {
    struct list link; /* LINK: in the queue, or among the sleepers */
    const char *name;
    unsigned priority;     /* FLAP */
    void (*entry)(void *); /* TASK */
    void *argument;
    void *stack;
    void *saved;         /* the stack pointer, under which the registers lie */
    uint64_t space;      /* or 0: it then runs in whichever is entered */
    uint64_t slice_left; /* RTL */
    bool computing;
    struct event *event;
    struct task *next_waiter;
    uint64_t deadline;
    bool timed_out;
};

static struct list queue = LIST_INIT(queue);       /* ASQ */
static struct list sleepers = LIST_INIT(sleepers); /* waiting tasks with a deadline */
static struct task idle = {.name = "idle", .priority = PRIORITY_IDLE};
static struct task *running = &idle; /* RTP */
static struct task *ended;           /* whose stack the next task frees */
static uint64_t running_since;

static struct task *task_of(struct list *link)
{
    return OWNER_OF(link, struct task, link);
}

/* Behind the tasks of its own priority, or ahead of them. */
static void enqueue(struct task *task, bool ahead)
{
    struct list *place = queue.next;

    while (place != &queue && task_of(place)->priority >= task->priority + ahead)
        place = place->next;
    list_insert_before(place, &task->link);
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
    running_since = now;
}

/* The caller has put the running task where it belongs. Returns when it runs again. */
static void run_next(void)
{
    struct task *previous = running;

    charge_running_task();
    running = task_of(queue.next);
    list_remove(&running->link);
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
    interrupts_off();
    ended = running; /* DQUEUE */
    run_next();
}

enum status task_start(const char *name, unsigned priority, void (*entry)(void *), void *argument)
{
    struct task *task = malloc(sizeof *task);
    void *stack = task ? stack_new() : NULL;

    if (!stack) {
        free(task);
        return ERR_NO_MEMORY;
    }
    *task = (struct task){
        .name = name,
        .priority = priority,
        .entry = entry,
        .argument = argument,
        .stack = stack,
        .saved = arch_stack_init(stack, begin_task),
        .slice_left = TIME_SLICE,
    };

    bool were_on = interrupts_off();

    enqueue(task, false);
    interrupts_restore(were_on);
    return OK;
}

const char *task_name(void)
{
    return running->name;
}

void task_use_space(uint64_t space)
{
    running->space = space;
    if (space)
        space_enter(space);
}

void task_yield(void)
{
    bool were_on = interrupts_off();

    enqueue(running, false);
    run_next();
    interrupts_restore(were_on);
}

void task_bump(void)
{
    while (task_of(queue.next)->priority >= running->priority) {
        charge_running_task();

        bool has_time = running->slice_left > 0;

        if (has_time && task_of(queue.next)->priority == running->priority) {
            clock_alarm(running_since + running->slice_left);
            return;
        }
        if (!has_time)
            running->slice_left = TIME_SLICE;
        enqueue(running, has_time);
        run_next();
    }
}

void task_compute(void (*work)(void *), void *argument)
{
    running->computing = true;
    work(argument);
    running->computing = false;
}

void task_after_interrupt(void)
{
    if (running->computing)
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
    list_remove(&task->link);
    enqueue(task, false);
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
        list_append(&sleepers, &running->link);
        clock_alarm(deadline);
    }
}

bool event_wait(struct event *event, uint64_t deadline)
{
    bool were_on = interrupts_off();

    ASSERT(running != &idle && !running->computing);
    running->timed_out = false;
    if (!event->raised) {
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
}

void lock_give(struct lock *lock)
{
    ASSERT(lock->held);
    lock->held = false;
    if (lock->freed.waiters)
        event_raise(&lock->freed);
}
