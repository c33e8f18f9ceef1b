/* What the boot stage needs to know and do on AArch64. */
#include "boot/boot.h"

#define AT_EL2 8

/* The virtual counter's offset is undefined at reset, and only EL2 can clear it. */
void cpu_prepare(void)
{
    if (SYSTEM_READ(CurrentEL) == AT_EL2)
        SYSTEM_WRITE(cntvoff_el2, 0);
    if (!cpu_tick_rate())
        give_up("the firmware has not set the timer's frequency");
}

uint64_t cpu_tick_rate(void)
{
    return SYSTEM_READ(cntfrq_el0);
}

void cpu_code_written(const void *code, size_t length)
{
    caches_write_back(code, length);
}
