/* Operation regions: the way from a field to the hardware. */
#include "drivers/bus/aml/internal.h"

#define PCI_SECONDARY_BUS 0x19
#define PCI_CONFIG_SIZE   4096
#define PCI_BUS_MASK      (0xffUL << AML_PCI_BUS)
#define PCI_SEGMENT_MASK  (0xffffUL << AML_PCI_SEGMENT)

/* An absent object counts as 0. */
static enum status number_below(struct aml *aml, struct aml_node *device, const char *name,
                                uint64_t *number)
{
    struct aml_node *node = aml_find(aml, device, name);
    struct frame frame = {.aml = aml, .returned = aml_integer(0)};

    if (node) {
        TRY(aml_descend(aml));
        TRY(aml_ascend(aml, aml_invoke(&frame, node)));
    }
    TRY(aml_to_integer(aml, &frame.returned));
    *number = frame.returned.integer;
    return OK;
}

/* Devices on PCI have an address in place of an ID. */
static bool is_host_bridge(struct aml *aml, struct aml_node *device)
{
    return aml_find(aml, device, "_HID") || device->parent->kind != NODE_DEVICE;
}

static enum status function_address(struct aml *aml, struct aml_node *device, uint64_t *address)
{
    uint64_t segment = 0;
    uint64_t bus = 0;
    uint64_t place = 0;

    if (is_host_bridge(aml, device)) {
        TRY(number_below(aml, device, "_SEG", &segment));
        TRY(number_below(aml, device, "_BBN", &bus));
        segment <<= AML_PCI_SEGMENT;
    } else {
        uint64_t bridge = 0;

        TRY(aml_descend(aml));
        TRY(aml_ascend(aml, function_address(aml, device->parent, &bridge)));
        segment = bridge;
        bus = bridge >> AML_PCI_BUS;
        if (!is_host_bridge(aml, device->parent))
            TRY(aml->host->read(AML_SPACE_PCI, bridge + PCI_SECONDARY_BUS, 1, &bus));
    }
    TRY(number_below(aml, device, "_ADR", &place));
    *address = (segment & PCI_SEGMENT_MASK) | (bus << AML_PCI_BUS & PCI_BUS_MASK) |
               (place >> 16 & 0x1f) << AML_PCI_SLOT | (place & 7) << AML_PCI_FUNCTION;
    return OK;
}

/* The function that a region belongs to: the nearest device above it that lies on PCI. */
static struct aml_node *function_of(struct aml *aml, struct aml_node *node)
{
    struct aml_node *outermost = NULL;

    for (; node; node = node->parent) {
        if (node->kind != NODE_DEVICE)
            continue;
        if (aml_find(aml, node, "_ADR"))
            return node;
        outermost = node;
    }
    return outermost;
}

enum status aml_access_region(struct aml *aml, struct aml_node *region, uint64_t offset,
                              unsigned size, bool write, uint64_t *value)
{
    enum aml_space space = region->region.space;
    uint64_t address = region->region.start + offset;

    if (space > AML_SPACE_PCI)
        return ERR_UNSUPPORTED;
    /* Boards declare regions that end in the middle of their last access. */
    if (offset >= region->region.length)
        return ERR_DAMAGED;

    if (space == AML_SPACE_PCI) {
        struct aml_node *device = function_of(aml, region);
        uint64_t function = 0;

        if (!device || !range_fits(address, size, PCI_CONFIG_SIZE))
            return ERR_DAMAGED;
        TRY(function_address(aml, device, &function));
        address += function;
    }
    if (write)
        return aml->host->write(space, address, size, *value);
    return aml->host->read(space, address, size, value);
}
