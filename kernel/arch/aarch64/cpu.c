/* The small operations of arch.h on AArch64: an instruction or two each. */
#include <string.h>

#include "kernel/arch/arch.h"

#define DAIF_IRQ_MASKED 0x80

const bool arch_has_ports = false;

uint32_t arch_port_read(uint16_t port, unsigned size)
{
    panic("read of %u bytes from port %u on a CPU without ports", size, port);
}

void arch_port_write(uint16_t port, unsigned size, uint32_t value)
{
    panic("write of %x in %u bytes to port %u on a CPU without ports", value, size, port);
}

struct interrupt_line arch_isa_line(unsigned irq)
{
    return (struct interrupt_line){.number = irq};
}

void arch_barrier(void)
{
    __asm__ volatile("dsb sy" : : : "memory");
}

bool interrupts_off(void)
{
    uint64_t masks = SYSTEM_READ(daif);

    __asm__ volatile("msr daifset, #2" : : : "memory");
    return !(masks & DAIF_IRQ_MASKED);
}

void interrupts_restore(bool were_on)
{
    if (were_on)
        __asm__ volatile("msr daifclr, #2" : : : "memory");
}

/* WFI wakes for an interrupt even while it is masked. */
void arch_idle(void)
{
    __asm__ volatile("dsb sy; wfi; msr daifclr, #2; isb; msr daifset, #2" : : : "memory");
}

void arch_halt(void)
{
    for (;;)
        __asm__ volatile("msr daifset, #15; wfi");
}

/* What arch_switch() loads: twelve registers, of which the second is the return address. */
void *arch_stack_init(void *top, void (*start)(void))
{
    uint64_t *words = (uint64_t *)top - 12;

    memset(words, 0, 12 * sizeof *words);
    words[1] = (uint64_t)start;
    return words;
}

/* The kernel's half has a register of its own, so there is nothing to copy. */
void arch_space_init(uint64_t *table, const uint64_t *kernel_table)
{
    (void)table;
    (void)kernel_table;
}

/* All programs share address space identifier 0, and only their pages carry it. */
void arch_space_enter(uint64_t table)
{
    __asm__ volatile("dsb ishst" : : : "memory");
    SYSTEM_WRITE(ttbr0_el1, table);
    __asm__ volatile("tlbi aside1, xzr; dsb nsh; isb" : : : "memory");
}

void arch_page_changed(uint64_t address)
{
    uint64_t page = address >> 12 & ((1UL << 44) - 1);

    __asm__ volatile("dsb ishst; tlbi vaae1, %0; dsb nsh; isb" : : "r"(page) : "memory");
}

void arch_code_written(const void *code, size_t length)
{
    caches_write_back(code, length);
}

void arch_fpu_init(struct fpu_state *state)
{
    memset(state, 0, sizeof *state);
}
