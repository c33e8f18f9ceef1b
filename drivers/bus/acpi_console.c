/* The console that ACPI's Serial Port Console Redirection table (SPCR) names. */
#include "drivers/bus/platform.h"
#include "kernel/arch/io.h"
#include "kernel/sir/firmware.h"

/* Offsets in the table. */
enum {
    SPCR_INTERFACE = 36,
    SPCR_SPACE = 40,
    SPCR_REGISTER_BITS = 41,
    SPCR_ACCESS_SIZE = 43,
    SPCR_ADDRESS = 44,
    SPCR_INTERRUPT_KINDS = 52,
    SPCR_ISA_IRQ = 53,
    SPCR_GLOBAL_INTERRUPT = 54,
    SPCR_PCI_DEVICE = 64,
    SPCR_CLOCK = 76,
};

enum {
    SPACE_PORTS = 1,
    NOT_PCI = 0xffff
};
enum {
    KIND_8259 = 1 << 0,
    KIND_APIC = 1 << 1,
    KIND_GIC = 1 << 3
};

static const char *interface_id(unsigned interface)
{
    switch (interface) {
    case 0x00: /* 16550 */
    case 0x01: /* its subset for debugging */
    case 0x12: /* 16550, laid out as the address structure says */
        return "PNP0501";
    case 0x03:
        return "ARMH0011";
    case 0x0d:
    case 0x0e:
        return "arm,sbsa-uart";
    default:
        return "";
    }
}

static struct irq console_irq(const struct acpi_header *spcr)
{
    unsigned kinds = acpi_field(spcr, SPCR_INTERRUPT_KINDS, 1);
    uint32_t global = acpi_field(spcr, SPCR_GLOBAL_INTERRUPT, 4);
    unsigned isa = acpi_field(spcr, SPCR_ISA_IRQ, 1);

    if (kinds & KIND_GIC)
        return (struct irq){true, {.number = global, .level = true}};
    if (!arch_has_ports || acpi_field(spcr, SPCR_PCI_DEVICE, 2) != NOT_PCI)
        return (struct irq){0};
    if ((kinds & KIND_8259) && isa > 0 && isa < 16)
        return (struct irq){true, arch_isa_line(isa)};
    if ((kinds & KIND_APIC) && global > 0 && global < 16)
        return (struct irq){true, arch_isa_line(global)};
    return (struct irq){0};
}

void acpi_start_console(void)
{
    const struct acpi_header *spcr = acpi_table("SPCR", 0);
    if (!spcr)
        return;

    const struct platform_driver *driver =
        platform_driver_for(interface_id(acpi_field(spcr, SPCR_INTERFACE, 1)));
    struct platform_device device = {
        .region.ports = acpi_field(spcr, SPCR_SPACE, 1) == SPACE_PORTS,
        .region.start = acpi_field(spcr, SPCR_ADDRESS, 8),
        .irq = console_irq(spcr),
        .clock = acpi_field(spcr, SPCR_CLOCK, 4),
    };
    if (!driver || device.region.start == 0) /* an address of 0 turns redirection off */
        return;

    if (!device.region.ports) {
        unsigned access = acpi_field(spcr, SPCR_ACCESS_SIZE, 1);

        device.width = access >= 1 && access <= 3 ? 1 << (access - 1) : 1;
        device.stride = MAX(device.width, acpi_field(spcr, SPCR_REGISTER_BITS, 1) / 8);
    }
    platform_start(driver, &device, "SPCR");
}
