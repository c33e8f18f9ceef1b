/* PCI host bridges in ACPI: configuration space from MCFG, windows from _CRS, pins from _PRT. */
#include "drivers/bus/acpi.h"
#include "drivers/bus/pci_host.h"
#include "drivers/bus/platform.h"
#include "kernel/arch/io.h"
#include "kernel/sir/firmware.h"
#include "lib/env.h"

#define BRIDGES_MAX 16 /* between a device and its host */

enum {
    MCFG_ENTRIES = 44,
    ENTRY_SEGMENT = 8,
    ENTRY_FIRST = 10,
    ENTRY_LAST = 11,
    ENTRY_SIZE = 16
};

void acpi_add_ecams(void)
{
    const struct acpi_header *mcfg = acpi_table("MCFG", 0);

    for (size_t at = MCFG_ENTRIES; mcfg && at + ENTRY_SIZE <= mcfg->length; at += ENTRY_SIZE) {
        uint8_t first_bus = acpi_field(mcfg, at + ENTRY_FIRST, 1);
        uint64_t bus_zero = acpi_field(mcfg, at, 8);
        enum status status = pci_add_ecam(acpi_field(mcfg, at + ENTRY_SEGMENT, 2), first_bus,
                                          acpi_field(mcfg, at + ENTRY_LAST, 1),
                                          bus_zero + first_bus * PCI_BUS_SPACE);

        if (status != OK)
            report("ACPI MCFG entry left out: %s", status_text(status));
    }
}

/* The node of the bridge that leads to the device's bus, or NULL. */
static struct aml_node *bus_node(const struct pci_device *device, unsigned bridges)
{
    const struct pci_device *bridge = device->bridge;
    if (!bridge)
        return device->host->acpi;

    struct aml_node *above = bridges < BRIDGES_MAX ? bus_node(bridge, bridges + 1) : NULL;
    if (!above)
        return NULL;
    return aml_pci_child(acpi_namespace(), above, bridge->address.slot, bridge->address.function);
}

static struct irq route(const struct pci_device *device, unsigned pin)
{
    /* A _PRT may build its table anew on each call, and neighbours ask one after another. */
    static struct aml_node *routed_bus;
    static struct aml_value routes;
    struct aml *aml = acpi_namespace();
    struct aml_node *bus = bus_node(device, 0);
    struct aml_resource interrupt;

    if (!bus || (bus != routed_bus && aml_evaluate(aml, bus, "_PRT", NULL, 0, &routes) != OK))
        return (struct irq){0};
    routed_bus = bus;

    if (aml_pci_route(aml, routes, device->address.slot, pin, &interrupt) != OK)
        return (struct irq){0};
    interrupt.active_low &= arch_has_ports; /* a GIC has no polarity; the board inverts */
    return acpi_irq(&interrupt);
}

static void add_resource(struct pci_host *host, const struct aml_resource *resource)
{
    struct pci_range range = {
        .ports = resource->kind == RESOURCE_PORTS,
        .prefetchable = resource->prefetchable,
        .start = resource->start,
        .length = resource->length,
    };

    if (resource->kind == RESOURCE_BUSES)
        host->first_bus = resource->start;
    else if (resource->may_be_window)
        pci_add_window(host, range, resource->start + resource->translation);
}

static enum status host_start(const struct platform_device *device)
{
    struct aml *aml = acpi_namespace();
    struct aml_value template;
    struct aml_resource resource;
    size_t offset = 0;

    if (!device->acpi)
        return ERR_UNSUPPORTED;

    struct pci_host host = {
        .segment = aml_number(aml, device->acpi, "_SEG", 0),
        .first_bus = aml_number(aml, device->acpi, "_BBN", 0),
        .route = route,
        .acpi = device->acpi,
    };
    if (aml_evaluate(aml, device->acpi, "_CRS", NULL, 0, &template) == OK)
        while (aml_next_resource(template, &offset, &resource) == OK)
            add_resource(&host, &resource);
    return pci_add_host(&host);
}

PLATFORM_DRIVER(acpi_pci) = {.ids = {"PNP0A03", "PNP0A08"}, .start = host_start};
