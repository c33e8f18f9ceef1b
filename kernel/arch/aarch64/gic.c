/* The Generic Interrupt Controller, versions 2 and 3, and the virtual timer that hangs on it.
 * Version 2 talks to the CPU through memory, version 3 through system registers. */
#include "kernel/arch/aarch64/arm.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/memory.h"

/* The distributor. A redistributor's second frame has the same layout, for lines 0 to 31. */
enum {
    GICD_CONTROL = 0x0,
    GICD_TYPE = 0x4,
    GICD_GROUP = 0x80,
    GICD_ENABLE = 0x100,
    GICD_DISABLE = 0x180,
    GICD_DEACTIVATE = 0x380,
    GICD_PRIORITY = 0x400,
    GICD_TARGET = 0x800,
    GICD_TRIGGER = 0xc00,
    GICD_ROUTE = 0x6000,
};

enum {
    GICR_TYPE = 0x8,
    GICR_WAKER = 0x14,
    GICC_CONTROL = 0x0,
    GICC_PRIORITY_MASK = 0x4,
    GICC_BINARY_POINT = 0x8,
    GICC_ACKNOWLEDGE = 0xc,
    GICC_END = 0x10,
};

#define FRAME_SIZE       0x10000UL
#define CONTROL_V2_ON    0x01
#define CONTROL_V3_ON    0x13 /* affinity routing, and group 1 in either security view */
#define CONTROL_BUSY     (1U << 31)
#define TYPE_VIRTUAL_LPI 0x02
#define TYPE_LAST        0x10
#define WAKER_SLEEP      0x02
#define WAKER_ASLEEP     0x04
#define PRIVATE_LINES    32
#define FIRST_SPECIAL    1020
#define CLOCK_PRIORITY   0x40 /* lower is more urgent */
#define DEVICE_PRIORITY  0xa0
#define PATIENCE         1000000 /* reads; there is no clock yet */

static volatile uint8_t *distributor;
static volatile uint8_t *private_lines;
static volatile uint8_t *cpu_interface; /* NULL on version 3 */
static uint32_t line_count;
static uint32_t timer_line;
static uint64_t timer_rate;

static volatile uint32_t *word(volatile uint8_t *base, size_t offset)
{
    return (volatile uint32_t *)(base + offset);
}

static enum status await_clear(volatile uint32_t *status, uint32_t bit)
{
    for (int i = 0; i < PATIENCE; i++) {
        if (!(*status & bit))
            return OK;
    }
    return ERR_NO_ANSWER;
}

static volatile uint8_t *home_of(uint32_t number)
{
    return number < PRIVATE_LINES ? private_lines : distributor;
}

static void route_to_this_cpu(uint32_t number)
{
    /* On version 2 the targets of the private lines read as the reader's own CPU. */
    if (cpu_interface)
        distributor[GICD_TARGET + number] = distributor[GICD_TARGET];
    else
        *(volatile uint64_t *)(distributor + GICD_ROUTE + 8 * number) =
            SYSTEM_READ(mpidr_el1) & MPIDR_AFFINITY;
}

enum status arch_line_enable(struct interrupt_line line)
{
    volatile uint8_t *home = home_of(line.number);

    if (line.number >= line_count)
        return ERR_NO_DEVICE;
    if (line.number >= PRIVATE_LINES) {
        volatile uint32_t *trigger = word(home, GICD_TRIGGER + line.number / 16 * 4);
        uint32_t edge = 2U << line.number % 16 * 2;

        *trigger = line.level ? *trigger & ~edge : *trigger | edge;
        route_to_this_cpu(line.number);
    }
    home[GICD_PRIORITY + line.number] =
        line.number == timer_line ? CLOCK_PRIORITY : DEVICE_PRIORITY;
    *word(home, GICD_ENABLE + line.number / 32 * 4) = 1U << line.number % 32;
    return OK;
}

void arch_line_disable(uint32_t number)
{
    *word(home_of(number), GICD_DISABLE + number / 32 * 4) = 1U << number % 32;
}

void arch_timer_set(uint64_t nanoseconds)
{
    uint64_t ticks = MIN(nanoseconds, 10 * SECOND) * timer_rate / SECOND + 1;

    SYSTEM_WRITE(cntv_cval_el0, arch_ticks() + ticks);
    SYSTEM_WRITE(cntv_ctl_el0, 1);
}

