/* Everything that the kernel needs from a CPU. Each folder here supplies it for one architecture:
 * the types and inline functions in cpu.h, and the functions below. */
#pragma once

#include "kernel/arch/io.h"
#include "kernel/handover.h"
#include "kernel/rex/fault.h"

/* What a mapping allows besides reading. */
enum {
    PAGE_WRITE = 1,
    PAGE_EXECUTE = 2,
    PAGE_USER = 4,
    PAGE_DEVICE = 8, /* uncached */
};

/* cpu.h defines:
 *   ARCH_NAME, ARCH_ELF_MACHINE
 *   ARCH_BREAKPOINT   an instruction of the shortest length that faults in a program
 *   struct frame      a program's or an interrupted task's registers, among them pc, sp and fp
 *   struct fpu_state  the registers that only programs use
 *   frame_init(), frame_ssr_code(), frame_ssr_block(), frame_set_results()
 *   pte_for_table(), pte_for_page(), pte_is_present(), pte_is_table(), pte_access(), PTE_ADDRESS
 *   arch_ticks()      a counter that runs evenly from before the boot stage */
#include <cpu.h>

/* Takes over exceptions, and removes what is left of the boot stage's own mapping. */
void arch_init(uint64_t *kernel_table);

/* Sets up the interrupt controller and the timer, and gives the rate of arch_ticks(). */
enum status arch_interrupts_init(const struct handover *handover, uint64_t *ticks_per_second);
enum status arch_line_enable(struct interrupt_line line);
void arch_line_disable(uint32_t number);

/* Within a device's interrupt: lets the clock's in, and no other; or shuts it out again. */
void arch_admit_clock(bool admit);

/* Asks for one clock_interrupt() after this time, in place of any asked for before. It may come
 * early if the time is long. */
void arch_timer_set(uint64_t nanoseconds);

/* Called with interrupts off: halts until one comes, and lets it in. */
void arch_idle(void);
_Noreturn void arch_halt(void);

/* Asks the firmware, where a CPU has a standard way to. Returns if that does nothing. */
void arch_power_off(bool restart);

/* Prepares a stack so that switching to it calls `start`, and gives its stack pointer. */
void *arch_stack_init(void *top, void (*start)(void));
void arch_switch(void **save, void *resume);

/* Makes the kernel visible from a new, empty top-level table. */
void arch_space_init(uint64_t *table, const uint64_t *kernel_table);
void arch_space_enter(uint64_t table);

/* Makes a changed or new mapping of one page take effect. */
void arch_page_changed(uint64_t address);

/* Makes bytes that were written as data fit to be run. */
void arch_code_written(const void *code, size_t length);

enum trap {
    TRAP_INTERRUPT, /* already handled */
    TRAP_SSR,
    TRAP_FAULT,
};

/* Runs a program until it traps. Interrupts are off before and after. */
enum trap arch_run_user(struct frame *frame, struct fault *fault);

void arch_fpu_init(struct fpu_state *state);
void arch_fpu_save(struct fpu_state *state);
void arch_fpu_load(const struct fpu_state *state);

/* The names of a frame's words in order, ending with NULL. */
extern const char *const arch_register_names[];

/* What the architecture's code calls in turn. */
_Noreturn void kernel_main(const struct handover *handover);
_Noreturn void kernel_fault(const struct frame *frame, struct fault fault);
void clock_interrupt(void);
void task_after_interrupt(void); /* when one has broken into the kernel */
