/* A PCI host bridge in the device tree, with plain memory-mapped configuration space. */
#include <libfdt.h>

#include "drivers/bus/pci_host.h"
#include "drivers/bus/platform.h"
#include "drivers/bus/tree.h"
#include "kernel/sir/firmware.h"

#define ADDRESS_CELLS 3 /* of PCI: flags, then 64 bits */
#define SIZE_CELLS    2
#define KEY_CELLS     (ADDRESS_CELLS + 1) /* of interrupt-map: an address and a pin */
#define CELLS_MAX     4

enum {
    SPACE_MASK = 0x03000000,
    SPACE_PORTS = 0x01000000,
    SPACE_PREFETCHABLE = 0x40000000
};

/* Gives the number of cells in `count`: 0 if the property is absent. */
static const fdt32_t *cells_of(int node, const char *property, size_t *count)
{
    int length;
    const fdt32_t *cells = fdt_getprop(device_tree(), node, property, &length);

    *count = cells ? length / sizeof *cells : 0;
    return cells;
}

static bool key_matches(int node, const fdt32_t *entry, const uint32_t key[KEY_CELLS])
{
    size_t count;
    const fdt32_t *mask = cells_of(node, "interrupt-map-mask", &count);

    for (size_t i = 0; i < KEY_CELLS; i++)
        if ((fdt32_to_cpu(entry[i]) ^ key[i]) & (i < count ? fdt32_to_cpu(mask[i]) : UINT32_MAX))
            return false;
    return true;
}

/* Each entry is a key, a controller, an address at that controller, and the interrupt. */
static struct irq route(const struct pci_device *device, unsigned pin)
{
    struct pci_address at = device->address;
    const uint32_t key[KEY_CELLS] = {at.bus << 16 | at.slot << 11 | at.function << 8, 0, 0,
                                     pin + 1};
    int node = device->host->tree_node;
    size_t left;
    const fdt32_t *entry = cells_of(node, "interrupt-map", &left);
    uint32_t known_handle = 0;
    int controller = -FDT_ERR_NOTFOUND;

    while (!device->bridge && left > KEY_CELLS) {
        uint32_t handle = fdt32_to_cpu(entry[KEY_CELLS]);

        if (handle != known_handle) /* the search reads the whole tree */
            controller = fdt_node_offset_by_phandle(device_tree(), handle);
        known_handle = handle;

        size_t first = KEY_CELLS + 1 + (size_t)tree_number(controller, "#address-cells", 0);
        size_t count = tree_number(controller, "#interrupt-cells", 0);
        if (count == 0 || count > CELLS_MAX || first + count > left)
            break;
        if (key_matches(node, entry, key))
            return tree_irq(controller, entry + first, count);
        entry += first + count;
        left -= first + count;
    }
    return (struct irq){0};
}

/* `offset` is what the buses above add to an address of the host's parent. */
static void read_windows(struct pci_host *host, int parent_cells, uint64_t offset)
{
    size_t size = ADDRESS_CELLS + parent_cells + SIZE_CELLS;
    size_t left;
    const fdt32_t *entry = cells_of(host->tree_node, "ranges", &left);

    for (; left >= size; left -= size, entry += size) {
        uint32_t flags = fdt32_to_cpu(entry[0]);
        struct pci_range range = {
            .ports = (flags & SPACE_MASK) == SPACE_PORTS,
            .prefetchable = flags & SPACE_PREFETCHABLE,
            .start = device_tree_cells(entry + 1, 2),
            .length = device_tree_cells(entry + size - SIZE_CELLS, SIZE_CELLS),
        };
        uint64_t cpu_start = device_tree_cells(entry + ADDRESS_CELLS, parent_cells) + offset;

        if (flags & SPACE_MASK)
            pci_add_window(host, range, cpu_start);
    }
}

static enum status host_start(const struct platform_device *device)
{
    static uint16_t segments; /* a tree's hosts each have their own */
    int node = device->tree_node;
    int parent_cells = fdt_address_cells(device_tree(), fdt_parent_offset(device_tree(), node));
    size_t count;
    const fdt32_t *buses = cells_of(node, "bus-range", &count);
    uint8_t first_bus = count == 2 ? fdt32_to_cpu(buses[0]) : 0;
    uint8_t last_bus = count == 2 ? fdt32_to_cpu(buses[1]) : UINT8_MAX;
    uint64_t room = device->region.length / PCI_BUS_SPACE;
    const fdt32_t *reg = cells_of(node, "reg", &count);

    if (parent_cells < 1 || parent_cells > 2 || count < (size_t)parent_cells || room == 0)
        return ERR_DAMAGED;

    struct pci_host host = {
        .segment = segments++,
        .first_bus = first_bus,
        .route = route,
        .tree_node = node,
    };
    TRY(pci_add_ecam(host.segment, first_bus, MIN(last_bus, first_bus + room - 1),
                     device->region.start));
    read_windows(&host, parent_cells, device->region.start - device_tree_cells(reg, parent_cells));
    return pci_add_host(&host);
}

PLATFORM_DRIVER(tree_pci) = {.ids = {"pci-host-ecam-generic"}, .start = host_start};
