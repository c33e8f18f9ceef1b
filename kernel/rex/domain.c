/* Domains: see domain.h.
 *
 * Each call into a domain leaves a guard on its task's stack, to which a crash jumps back. Aborting
 * makes the code's pages unfit to run and wakes the tasks inside. Each then finishes whatever it
 * was doing in the kernel, faults on its return, and leaves by its guard. */
#include "kernel/rex/domain.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/devices.h"
#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/heap.h"
#include "kernel/rex/interrupt.h"
#include "kernel/rex/space.h"
#include "kernel/rex/task.h"
#include "lib/text.h"

struct kept {
    struct kept *next;
    void (*release)(void *resource);
    void *resource;
};

/* What siblings share. Resources go with the last domain that ends, and the memory with the last
 * that is freed, which may be later: channels lie in it. */
struct estate {
    struct heap heap;
    void *anchor;
    struct kept *kept;
    size_t living;
    size_t holders;
};

struct domain {
    char name[32];
    struct domain_request request;
    struct estate *estate;
    struct list guards;
    struct event left;
    size_t calls;
    size_t channels;
    size_t tasks;
    bool is_aborted;
    bool has_ended;
};

struct guard {
    struct list link;
    struct guard *outer;
    struct domain *domain;
    struct task *task;
    unsigned priority;
    unsigned locks;
    void *jump[5];
};

struct domain *domain_new(const struct domain_request *request)
{
    struct domain *domain = calloc(1, sizeof *domain);
    struct estate *estate = request->sibling ? request->sibling->estate : calloc(1, sizeof *estate);

    if (!domain || !estate) {
        free(domain);
        free(request->sibling ? NULL : estate);
        return NULL;
    }
    if (!request->sibling)
        heap_init(&estate->heap);
    estate->living++;
    estate->holders++;
    text_copy(domain->name, sizeof domain->name, request->name);
    domain->request = *request;
    domain->estate = estate;
    list_init(&domain->guards);
    return domain;
}

bool domain_is_aborted(const struct domain *domain)
{
    return domain->is_aborted;
}

size_t domain_calls(const struct domain *domain)
{
    return domain->calls;
}

size_t domain_channels(const struct domain *domain)
{
    return domain->channels;
}

size_t domain_tasks(const struct domain *domain)
{
    return domain->tasks;
}

struct domain *domain_current(void)
{
    struct guard *guard = task_state()->guard;

    return guard ? guard->domain : NULL;
}

static void tell_manager(struct domain *domain)
{
    event_raise(&domain->left);
    if (domain->request.changed && !domain->has_ended)
        domain->request.changed(domain->request.manager);
}

static void count_down(struct domain *domain, size_t *count)
{
    if (--*count == 0 && (count != &domain->calls || domain->channels == 0 || domain->is_aborted))
        tell_manager(domain);
}

/* A function of its own, as the compiler's setjmp keeps no variable of its caller's in a register.
 */
__attribute__((noinline)) static enum status
call_guarded(struct guard *guard, enum status (*function)(void *), void *argument)
{
    if (__builtin_setjmp(guard->jump))
        return ERR_CRASHED;
    return function(argument);
}

static enum status enter(struct domain *domain, enum status (*function)(void *), void *argument)
{
    struct task_state *state = task_state();
    struct guard guard = {
        .outer = state->guard,
        .domain = domain,
        .task = task_running(),
        .priority = task_priority(),
        .locks = state->locks,
    };

    if (domain->is_aborted)
        return ERR_CRASHED;
    list_append(&domain->guards, &guard.link);
    state->guard = &guard;

    enum status status = call_guarded(&guard, function, argument);

    state->guard = guard.outer;
    list_remove(&guard.link);
    return status;
}

enum status domain_call(struct domain *domain, enum status (*function)(void *), void *argument)
{
    domain->calls++;

    enum status status = enter(domain, function, argument);

    count_down(domain, &domain->calls);
    return status;
}

static void abort_domain(struct domain *domain)
{
    struct pcb *port;

    if (domain->is_aborted)
        return;
    domain->is_aborted = true;
    kernel_code_revoke(domain->request.code, domain->request.code_size);
    devices_detach(domain);
    list_each (link, &domain->guards)
        task_interrupt(OWNER_OF(link, struct guard, link)->task);
    for (size_t i = 0; domain->channels > 0 && (port = port_numbered(i)); i++)
        event_raise(&port->changed);
}

