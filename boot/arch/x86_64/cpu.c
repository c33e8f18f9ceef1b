/* What the boot stage needs to know and do on x86-64. */
#include <cpuid.h>

#include "boot/boot.h"

#define CR4_FIVE_LEVELS    (1 << 12)
#define FEATURE_NO_EXECUTE (1 << 20)
#define STALL_MICROSECONDS 2000

void cpu_prepare(void)
{
    unsigned unused;
    unsigned features = 0;
    uint64_t cr4;

    __get_cpuid(0x80000001, &unused, &unused, &unused, &features);
    if (!(features & FEATURE_NO_EXECUTE))
        give_up("switch on the CPU's no-execute (NX or XD) bit in the firmware's set-up");
    __asm__ volatile("mov %%cr4, %0" : "=r"(cr4));
    if (cr4 & CR4_FIVE_LEVELS)
        give_up("switch off five-level paging in the firmware's set-up");
}

uint64_t cpu_tick_rate(void)
{
    uint64_t start = arch_ticks();

    services->Stall(STALL_MICROSECONDS);
    return (arch_ticks() - start) * (1000000 / STALL_MICROSECONDS);
}

/* The caches of this CPU agree by themselves. */
void cpu_code_written(const void *code, size_t length)
{
    (void)code;
    (void)length;
}
