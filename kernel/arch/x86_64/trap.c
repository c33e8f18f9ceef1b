/* Descriptor tables, and what an exception or interrupt leads to. */
#include <string.h>

#include "kernel/arch/x86_64/x86.h"

#define KERNEL_CODE_SELECTOR 0x08
#define KERNEL_DATA_SELECTOR 0x10
#define TSS_SELECTOR         0x28

#define MSR_EFER          0xc0000080
#define MSR_STAR          0xc0000081
#define MSR_LSTAR         0xc0000082
#define MSR_FLAG_MASK     0xc0000084
#define MSR_SYSENTER_CS   0x174
#define EFER_SYSCALL      1
#define FLAGS_OFF_IN_SSRS 0x44700 /* trap, interrupts, direction, nested task, alignment */

#define CR0_MONITOR_FPU   (1UL << 1)
#define CR0_NO_FPU        (3UL << 2)
#define CR0_NATIVE_ERRORS (1UL << 5)
#define CR0_WRITE_PROTECT (1UL << 16)
#define CR4_PAE           (1UL << 5)
#define CR4_MACHINE_CHECK (1UL << 6)
#define CR4_GLOBAL_PAGES  (1UL << 7)
#define CR4_SSE           (3UL << 9)
#define CR4_SMEP          (1UL << 20)

enum {
    NON_MASKABLE = 2,
    DOUBLE_FAULT = 8,
    PAGE_FAULT = 14,
    MACHINE_CHECK = 18,
};

struct tss {
    uint32_t reserved;
    uint64_t stack[4];
    uint64_t fault_stack[8];
    uint16_t unused;
    uint16_t port_map;
} PACKED;

struct gate {
    uint16_t low;
    uint16_t selector;
    uint8_t fault_stack;
    uint8_t type;
    uint16_t middle;
    uint64_t high;
};

struct table_pointer {
    uint16_t limit;
    const void *base;
} PACKED;

extern char trap_stubs[][16];
extern char fault_stack_top[];

struct tss tss;
static struct gate idt[256];
static uint64_t gdt[7] = {
    0,
    0x00209b0000000000, /* kernel code */
    0x0000930000000000, /* kernel data */
    0x0000f30000000000, /* user data */
    0x0020fb0000000000, /* user code */
};

const char *const arch_register_names[] = {
    "r15", "r14", "r13", "r12",    "r11",   "r10", "r9", "r8",    "rbp", "rdi", "rsi", "rdx",
    "rcx", "rbx", "rax", "vector", "error", "pc",  "cs", "flags", "sp",  "ss",  NULL,
};

static void load_segments(void)
{
    uint64_t base = (uint64_t)&tss;
    struct table_pointer pointer = {sizeof gdt - 1, gdt};

    tss.fault_stack[0] = (uint64_t)fault_stack_top;
    tss.port_map = sizeof tss; /* beyond the limit: programs reach no port */
    gdt[5] = (sizeof tss - 1) | (base & 0xffffff) << 16 | 0x89UL << 40 | (base >> 24 & 0xff) << 56;
    gdt[6] = base >> 32;
    __asm__ volatile("lgdt %0\n"
                     "pushq %1\n"
                     "pushq $1f\n"
                     "lretq\n"
                     "1: mov %w2, %%ss\n"
                     "mov %w3, %%ds\n"
                     "mov %w3, %%es\n"
                     "mov %w3, %%fs\n"
                     "mov %w3, %%gs\n"
                     "lldt %w3\n"
                     "ltr %w4"
                     :
                     : "m"(pointer), "i"(KERNEL_CODE_SELECTOR), "r"(KERNEL_DATA_SELECTOR), "r"(0),
                       "r"(TSS_SELECTOR)
                     : "memory");
}

