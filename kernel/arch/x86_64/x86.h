/* What the files of this folder share. */
#pragma once

#include "kernel/arch/arch.h"

#define VECTOR_FIRST_LINE 32
#define VECTOR_TIMER      0xf0
#define VECTOR_SPURIOUS   0xff
#define VECTOR_SSR        0x100 /* no real vector: entry.S marks SYSCALL with it */

static inline uint64_t msr_read(uint32_t number)
{
    uint32_t low;
    uint32_t high;

    __asm__ volatile("rdmsr" : "=a"(low), "=d"(high) : "c"(number));
    return (uint64_t)high << 32 | low;
}

static inline void msr_write(uint32_t number, uint64_t value)
{
    __asm__ volatile("wrmsr" : : "c"(number), "a"((uint32_t)value), "d"((uint32_t)(value >> 32)));
}

/* The local APIC's registers, by their offsets in memory. */
enum {
    APIC_ID = 0x20,
    APIC_TASK_PRIORITY = 0x80,
    APIC_END_OF_INTERRUPT = 0xb0,
    APIC_SPURIOUS = 0xf0,
    APIC_TIMER = 0x320,
    APIC_LINT0 = 0x350,
    APIC_TIMER_START = 0x380,
    APIC_TIMER_NOW = 0x390,
    APIC_TIMER_DIVIDE = 0x3e0,
};

#define APIC_MASKED 0x10000

uint32_t apic_read(unsigned offset);
void apic_write(unsigned offset, uint32_t value);
void apic_interrupt(unsigned vector);

/* Measures the time stamp counter and the APIC's timer, and returns the counter's rate. */
uint64_t timer_init(uint64_t estimated_rate);

/* entry.S */
void enter_user(struct frame *frame);
void ssr_entry(void);
void trap_in_kernel(struct frame *frame);
