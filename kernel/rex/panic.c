/* A broken invariant or a fault. Says where, and halts, unless a domain can take the blame.
 * Nothing here allocates, waits or writes to a disc; the card is safe at any moment anyway. */
#include "kernel/rex/panic.h"

#include <stdio.h>

#include "kernel/port/console.h"
#include "kernel/rex/domain.h"
#include "kernel/rex/linking.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/space.h"
#include "kernel/rex/task.h"
#include "lib/elf.h"

#define BACKTRACE_DEPTH 24

static struct elf kernel_file;

void panic_init(const struct handover *handover)
{
    elf_open(&kernel_file, direct_map(handover->kernel_file), handover->kernel_length,
             ARCH_ELF_MACHINE, KERNEL_BASE, UINT64_MAX);
}

static bool is_reporting;
static bool is_contained;

/* A task of a domain that is aborted already only leaves; its fault is no news. */
static void begin_report(bool may_go_on)
{
    interrupts_off();
    if (is_reporting)
        arch_halt();
    is_contained = may_go_on && domain_can_contain();
    if (is_contained && domain_is_aborted(domain_current()))
        domain_crash();
    is_reporting = true;
    if (!is_contained)
        console_poll_from_now();
}

/* A return address can lie just past the end of its function, so `step_back` looks before it. */
static void report_place(uint64_t pc, uint64_t step_back)
{
    uint64_t offset;
    const char *name = elf_function_at(&kernel_file, pc - step_back, &offset);

    if (!name)
        name = loaded_function_at(pc - step_back, &offset);
    if (name)
        report("  %016lx %s+0x%lx", pc, name, offset + step_back);
    else
        report("  %016lx", pc);
}

/* On both architectures a frame pointer leads to the caller's, and then to the return address. */
static _Noreturn void finish_report(uint64_t fp)
{
    for (int depth = 0; depth < BACKTRACE_DEPTH; depth++) {
        const uint64_t *record = (const uint64_t *)fp;

        if (fp % 8 || !kernel_can_read(fp) || !kernel_can_read(fp + 8) || !record[1])
            break;
        report_place(record[1], 1);
        fp = record[0];
    }
    is_reporting = !is_contained;
    if (is_contained)
        domain_crash();
    report("SYSTEM HALTED");
    arch_halt();
}

static void report_registers(const struct frame *frame)
{
    const uint64_t *values = (const uint64_t *)frame;
    char line[80];
    size_t length = 0;

    for (size_t i = 0; arch_register_names[i]; i++) {
        length += snprintf(line + length, sizeof line - length, " %7s %016lx",
                           arch_register_names[i], values[i]);
        if (i % 3 == 2 || !arch_register_names[i + 1]) {
            report("%s", line);
            length = 0;
        }
    }
}

void kernel_fault(const struct frame *frame, struct fault fault)
{
    begin_report(fault.number != FAULT_MACHINE);
    report("%s in task %s: %s at %lx",
           fault.number == FAULT_MACHINE ? "P - T - ERROR (CORE)" : "KERNEL FAULT", task_name(),
           fault_text(fault.number), fault.address);
    report_registers(frame);
    report("BACKTRACE");
    report_place(frame->pc, 0);
    finish_report(frame->fp);
}

void peripheral_error(const char *device, enum status error)
{
    report("P - T - ERROR (PERIPHERIE) on %s: %s", device, status_text(error));
    report("  error register %o, task %s, frame %p, return address", error, task_name(),
           __builtin_frame_address(0));
    report_place((uint64_t)__builtin_return_address(0), 1);
}

void panic(const char *format, ...)
{
    char text[200];
    va_list arguments;

    begin_report(true);
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    report("KERNEL PANIC in task %s: %s", task_name(), text);
    report("BACKTRACE");
    finish_report((uint64_t)__builtin_frame_address(0));
}
