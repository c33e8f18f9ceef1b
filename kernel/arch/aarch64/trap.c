/* What an exception or interrupt leads to on AArch64. */
#include <string.h>

#include "kernel/arch/aarch64/arm.h"

#define CPACR_FPU_ON (3UL << 20)

/* The classes in ESR_EL1. The kernel's own aborts are one higher than a program's. */
enum {
    CLASS_SVC = 0x15,
    CLASS_FETCH_ABORT = 0x20,
    CLASS_DATA_ABORT = 0x24,
};

extern char vectors[];

const char *const arch_register_names[] = {
    "x0",  "x1",  "x2",  "x3",  "x4",  "x5",  "x6",  "x7",  "x8",  "x9",     "x10", "x11",
    "x12", "x13", "x14", "x15", "x16", "x17", "x18", "x19", "x20", "x21",    "x22", "x23",
    "x24", "x25", "x26", "x27", "x28", "fp",  "lr",  "sp",  "pc",  "status", NULL,
};

void arch_init(uint64_t *kernel_table)
{
    static uint64_t no_pages[PAGE_SIZE / sizeof(uint64_t)] __attribute__((aligned(PAGE_SIZE)));

    SYSTEM_WRITE(vbar_el1, vectors);
    SYSTEM_WRITE(cpacr_el1, CPACR_FPU_ON);
    SYSTEM_WRITE(cntkctl_el1, 0);
    SYSTEM_WRITE(mdscr_el1, 0);
    SYSTEM_WRITE(tpidrro_el0, 0);

    /* The boot stage used one table for both halves. From here on the low half has its own. */
    __asm__ volatile("at s1e1r, %0; isb" : : "r"(no_pages));
    arch_space_enter(SYSTEM_READ(par_el1) & PTE_ADDRESS);
    memset(kernel_table, 0, PAGE_SIZE / 2);
    __asm__ volatile("dsb ishst; tlbi vmalle1; dsb ish; isb" : : : "memory");
    __asm__ volatile("msr daifclr, #4"); /* let SErrors in */
}

static unsigned exception_class(void)
{
    return SYSTEM_READ(esr_el1) >> 26 & 0x3f;
}

static struct fault describe(const struct frame *frame, enum exception kind)
{
    unsigned class = exception_class() & ~1;

    if (kind != EXCEPTION_SYNCHRONOUS)
        return (struct fault){FAULT_MACHINE, frame->pc};
    if (class != CLASS_FETCH_ABORT && class != CLASS_DATA_ABORT)
        return (struct fault){FAULT_INSTRUCTION, frame->pc};

    /* Status codes 0x10 to 0x1f: the memory did not answer, or its parity is wrong. */
    bool is_external = (SYSTEM_READ(esr_el1) & 0x30) == 0x10;

    return (struct fault){is_external ? FAULT_MACHINE : FAULT_MEMORY, SYSTEM_READ(far_el1)};
}

void trap_in_kernel(struct frame *frame, enum exception kind)
{
    if (kind != EXCEPTION_IRQ) {
        __asm__ volatile("msr daifclr, #4"); /* the task may go on, outside its domain */
        kernel_fault(frame, describe(frame, kind));
    }
    gic_interrupt();
    task_after_interrupt();
}

enum trap arch_run_user(struct frame *frame, struct fault *fault)
{
    /* The way in and out must not be broken into, and an exception masks everything. */
    __asm__ volatile("msr daifset, #4");

    enum exception kind = enter_user(frame);

    __asm__ volatile("msr daifclr, #4");
    if (kind == EXCEPTION_IRQ) {
        gic_interrupt();
        return TRAP_INTERRUPT;
    }
    if (kind == EXCEPTION_SYNCHRONOUS && exception_class() == CLASS_SVC)
        return TRAP_SSR;
    *fault = describe(frame, kind);
    return TRAP_FAULT;
}