/* The GIC itself holds back whatever is not more urgent than the interrupt being handled. */
void arch_admit_clock(bool admit)
{
    if (admit)
        interrupts_restore(true);
    else
        interrupts_off();
}

void gic_interrupt(void)
{
    uint32_t token =
        cpu_interface ? *word(cpu_interface, GICC_ACKNOWLEDGE) : SYSTEM_READ(icc_iar1_el1);
    uint32_t number = token & 0x3ff;

    if (number >= FIRST_SPECIAL)
        return;
    if (number == timer_line) {
        SYSTEM_WRITE(cntv_ctl_el0, 0);
        clock_interrupt();
    } else {
        interrupt_dispatch(number);
    }
    arch_barrier(); /* the device must have dropped its line first */
    if (cpu_interface)
        *word(cpu_interface, GICC_END) = token;
    else
        SYSTEM_WRITE(icc_eoir1_el1, token);
}

static enum status start_version_2(const struct gic_place *place)
{
    cpu_interface = map_registers(place->cpu_interface, PAGE_SIZE);
    if (!cpu_interface)
        return ERR_NO_MEMORY;
    private_lines = distributor;
    *word(cpu_interface, GICC_PRIORITY_MASK) = 0xff;
    *word(cpu_interface, GICC_BINARY_POINT) = 0; /* firmware may have switched nesting off */
    *word(cpu_interface, GICC_CONTROL) = CONTROL_V2_ON;
    return OK;
}

static volatile uint8_t *find_redistributor(const struct gic_place *place)
{
    uint64_t cpu = SYSTEM_READ(mpidr_el1);
    uint32_t affinity = (cpu & 0xffffff) | (cpu >> 32 & 0xff) << 24;

    for (uint64_t at = 0; at < place->redistributors_size;) {
        volatile uint8_t *frames = map_registers(place->redistributors + at, 2 * FRAME_SIZE);

        if (!frames || *word(frames, GICR_TYPE + 4) == affinity)
            return frames;
        if (*word(frames, GICR_TYPE) & TYPE_LAST)
            break;
        at += (*word(frames, GICR_TYPE) & TYPE_VIRTUAL_LPI ? 4 : 2) * FRAME_SIZE;
    }
    return NULL;
}

static enum status start_version_3(const struct gic_place *place)
{
    volatile uint8_t *redistributor = find_redistributor(place);

    if (!redistributor)
        return ERR_NO_DEVICE;
    *word(redistributor, GICR_WAKER) &= ~WAKER_SLEEP;
    TRY(await_clear(word(redistributor, GICR_WAKER), WAKER_ASLEEP));
    private_lines = redistributor + FRAME_SIZE;
    SYSTEM_WRITE(icc_sre_el1, SYSTEM_READ(icc_sre_el1) | 1);
    SYSTEM_WRITE(icc_pmr_el1, 0xff);
    SYSTEM_WRITE(icc_ctlr_el1, 0);
    SYSTEM_WRITE(icc_bpr1_el1, 0);
    SYSTEM_WRITE(icc_igrpen1_el1, 1);
    return OK;
}

static enum status start_distributor(void)
{
    line_count = MIN(32 * ((*word(distributor, GICD_TYPE) & 0x1f) + 1), FIRST_SPECIAL);
    for (uint32_t first = 0; first < line_count; first += 32) {
        *word(home_of(first), GICD_DISABLE + first / 8) = UINT32_MAX;
        *word(home_of(first), GICD_DEACTIVATE + first / 8) = UINT32_MAX;
        if (!cpu_interface)
            *word(home_of(first), GICD_GROUP + first / 8) = UINT32_MAX;
    }
    *word(distributor, GICD_CONTROL) = cpu_interface ? CONTROL_V2_ON : CONTROL_V3_ON;
    return await_clear(word(distributor, GICD_CONTROL), CONTROL_BUSY);
}

enum status arch_interrupts_init(const struct handover *handover, uint64_t *ticks_per_second)
{
    struct gic_place place;

    TRY(gic_find(&place));
    distributor = map_registers(place.distributor, FRAME_SIZE);
    if (!distributor)
        return ERR_NO_MEMORY;
    TRY(place.redistributors ? start_version_3(&place) : start_version_2(&place));
    TRY(start_distributor());

    timer_line = place.timer_line;
    timer_rate = handover->ticks_per_second;
    *ticks_per_second = timer_rate;
    SYSTEM_WRITE(cntv_ctl_el0, 0);
    return arch_line_enable((struct interrupt_line){.number = timer_line, .level = true});
}
