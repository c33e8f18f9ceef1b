/* The small operations of arch.h on x86-64: an instruction or two each. */
#include <string.h>

#include "kernel/arch/arch.h"

const bool arch_has_ports = true;

uint32_t arch_port_read(uint16_t port, unsigned size)
{
    uint32_t value = 0;

    if (size == 1)
        __asm__ volatile("inb %1, %b0" : "+a"(value) : "d"(port) : "memory");
    else if (size == 2)
        __asm__ volatile("inw %1, %w0" : "+a"(value) : "d"(port) : "memory");
    else
        __asm__ volatile("inl %1, %0" : "=a"(value) : "d"(port) : "memory");
    return value;
}

void arch_port_write(uint16_t port, unsigned size, uint32_t value)
{
    if (size == 1) // NOLINTNEXTLINE(bugprone-branch-clone): the check does not read assembly
        __asm__ volatile("outb %b0, %1" : : "a"(value), "d"(port) : "memory");
    else if (size == 2)
        __asm__ volatile("outw %w0, %1" : : "a"(value), "d"(port) : "memory");
    else
        __asm__ volatile("outl %0, %1" : : "a"(value), "d"(port) : "memory");
}

void arch_barrier(void)
{
    __asm__ volatile("mfence" : : : "memory");
}

bool interrupts_off(void)
{
    uint64_t flags;

    __asm__ volatile("pushfq; popq %0; cli" : "=r"(flags) : : "memory");
    return flags & FLAG_INTERRUPTS;
}

void interrupts_restore(bool were_on)
{
    if (were_on)
        __asm__ volatile("sti" : : : "memory");
}

/* STI takes effect one instruction late, so no interrupt slips in before the halt. */
void arch_idle(void)
{
    __asm__ volatile("sti; hlt; cli" : : : "memory");
}

void arch_halt(void)
{
    for (;;)
        __asm__ volatile("cli; hlt");
}

/* A PC is switched off through ACPI. A fault with no table of handlers resets it. */
void arch_power_off(bool restart)
{
    static const uint16_t no_table[5];

    if (restart)
        __asm__ volatile("cli; lidt %0; int3" : : "m"(no_table));
}

/* What arch_switch() pops: six registers and a return address. The eighth word stands where a
 * call would have left its return address. */
void *arch_stack_init(void *top, void (*start)(void))
{
    uint64_t *words = (uint64_t *)top - 8;

    memset(words, 0, 8 * sizeof *words);
    words[6] = (uint64_t)start;
    return words;
}

void arch_space_init(uint64_t *table, const uint64_t *kernel_table)
{
    memcpy(table, kernel_table, PAGE_SIZE);
}

void arch_space_enter(uint64_t table)
{
    __asm__ volatile("mov %0, %%cr3" : : "r"(table) : "memory");
}

void arch_page_changed(uint64_t address)
{
    __asm__ volatile("invlpg (%0)" : : "r"(address) : "memory");
}

/* The caches of this CPU agree by themselves. */
void arch_code_written(const void *code, size_t length)
{
    (void)code;
    (void)length;
}

void arch_fpu_init(struct fpu_state *state)
{
    *state = (struct fpu_state){.control = 0x37f, .sse_control = 0x1f80};
}

void arch_fpu_save(struct fpu_state *state)
{
    __asm__ volatile("fxsave64 %0" : "=m"(*state));
}

/* On AMD's CPUs, FXRSTOR alone leaves the last program's x87 instruction pointer behind. */
void arch_fpu_load(const struct fpu_state *state)
{
    __asm__ volatile("fninit; fxrstor64 %0" : : "m"(*state));
}
