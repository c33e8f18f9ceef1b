/* The local APIC and the I/O APICs, as ACPI's MADT describes them.
 * Line n is delivered on vector VECTOR_FIRST_LINE + n. */
#include "kernel/arch/x86_64/x86.h"
#include "kernel/rex/memory.h"
#include "kernel/sir/firmware.h"

#define MSR_APIC_BASE   0x1b
#define BASE_X2APIC     (1 << 10)
#define MSR_X2APIC      0x800
#define SOFTWARE_ENABLE 0x100

#define MADT_FLAGS    40
#define MADT_HAS_PICS 1
#define MADT_IO_APIC  1
#define MADT_OVERRIDE 2

#define IO_APIC_VERSION 1
#define IO_APIC_ROUTES  0x10
#define ROUTE_LOW       (1 << 13)
#define ROUTE_LEVEL     (1 << 15)

struct io_apic {
    volatile uint32_t *registers;
    uint32_t first_line;
    uint32_t lines;
};

static volatile uint32_t *local; /* NULL where the firmware chose x2APIC mode */
static struct io_apic io_apics[8];
static size_t io_apic_count;

uint32_t apic_read(unsigned offset)
{
    return local ? local[offset / 4] : (uint32_t)msr_read(MSR_X2APIC + offset / 16);
}

void apic_write(unsigned offset, uint32_t value)
{
    if (local)
        local[offset / 4] = value;
    else
        msr_write(MSR_X2APIC + offset / 16, value);
}

static volatile uint32_t *io_register(const struct io_apic *io, uint32_t index)
{
    io->registers[0] = index;
    return &io->registers[4];
}

static enum status route(uint32_t number, uint32_t how)
{
    uint32_t this_cpu = local ? apic_read(APIC_ID) : apic_read(APIC_ID) << 24;

    for (const struct io_apic *io = io_apics; io < io_apics + io_apic_count; io++) {
        uint32_t pin = number - io->first_line;

        if (pin < io->lines) {
            *io_register(io, IO_APIC_ROUTES + 2 * pin + 1) = this_cpu;
            *io_register(io, IO_APIC_ROUTES + 2 * pin) = how;
            return OK;
        }
    }
    return ERR_NO_DEVICE;
}

enum status arch_line_enable(struct interrupt_line line)
{
    uint32_t how = (line.level ? ROUTE_LEVEL : 0) | (line.active_low ? ROUTE_LOW : 0);

    if (line.number >= VECTOR_TIMER - VECTOR_FIRST_LINE)
        return ERR_UNSUPPORTED;
    return route(line.number, how | (VECTOR_FIRST_LINE + line.number));
}

void arch_line_disable(uint32_t number)
{
    route(number, APIC_MASKED);
}

struct interrupt_line arch_isa_line(unsigned irq)
{
    const struct acpi_header *madt = acpi_table("APIC", 0);

    for (size_t at = 0; (at = madt_next(madt, at, MADT_OVERRIDE, 10));) {
        uint64_t flags = acpi_field(madt, at + 8, 2);

        if (acpi_field(madt, at + 3, 1) == irq)
            return (struct interrupt_line){
                .number = acpi_field(madt, at + 4, 4),
                .level = (flags >> 2 & 3) == 3,
                .active_low = (flags & 3) == 3,
            };
    }
    return (struct interrupt_line){.number = irq};
}

/* A PC is described by ACPI alone. */
bool arch_device_tree_line(const void *cells, int count, struct interrupt_line *line)
{
    (void)cells;
    (void)count;
    (void)line;
    return false;
}

/* CR8 holds back every vector whose upper four bits are not above it. */
void arch_admit_clock(bool admit)
{
    if (admit)
        __asm__ volatile("mov %0, %%cr8; sti" : : "r"(VECTOR_TIMER / 16 - 1UL) : "memory");
    else
        __asm__ volatile("cli; mov %0, %%cr8" : : "r"(0UL) : "memory");
}

void apic_interrupt(unsigned vector)
{
    if (vector == VECTOR_SPURIOUS)
        return;
    if (vector == VECTOR_TIMER)
        clock_interrupt();
    else
        interrupt_dispatch(vector - VECTOR_FIRST_LINE);
    apic_write(APIC_END_OF_INTERRUPT, 0);
}

static void add_io_apic(uint64_t address, uint32_t first_line)
{
    struct io_apic io = {map_registers(address, 32), first_line, 0};

    if (!io.registers || io_apic_count == COUNT_OF(io_apics))
        return;
    io.lines = (*io_register(&io, IO_APIC_VERSION) >> 16 & 0xff) + 1;
    io_apics[io_apic_count++] = io;
    for (uint32_t pin = 0; pin < io.lines; pin++)
        arch_line_disable(first_line + pin);
}

static enum status start_local_apic(void)
{
    uint64_t base = msr_read(MSR_APIC_BASE);

    if (!(base & BASE_X2APIC)) {
        local = map_registers(base & PTE_ADDRESS, PAGE_SIZE);
        if (!local)
            return ERR_NO_MEMORY;
    }
    apic_write(APIC_SPURIOUS, SOFTWARE_ENABLE | VECTOR_SPURIOUS);
    apic_write(APIC_LINT0, APIC_MASKED);
    apic_write(APIC_TASK_PRIORITY, 0);
    return OK;
}

enum status arch_interrupts_init(const struct handover *handover, uint64_t *ticks_per_second)
{
    const struct acpi_header *madt = acpi_table("APIC", 0);

    if (!madt)
        return ERR_NO_DEVICE;
    if (acpi_field(madt, MADT_FLAGS, 4) & MADT_HAS_PICS) {
        /* The mask registers of the two 8259s, which lie here on every PC. */
        arch_port_write(0x21, 1, 0xff);
        arch_port_write(0xa1, 1, 0xff);
    }
    TRY(start_local_apic());
    for (size_t at = 0; (at = madt_next(madt, at, MADT_IO_APIC, 12));)
        add_io_apic(acpi_field(madt, at + 4, 4), acpi_field(madt, at + 8, 4));
    *ticks_per_second = timer_init(handover->ticks_per_second);
    return OK;
}
