/* Power-off and reset through Arm's Power State Coordination Interface. */
#include <libfdt.h>

#include "kernel/arch/arch.h"
#include "kernel/sir/firmware.h"

#define PSCI_SYSTEM_OFF   0x84000008
#define PSCI_SYSTEM_RESET 0x84000009
#define FADT_ARM_FLAGS    129

/* The flags of the FADT. */
enum {
    HAS_PSCI = 1,
    BY_HYPERVISOR = 2,
};

static unsigned psci_flags(void)
{
    const struct acpi_header *fadt = acpi_table("FACP", 0);
    const void *tree = device_tree();

    if (!tree)
        return fadt ? acpi_field(fadt, FADT_ARM_FLAGS, 2) : 0;

    int node = fdt_path_offset(tree, "/psci");

    if (fdt_stringlist_search(tree, node, "method", "hvc") >= 0)
        return HAS_PSCI | BY_HYPERVISOR;
    return fdt_stringlist_search(tree, node, "method", "smc") >= 0 ? HAS_PSCI : 0;
}

void arch_power_off(bool restart)
{
    unsigned flags = psci_flags();
    register uint64_t function __asm__("x0") = restart ? PSCI_SYSTEM_RESET : PSCI_SYSTEM_OFF;

    if (flags & HAS_PSCI && flags & BY_HYPERVISOR)
        __asm__ volatile("hvc #0" : "+r"(function) : : "x1", "x2", "x3", "memory");
    if (flags & HAS_PSCI && !(flags & BY_HYPERVISOR))
        __asm__ volatile("smc #0" : "+r"(function) : : "x1", "x2", "x3", "memory");
}
