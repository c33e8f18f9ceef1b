/* Who has which partition, and who must give it up: see partition.h. */
#include "kernel/rex/partition.h"

#include <stdlib.h>

#include "kernel/rex/clock.h"
#include "kernel/rex/info.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/run.h"
#include "kernel/rex/task.h"

static struct partition *partitions;
static struct lock swapping; /* one swap at a time, in the order of asking */

static uint64_t reserve(void)
{
    return rex_info.free_nodes * task_node_size();
}

enum status partitions_build(const struct rex_config *config, unsigned terminal_ports)
{
    uint64_t for_users = memory_free() - MIN(memory_free(), SYSTEM_SHARE);
    uint64_t fitting = for_users / (config->partition_size * KIB);
    uint64_t count = config->partitions ? config->partitions : MAX(fitting, 1);

    rex_info.free_at_start = memory_free();
    if (memory_free() < reserve()) {
        report("ONLY %lo FREE NODES (OKTAL)", memory_free() / task_node_size());
        rex_info.free_nodes = SYSTEM_SHARE / 4 / task_node_size();
    }
    if (count > fitting)
        return ERR_NO_MEMORY;
    rex_info.partitions = MIN(count, terminal_ports);
    rex_info.partition_size = config->partition_size;
    partitions = calloc(rex_info.partitions, sizeof *partitions);
    return partitions ? OK : ERR_NO_MEMORY;
}

struct partition *partition_numbered(uint64_t number)
{
    return number < rex_info.partitions ? &partitions[number] : NULL;
}

uint64_t partition_room(const struct pcb *port)
{
    uint64_t spare = memory_free() - MIN(memory_free(), reserve());

    if (port->resident)
        return spare;
    return MIN(spare, rex_info.partition_size * KIB - port->pages * PAGE_SIZE);
}

/* Lower is better, and FOREVER is out of the question. A free partition comes first, then that of
 * the user who has waited longest. A computing program goes only after a slice, or no one would
 * ever get on. */
static uint64_t cost_of_taking(const struct partition *partition)
{
    if (!partition->owner)
        return 0;
    if (!partition->is_lent)
        return FOREVER;
    if (partition->owner_waits)
        return 1 + partition->last_used;

    uint64_t had = task_cpu_time(partition->owner->task) - partition->cpu_at_entry;

    return had >= rex_info.time_slice * MILLISECOND ? FOREVER - 1 - had : FOREVER;
}

static struct partition *await_partition(void)
{
    for (;;) {
        struct partition *best = partitions;

        for (size_t i = 1; i < rex_info.partitions; i++) {
            if (cost_of_taking(&partitions[i]) < cost_of_taking(best))
                best = &partitions[i];
        }
        if (cost_of_taking(best) != FOREVER)
            return best;
        task_sleep(MIN(rex_info.time_slice, 10) * MILLISECOND);
    }
}

static void take_partition(struct pcb *port)
{
    struct partition *partition = await_partition();
    struct pcb *victim = partition->owner;

    if (victim) {
        partition->is_being_emptied = true;
        active_file_swap_out(victim);
        victim->partition = NULL;
        victim->swaps++;
    }
    *partition = (struct partition){.owner = port};
    port->partition = partition;
}

bool partition_is_at_hand(const struct pcb *port)
{
    return port->resident || !port->run || (port->partition && !port->partition->is_being_emptied);
}

static enum status bring_in(struct pcb *port)
{
    struct fault fault;

    lock_take(&swapping);
    take_partition(port);

    bool is_whole = active_file_swap_in(port, &fault);

    port->partition->cpu_at_entry = task_cpu_time(port->task);
    lock_give(&swapping);
    if (is_whole)
        return OK;
    run_trap(port->run, fault);
    for (struct run *outer = port->run->parent; outer; outer = outer->parent)
        run_end(outer, ERR_CHILD_KILLED, 0);
    return ERR_CHILD_KILLED;
}

void partition_enter(struct pcb *port)
{
    if (!port->resident)
        bring_in(port);
}

void partition_leave(struct pcb *port)
{
    if (port->partition)
        *port->partition = (struct partition){0};
    port->partition = NULL;
}

void partition_lend(struct pcb *port, bool waits)
{
    if (port->partition) {
        port->partition->is_lent = true;
        port->partition->owner_waits = waits;
        port->partition->last_used = waits ? clock_now() : 0;
    }
}

enum status partition_claim(struct pcb *port)
{
    if (!partition_is_at_hand(port))
        return bring_in(port);
    if (port->partition)
        port->partition->is_lent = false;
    return OK;
}
