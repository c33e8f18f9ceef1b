/* Time on x86-64: the time stamp counter tells it, and the local APIC's timer interrupts.
 *
 * Neither has a known rate. ACPI's power management timer has, so both are measured against it.
 * A machine without that timer goes by the boot stage's estimate. */
#include "kernel/arch/x86_64/x86.h"
#include "kernel/rex/clock.h"
#include "kernel/sir/firmware.h"

#define FADT_PM_TIMER 76
#define PM_TIMER_RATE 3579545
#define PM_TIMER_MASK 0xffffff
#define DIVIDE_BY_16  3

struct reading {
    uint64_t ticks;
    uint32_t apic;
    uint32_t pm;
};

static uint64_t apic_rate;

/* Reads the three counters at one moment. Firmware or a hypervisor may take the CPU away between
 * two reads, so the quickest of several tries counts. */
static struct reading read_counters(uint16_t pm_port)
{
    struct reading best = {0};
    uint64_t best_span = UINT64_MAX;

    for (int i = 0; i < 16; i++) {
        struct reading now = {.ticks = arch_ticks()};

        now.apic = apic_read(APIC_TIMER_NOW);
        now.pm = pm_port ? arch_port_read(pm_port, 4) : 0;

        uint64_t span = arch_ticks() - now.ticks;

        if (span < best_span) {
            best = now;
            best_span = span;
        }
    }
    return best;
}

uint64_t timer_init(uint64_t estimated_rate)
{
    const struct acpi_header *fadt = acpi_table("FACP", 0);
    uint16_t pm_port = fadt ? acpi_field(fadt, FADT_PM_TIMER, 4) : 0;

    apic_write(APIC_TIMER, APIC_MASKED);
    apic_write(APIC_TIMER_DIVIDE, DIVIDE_BY_16);
    apic_write(APIC_TIMER_START, UINT32_MAX);

    struct reading first = read_counters(pm_port);

    while (arch_ticks() - first.ticks < estimated_rate / 100)
        continue;

    struct reading last = read_counters(pm_port);
    uint64_t ticks = last.ticks - first.ticks;
    uint64_t pm_ticks = (last.pm - first.pm) & PM_TIMER_MASK;
    uint64_t rate = pm_ticks ? ticks * PM_TIMER_RATE / pm_ticks : estimated_rate;

    apic_rate = (first.apic - last.apic) * rate / MAX(ticks, 1);
    apic_write(APIC_TIMER_START, 0);
    apic_write(APIC_TIMER, VECTOR_TIMER);
    return rate;
}

void arch_timer_set(uint64_t nanoseconds)
{
    apic_write(APIC_TIMER_START, MIN(nanoseconds, 10 * SECOND) * apic_rate / SECOND + 1);
}