static void load_gates(void)
{
    struct table_pointer pointer = {sizeof idt - 1, idt};

    for (unsigned vector = 0; vector < COUNT_OF(idt); vector++) {
        uint64_t stub = (uint64_t)trap_stubs[vector];

        idt[vector] = (struct gate){
            .low = (uint16_t)stub,
            .selector = KERNEL_CODE_SELECTOR,
            /* These can come when the stack pointer is not to be trusted. */
            .fault_stack =
                vector == NON_MASKABLE || vector == DOUBLE_FAULT || vector == MACHINE_CHECK,
            .type = 0x8e,
            .middle = (uint16_t)(stub >> 16),
            .high = stub >> 32,
        };
    }
    __asm__ volatile("lidt %0" : : "m"(pointer) : "memory");
}

static uint32_t cpuid(uint32_t leaf, uint32_t *ebx)
{
    uint32_t ecx = 0;
    uint32_t edx;
    uint32_t second;

    __asm__("cpuid" : "+a"(leaf), "=b"(second), "+c"(ecx), "=d"(edx));
    *ebx = second;
    return leaf;
}

static bool has_smep(void)
{
    uint32_t features;

    if (cpuid(0, &features) < 7)
        return false;
    cpuid(7, &features);
    return features & 1 << 7;
}

static void set_modes(void)
{
    uint64_t cr0;
    uint64_t cr4 = CR4_PAE | CR4_MACHINE_CHECK | CR4_SSE | (has_smep() ? CR4_SMEP : 0);

    __asm__ volatile("mov %%cr0, %0" : "=r"(cr0));
    cr0 = (cr0 & ~CR0_NO_FPU) | CR0_MONITOR_FPU | CR0_NATIVE_ERRORS | CR0_WRITE_PROTECT;
    __asm__ volatile("mov %0, %%cr0" : : "r"(cr0));
    /* Switching global pages on empties the TLB, of the firmware's entries too. */
    __asm__ volatile("mov %0, %%cr4" : : "r"(cr4) : "memory");
    __asm__ volatile("mov %0, %%cr4" : : "r"(cr4 | CR4_GLOBAL_PAGES) : "memory");

    msr_write(MSR_EFER, msr_read(MSR_EFER) | EFER_SYSCALL);
    msr_write(MSR_STAR, (uint64_t)KERNEL_CODE_SELECTOR << 32);
    msr_write(MSR_LSTAR, (uint64_t)ssr_entry);
    msr_write(MSR_FLAG_MASK, FLAGS_OFF_IN_SSRS);
    msr_write(MSR_SYSENTER_CS, 0); /* SYSENTER faults */
}

void arch_init(uint64_t *kernel_table)
{
    memset(kernel_table, 0, PAGE_SIZE / 2);
    load_segments();
    load_gates();
    set_modes();
}

static struct fault describe(const struct frame *frame)
{
    static const enum fault_number numbers[VECTOR_FIRST_LINE] = {
        [0] = FAULT_ARITHMETIC,  [NON_MASKABLE] = FAULT_MACHINE,  [DOUBLE_FAULT] = FAULT_MEMORY,
        [12] = FAULT_MEMORY,     [13] = FAULT_PROTECTION,         [PAGE_FAULT] = FAULT_MEMORY,
        [16] = FAULT_ARITHMETIC, [MACHINE_CHECK] = FAULT_MACHINE, [19] = FAULT_ARITHMETIC,
    };
    struct fault fault = {numbers[frame->vector] ? numbers[frame->vector] : FAULT_INSTRUCTION,
                          frame->pc};

    if (frame->vector == PAGE_FAULT || frame->vector == DOUBLE_FAULT)
        __asm__ volatile("mov %%cr2, %0" : "=r"(fault.address));
    return fault;
}

void trap_in_kernel(struct frame *frame)
{
    if (frame->vector < VECTOR_FIRST_LINE)
        kernel_fault(frame, describe(frame));
    apic_interrupt(frame->vector);
    task_after_interrupt();
}

enum trap arch_run_user(struct frame *frame, struct fault *fault)
{
    enter_user(frame);
    if (frame->vector == VECTOR_SSR)
        return TRAP_SSR;
    if (frame->vector >= VECTOR_FIRST_LINE) {
        apic_interrupt(frame->vector);
        return TRAP_INTERRUPT;
    }
    *fault = describe(frame);
    return TRAP_FAULT;
}
