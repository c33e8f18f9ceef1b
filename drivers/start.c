/* Finds the machine's devices. The order here numbers the serial lines: the console, then the
 * board's own, then those on PCI. */
#include "drivers/bus/pci_host.h"
#include "drivers/bus/platform.h"
#include "kernel/arch/io.h"
#include "kernel/port/line.h"
#include "kernel/sir/firmware.h"
#include "kernel/sir/sir.h"

/* Where every PC has its first serial port, if it has one. */
enum {
    COM1_PORT = 0x3f8,
    COM1_IRQ = 4
};

/* For a PC whose tables name no serial port, or cannot be read. Finding none is no failure. */
static void try_com1(void)
{
    struct platform_device com1 = {
        .region = {.ports = true, .start = COM1_PORT},
        .irq = {true, arch_isa_line(COM1_IRQ)},
    };

    platform_driver_for("PNP0501")->start(&com1);
}

void drivers_start(void)
{
    if (acpi_table("FACP", 0)) {
        acpi_start_console();
        acpi_start_devices();
    } else if (device_tree()) {
        tree_start_console();
        tree_start_devices();
    }
    if (arch_has_ports && !line_get(0))
        try_com1();
    pci_start();
}
