/* Domains: what lets loaded kernel-mode code fail, or be taken away, without the kernel failing.
 *
 * A domain is one loaded image with the calls that are inside it, the tasks that it has started,
 * the channels that it serves and the memory that it has allocated. A fault or a panic inside it
 * aborts it: its code can no longer be run, so every task in it leaves as soon as it next returns
 * to that code, and its channels answer ERR_CRASHED. This contains mistakes, not malice: the code
 * is as privileged as the kernel. A fault while the kernel holds a lock, or in an interrupt
 * handler, still halts the system. */
#pragma once

#include "lib/env.h"

struct domain;

struct domain_request {
    const char *name; /* copied */
    uint64_t code;    /* whole pages of an image; none for code that is part of the kernel */
    uint64_t code_size;
    /* Optional: a domain whose memory, anchor and kept resources this one shares. They last until
     * the last sharer has ended. This is how a new version takes over from an old one. */
    struct domain *sibling;
    /* Called when it has crashed, and when its users or tasks have dropped to none. Must not wait.
     */
    void (*changed)(void *manager);
    void *manager;
};

/* For the manager */

/* NULL if there is no memory. */
struct domain *domain_new(const struct domain_request *request);

/* Calls a function of the domain in the caller's task. ERR_CRASHED if the domain is, or becomes,
 * aborted. */
enum status domain_call(struct domain *domain, enum status (*function)(void *), void *argument);

bool domain_is_aborted(const struct domain *domain);
size_t domain_calls(const struct domain *domain);    /* inside it now, its own tasks apart */
size_t domain_channels(const struct domain *domain); /* open */
size_t domain_tasks(const struct domain *domain);

/* Aborts it if need be, waits until every task has left, and frees what it had. The image may then
 * be unloaded. Not from inside the domain. */
void domain_end(struct domain *domain);

/* For the domain's own code, which also reaches these as malloc(), task_start() and so on */

struct domain *domain_current(void);

/* One pointer, at first NULL, that siblings share. */
void **domain_anchor(void);

/* Has a function of the kernel's called on `resource` when the domain's memory goes. If there is no
 * memory for noting that, it is called at once. */
enum status domain_keep(void (*release)(void *resource), void *resource);

void *domain_malloc(size_t size);
void *domain_calloc(size_t count, size_t size);
void *domain_realloc(void *memory, size_t size);
enum status domain_task_start(const char *name, unsigned priority, void (*entry)(void *),
                              void *argument);
void domain_lock_take(struct lock *lock);
void domain_lock_give(struct lock *lock);

/* For the kernel */

/* Counts a channel in or out. The domain's memory stays, even after its end, while there is one. */
void domain_add_channel(struct domain *domain);
void domain_drop_channel(struct domain *domain);

/* After a fault or a panic: whether the running task can leave its domain and go on. */
bool domain_can_contain(void);
_Noreturn void domain_crash(void);
