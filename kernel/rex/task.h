/* REX's tasks and their priority queue.
 *
 * There is one CPU. A task in the kernel keeps it until it waits or yields; only user-mode code,
 * and what runs under task_compute(), loses it to the clock or to a more urgent task. Interrupt
 * handlers may do nothing here but event_raise(). */
#pragma once

#include "kernel/rex/queue.h"
#include "lib/env.h"

/* QUEUE: starts a task, which ends when `entry` returns. The name is not copied. ERR_PRIVILEGE if
 * the priority is above the caller's. */
enum status task_start(const char *name, unsigned priority, void (*entry)(void *), void *argument);

/* Lets ready tasks of the same or a higher priority run. */
void task_yield(void);

void task_sleep(uint64_t nanoseconds);

/* Wakes every task that waits for the event. An event raised with nobody waiting ends the next
 * wait at once, so no wake-up is lost between a test and the wait:
 *
 *     while (!condition)
 *         if (!event_wait(&event, deadline))
 *             return ERR_NO_ANSWER;
 *
 * The deadline is a clock_now() value, or FOREVER. */
void event_raise(struct event *event);
bool event_wait(struct event *event, uint64_t deadline);

/* For REX itself */

const char *task_name(void);
struct task *task_running(void);

/* What a domain needs to know to take a task out of code that has crashed. */
struct task_state {
    struct guard *guard; /* of its innermost call into a domain */
    unsigned locks;      /* of the kernel's, that it holds */
    bool computing;      /* it is within task_compute() */
};

struct task_state *task_state(void);

/* Ends the task's wait, if it is in one, as if its event had been raised. */
void task_interrupt(struct task *task);

unsigned task_priority(void);

/* Returns the priority it had. */
unsigned task_set_priority(unsigned priority);
void task_set_weight(struct task *task, unsigned weight);

/* In nanoseconds. */
uint64_t task_cpu_time(const struct task *task);

/* Words that belong to the running task, all 0 at its start. DISCSUBs keep their calls here. */
#define TASK_LOCAL_WORDS 4
uint64_t *task_local(void);

/* The memory that a task takes. */
size_t task_node_size(void);

/* The reorder task's work. */
void task_age_queue(void);

/* The address space that the running task needs from now on, or 0 for none. */
void task_use_space(uint64_t space);

/* BUMP: gives way to a more urgent task, or to an equal one once the time slice is used up.
 * Interrupts must be off. */
void task_bump(void);

void task_wake_overdue(uint64_t now);

/* Makes the caller the dummy at the end of the queue, which halts the CPU. */
_Noreturn void task_become_idle(void);
