/* Finds the GIC and the timer's line, in ACPI's tables or in the device tree. */
#include <libfdt.h>

#include "kernel/arch/aarch64/arm.h"
#include "kernel/sir/firmware.h"

#define MADT_CPU_INTERFACE  0x0b
#define MADT_DISTRIBUTOR    0x0c
#define MADT_REDISTRIBUTORS 0x0e
#define GTDT_VIRTUAL_TIMER  64
#define REDISTRIBUTOR_SIZE  0x20000

#define SPECIFIER_CELLS 3
#define FIRST_PRIVATE   16
#define FIRST_SHARED    32

static enum status find_in_acpi(const struct acpi_header *madt, struct gic_place *place)
{
    const struct acpi_header *gtdt = acpi_table("GTDT", 0);
    size_t at = madt_next(madt, 0, MADT_DISTRIBUTOR, 24);

    if (!gtdt || !at)
        return ERR_NO_DEVICE;
    place->timer_line = acpi_field(gtdt, GTDT_VIRTUAL_TIMER, 4);
    place->distributor = acpi_field(madt, at + 8, 8);
    for (at = 0; (at = madt_next(madt, at, MADT_CPU_INTERFACE, 76));) {
        if (acpi_field(madt, at + 68, 8) == (SYSTEM_READ(mpidr_el1) & MPIDR_AFFINITY)) {
            place->cpu_interface = acpi_field(madt, at + 32, 8);
            place->redistributors = acpi_field(madt, at + 60, 8);
            place->redistributors_size = REDISTRIBUTOR_SIZE;
        }
    }
    at = madt_next(madt, 0, MADT_REDISTRIBUTORS, 16);
    if (at) {
        place->redistributors = acpi_field(madt, at + 4, 8);
        place->redistributors_size = acpi_field(madt, at + 12, 4);
    }
    return OK;
}

bool arch_device_tree_line(const void *cells, int count, struct interrupt_line *line)
{
    const fdt32_t *cell = cells;

    if (count < SPECIFIER_CELLS || fdt32_to_cpu(cell[0]) > 1)
        return false;
    *line = (struct interrupt_line){
        .number = fdt32_to_cpu(cell[1]) + (fdt32_to_cpu(cell[0]) ? FIRST_PRIVATE : FIRST_SHARED),
        .level = !(fdt32_to_cpu(cell[2]) & 3),
    };
    return true;
}

/* The timer lists its secure, physical and virtual lines, in that order. */
static bool find_timer_line(const void *tree, int gic, uint32_t *number)
{
    int timer = fdt_node_offset_by_compatible(tree, -1, "arm,armv8-timer");
    int length = 0;
    const fdt32_t *width = fdt_getprop(tree, gic, "#interrupt-cells", &length);
    uint64_t cells = width && length == sizeof *width ? fdt32_to_cpu(*width) : SPECIFIER_CELLS;
    const fdt32_t *lines = fdt_getprop(tree, timer, "interrupts", &length);
    struct interrupt_line line;

    if (!lines || (size_t)length < 3 * cells * sizeof *lines ||
        !arch_device_tree_line(lines + 2 * cells, (int)cells, &line))
        return false;
    *number = line.number;
    return true;
}

static enum status find_in_device_tree(const void *tree, struct gic_place *place)
{
    static const char *const version_2[] = {"arm,gic-400", "arm,cortex-a15-gic"};
    int gic = fdt_node_offset_by_compatible(tree, -1, "arm,gic-v3");
    uint64_t *second = gic >= 0 ? &place->redistributors : &place->cpu_interface;
    uint64_t size;

    for (size_t i = 0; gic < 0 && i < COUNT_OF(version_2); i++)
        gic = fdt_node_offset_by_compatible(tree, -1, version_2[i]);
    if (gic < 0 || !device_tree_reg(gic, 0, &place->distributor, &size) ||
        !device_tree_reg(gic, 1, second, &place->redistributors_size) ||
        !find_timer_line(tree, gic, &place->timer_line))
        return ERR_NO_DEVICE;
    return OK;
}

enum status gic_find(struct gic_place *place)
{
    const struct acpi_header *madt = acpi_table("APIC", 0);

    *place = (struct gic_place){0};
    if (madt)
        return find_in_acpi(madt, place);
    return device_tree() ? find_in_device_tree(device_tree(), place) : ERR_NO_DEVICE;
}
