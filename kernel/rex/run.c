/* Loads programs and carries them out: see run.h. */
#include "kernel/rex/run.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/dsp/breakpoint.h"
#include "kernel/iocs/channel.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/discsub.h"
#include "kernel/rex/info.h"
#include "kernel/rex/linking.h"
#include "kernel/rex/paging.h"
#include "kernel/rex/partition.h"
#include "kernel/rex/shared.h"
#include "kernel/rex/space.h"
#include "kernel/rex/task.h"
#include "kernel/sir/subsystems.h"
#include "kernel/ssr/ssr.h"
#include "lib/text.h"

#define PROGRAM_START (64 * KIB) /* nothing lies below, so that a null pointer faults */
#define NESTING_MAX   16         /* each level takes some of the port's kernel stack */

#define RED_ZONE 128 /* below the stack pointer, where a function may keep data */

struct pcb *regnant_port;
static struct run *fpu_owner; /* whose state the registers hold; the kernel never uses them */

enum status run_add_page(struct run *run, uint64_t address, unsigned access, void **page)
{
    if (partition_room(run->port) < PAGE_SIZE)
        return ERR_NO_MEMORY;
    TRY(space_add_page(run->space, address, access, page));
    run->pages++;
    run->port->pages++;
    return OK;
}

void run_drop_page(struct run *run, uint64_t address)
{
    if (space_drop_page(run->space, address)) {
        run->pages--;
        run->port->pages--;
    }
}

static enum status load_segment(struct run *run, const struct elf_segment *segment)
{
    uint64_t data_end = segment->address + segment->data_size;
    uint64_t at = round_down(segment->address, PAGE_SIZE);

    for (; at < segment->address + segment->size; at += PAGE_SIZE) {
        uint64_t from = MAX(at, segment->address);
        uint64_t to = MIN(at + PAGE_SIZE, data_end);
        void *page;

        TRY(run_add_page(run, at, segment_access(segment), &page));
        if (from < to)
            memcpy((char *)page + (from - at), segment->data + (from - segment->address),
                   to - from);
        if (segment->flags & ELF_EXECUTE)
            arch_code_written(page, PAGE_SIZE);
    }
    return OK;
}

/* An executable is placed as it is. Anything else goes to the linker. */
static enum status load_segments(struct run *run, const void *file, size_t length, uint64_t *entry)
{
    struct linked_program program;
    struct elf_segment segment;
    struct elf elf;
    enum status status = OK;

    if (!elf_open(&elf, file, length, ARCH_ELF_MACHINE, PROGRAM_START, SSR_PAGE_WINDOW)) {
        if (elf.end - elf.start > PROGRAM_MAX)
            return ERR_BAD_PROGRAM;
        for (size_t cursor = 0; elf_next_segment(&elf, &cursor, &segment);)
            TRY(load_segment(run, &segment));
        *entry = elf.entry;
        return OK;
    }
    TRY(program_link(file, length, PROGRAM_START, PROGRAM_MAX, &program));
    for (size_t i = 0; i < PROGRAM_SEGMENTS && status == OK; i++)
        status = load_segment(run, &program.segments[i]);
    free(program.memory);
    *entry = program.entry;
    return status;
}

static enum status load_image(struct run *run, const void *file, size_t length)
{
    struct elf_segment stack = {
        .address = USER_END - RUN_STACK_SIZE,
        .size = RUN_STACK_SIZE,
        .flags = ELF_WRITE,
    };
    uint64_t entry;

    run->space = space_new();
    if (!run->space)
        return ERR_NO_MEMORY;
    TRY(load_segments(run, file, length, &entry));
    frame_init(&run->frame, entry, USER_END);
    arch_fpu_init(&run->fpu);
    return load_segment(run, &stack);
}

static enum status load_processor(struct run *run, const char *name)
{
    struct file_info info;
    void *file;
    size_t length;
    enum status status = lu_query(system_unit(), name, &info);

    if (status == ERR_NO_FILE || status == ERR_FILE_NAME)
        return ERR_NO_PROGRAM;
    if (status != OK)
        return status;
    if (!(info.type & TYPE_PROCESSOR))
        return ERR_NO_PROGRAM;
    text_copy(run->name, sizeof run->name, info.name);
    run->header = info.rda;
    TRY(lu_load(system_unit(), name, PROGRAM_MAX, &file, &length));
    status = load_image(run, file, length);
    free(file);
    return status;
}

static void run_free(struct run *run)
{
    if (fpu_owner == run)
        fpu_owner = NULL;
    shared_unmap_all(run);
    if (run->space)
        space_free(run->space);
    run->port->pages -= run->pages;
    free(run);
}

enum status run_create(struct pcb *port, const char *name, struct run **created)
{
    size_t depth = 0;