bool domain_can_contain(void)
{
    const struct task_state *state = task_state();

    return state->guard && state->locks == state->guard->locks && !interrupt_is_nested();
}

void domain_crash(void)
{
    struct task_state *state = task_state();
    struct guard *guard = state->guard;
    struct domain *domain = guard->domain;

    state->computing = false;
    interrupts_restore(true);
    task_set_priority(guard->priority);
    if (!domain->is_aborted) {
        report("%s HAS CRASHED; THE SYSTEM GOES ON", domain->name);
        abort_domain(domain);
        tell_manager(domain);
    }
    __builtin_longjmp(guard->jump, 1);
}

static void free_if_unused(struct domain *domain)
{
    struct estate *estate = domain->estate;

    if (!domain->has_ended || domain->channels > 0)
        return;
    free(domain);
    if (--estate->holders == 0) {
        heap_drop(&estate->heap);
        free(estate);
    }
}

void domain_end(struct domain *domain)
{
    struct estate *estate = domain->estate;

    abort_domain(domain);
    while (domain->calls + domain->tasks > 0)
        event_wait(&domain->left, FOREVER);
    estate->living--;
    while (estate->living == 0 && estate->kept) {
        struct kept *kept = estate->kept;

        estate->kept = kept->next;
        kept->release(kept->resource);
        free(kept);
    }
    domain->has_ended = true;
    free_if_unused(domain);
}

void domain_add_channel(struct domain *domain)
{
    domain->channels++;
}

void domain_drop_channel(struct domain *domain)
{
    count_down(domain, &domain->channels);
    free_if_unused(domain);
}

void **domain_anchor(void)
{
    return &domain_current()->estate->anchor;
}

enum status domain_keep(void (*release)(void *resource), void *resource)
{
    struct estate *estate = domain_current()->estate;
    struct kept *kept = malloc(sizeof *kept);

    if (!kept) {
        release(resource);
        return ERR_NO_MEMORY;
    }
    *kept = (struct kept){estate->kept, release, resource};
    estate->kept = kept;
    return OK;
}

/* DISCSUBs use the same exports, and are in no domain. */
void *domain_malloc(size_t size)
{
    struct domain *domain = domain_current();

    return domain ? heap_take(&domain->estate->heap, size) : malloc(size);
}

void *domain_calloc(size_t count, size_t size)
{
    size_t total;
    void *memory = __builtin_mul_overflow(count, size, &total) ? NULL : domain_malloc(total);

    return memory ? memset(memory, 0, total) : NULL;
}

void *domain_realloc(void *memory, size_t size)
{
    size_t had = memory ? malloc_usable_size(memory) : 0;
    void *larger = memory && size <= had ? memory : domain_malloc(size);

    if (memory && larger && larger != memory) {
        memcpy(larger, memory, had);
        free(memory);
    }
    return larger;
}

struct errand {
    struct domain *domain;
    void (*entry)(void *);
    void *argument;
    char name[24]; /* the domain's own copy goes with its image */
};

static enum status run_errand(void *argument)
{
    const struct errand *errand = argument;

    errand->entry(errand->argument);
    return OK;
}

static void serve_domain(void *argument)
{
    struct errand *errand = argument;

    enter(errand->domain, run_errand, errand);
    count_down(errand->domain, &errand->domain->tasks);
    free(errand);
}

enum status domain_task_start(const char *name, unsigned priority, void (*entry)(void *),
                              void *argument)
{
    struct errand *errand = domain_current() ? malloc(sizeof *errand) : NULL;

    if (!errand)
        return domain_current() ? ERR_NO_MEMORY : ERR_NOT_ALLOWED;
    *errand = (struct errand){.domain = domain_current(), .entry = entry, .argument = argument};
    text_copy(errand->name, sizeof errand->name, name);

    enum status status = task_start(errand->name, priority, serve_domain, errand);

    if (status == OK)
        errand->domain->tasks++;
    else
        free(errand);
    return status;
}

/* The holder of a domain's lock may have left by its guard, and so will never give it back. */
void domain_lock_take(struct lock *lock)
{
    while (lock->held) {
        if (domain_current() && domain_current()->is_aborted)
            domain_crash();
        event_wait(&lock->freed, FOREVER);
    }
    lock->held = true;
}

void domain_lock_give(struct lock *lock)
{
    lock->held = false;
    event_raise(&lock->freed);
}