    for (const struct run *outer = port->run; outer; outer = outer->parent)
        depth++;
    if (depth >= NESTING_MAX)
        return ERR_TABLE_FULL;

    struct run *run = calloc(1, sizeof *run);

    if (!run)
        return ERR_NO_MEMORY;
    run->port = port;

    enum status status = load_processor(run, name);

    if (status == OK)
        *created = run;
    else
        run_free(run);
    return status;
}

void run_end(struct run *run, enum status outcome, uint64_t detail)
{
    run->has_ended = true;
    run->outcome = outcome;
    run->detail = detail;
}

void run_trap(struct run *run, struct fault fault)
{
    char text[DISCSUB_OUTPUT_SIZE];
    struct trap_report trap = {
        .number = fault.number,
        .cause = fault_text(fault.number),
        .program = run->name,
        .port = run->port->number,
        .address = fault.address,
        .pc = run->frame.pc,
    };

    if (fault.number == FAULT_NESTING)
        trap.chain = discsub_overflow();
    if (discsub_call(DISCSUB_FAULT, &(struct discsub_call){.data = &trap, .output = text}) == OK)
        port_print(run->port, "%s", text);
    else
        port_print(run->port, "TRAP %o IN %s ON PORT %u, PC %lx\n", trap.number, trap.program,
                   trap.port, trap.pc);
    run_end(run, ERR_CHILD_KILLED, 0);
}

static void take_fpu(struct run *run)
{
    if (fpu_owner == run)
        return;
    if (fpu_owner)
        arch_fpu_save(&fpu_owner->fpu);
    arch_fpu_load(&run->fpu);
    fpu_owner = run;
}

static void enter_vector(struct run *run, uint64_t vector)
{
    take_fpu(run);
    arch_fpu_save(&run->broken_off_fpu);
    run->broken_off = run->frame;
    run->is_in_vector = true;
    frame_init(&run->frame, vector, round_down(run->frame.sp - RED_ZONE, 16));
}

void run_resume(struct run *run)
{
    take_fpu(run);
    arch_fpu_load(&run->broken_off_fpu);
    run->frame = run->broken_off;
    run->is_in_vector = false;
}

/* A break within a vector ends the run too, so that no program can make itself deaf by a loop. */
static void deliver_break(struct run *run)
{
    uint64_t vector = run->vectors[run->port->break_key];

    port_set_flag(run->port, FLAG_BREAK, false);
    port_print(run->port, "\\\n");
    if (vector && !run->is_in_vector)
        enter_vector(run, vector);
    else
        run_end(run, ERR_CHILD_KILLED, 0);
}

/* Returns with interrupts off, when it is the port's turn and its programs are in memory. */
static void await_turn(struct pcb *port)
{
    port_set_flag(port, FLAG_QUEUED, true);
    for (;;) {
        partition_lend(port, false);
        interrupts_off();
        task_bump();
        while (rex_info.power_failed && !port->resident) {
            partition_lend(port, true);
            event_wait(&port->changed, FOREVER);
        }

        bool is_at_hand = partition_is_at_hand(port);

        interrupts_restore(!is_at_hand);
        partition_claim(port);
        if (is_at_hand)
            return;
    }
}

static void run_until_trap(struct run *run)
{
    struct pcb *port = run->port;
    struct fault fault;

    await_turn(port);
    clock_alarm(port_poll_break(port));
    if (port->flags & FLAG_BREAK && !run->has_ended)
        deliver_break(run);
    if (run->has_ended || port->flags & FLAG_LOG_OFF) {
        interrupts_restore(true);
        return;
    }
    regnant_port = port;
    shared_settle(run);
    take_fpu(run);

    enum trap trap = arch_run_user(&run->frame, &fault);

    interrupts_restore(true);
    if (trap == TRAP_SSR)
        ssr_dispatch(run);
    else if (trap == TRAP_FAULT && !breakpoint_stop(run))
        run_trap(run, fault);
}

static void run_to_end(struct run *run)
{
    struct pcb *port = run->port;

    run->parent = port->run;
    port->run = run;
    breakpoint_plant(run);
    task_use_space(run->space);
    if (run->is_logged)
        report("%s starts on port %u", run->name, port->number);
    while (!run->has_ended && !(port->flags & FLAG_LOG_OFF))
        run_until_trap(run);
    if (run->is_logged)
        report("%s ends on port %u: %s", run->name, port->number, status_text(run->outcome));
    channel_clear_all(run);
    subsystems_run_ended(run);
    debugging_end(run);
    task_use_space(run->parent ? run->parent->space : 0);
    port->run = run->parent;
}

enum status run_execute(struct run *run, uint64_t *detail)
{
    enum status outcome = OK;

    for (struct run *next; run; run = next) {
        run_to_end(run);
        outcome = run->outcome;
        *detail = run->detail;
        next = run->successor;
        run_free(run);
    }
    return outcome;
}
