/* A PCI device's base address registers: their sizes, their places, and the CPU's view of them.
 *
 * The firmware's assignments stand. Sizing a BAR takes its device off the bus for a moment, so it
 * is done only for devices with a driver, and for the neighbours of one that needs a place. */
#include "drivers/bus/pci_host.h"
#include "kernel/arch/io.h"

#define BRIDGE_BAR_COUNT  2
#define BRIDGE_WINDOWS    3
#define CLASS_HOST_BRIDGE 0x0600
#define LOWEST_PC_PORT    0x1000 /* below these lie the PC's own devices */
#define LOWEST_PC_MEMORY  MIB

enum {
    BAR_PORTS = 0x1,
    BAR_KIND = 0x6,
    BAR_WIDE = 0x4,
    BAR_PREFETCHABLE = 0x8
};

/* Each is a base and a limit; those called HIGH hold their upper halves. */
enum {
    BRIDGE_PORTS = 0x1c, /* memory and prefetchable memory follow, a word each */
    BRIDGE_PREFETCH_HIGH = 0x28,
    BRIDGE_PORTS_HIGH = 0x30,
};

void pci_add_window(struct pci_host *host, struct pci_range range, uint64_t cpu_start)
{
    if (host->window_count < PCI_WINDOWS_MAX && range_fits(range.start, range.length, UINT64_MAX))
        host->windows[host->window_count++] = (struct pci_window){range, cpu_start};
}

/* Returns the bits that can be set, and gives the register's value. */
static uint32_t probe(const struct pci_device *device, unsigned bar, uint32_t *value)
{
    unsigned offset = PCI_BARS + 4 * bar;

    *value = pci_read(device->address, offset, 4);
    pci_write(device->address, offset, 4, UINT32_MAX);

    uint32_t settable = pci_read(device->address, offset, 4);
    pci_write(device->address, offset, 4, *value);
    return settable;
}

static struct pci_range size_bar(const struct pci_device *device, unsigned bar, bool may_be_wide)
{
    uint32_t low;
    uint32_t high = 0;
    uint64_t settable = probe(device, bar, &low);
    struct pci_range range = {.ports = low & BAR_PORTS};
    uint64_t flags = range.ports ? 0x3 : 0xf;

    range.prefetchable = !range.ports && (low & BAR_PREFETCHABLE);
    range.wide = !range.ports && (low & BAR_KIND) == BAR_WIDE && may_be_wide;
    if (range.wide)
        settable |= (uint64_t)probe(device, bar + 1, &high) << 32;
    settable &= ~flags;
    range.start = ((uint64_t)high << 32 | low) & ~flags;
    range.length = settable & -settable;
    return range;
}

static void size_bars(struct pci_device *device)
{
    unsigned count = device->is_bridge ? BRIDGE_BAR_COUNT : PCI_BAR_COUNT;

    /* Some host bridges stop decoding RAM too. */
    if (device->is_sized || device->class >> 8 == CLASS_HOST_BRIDGE)
        return;
    device->is_sized = true;

    bool were_on = interrupts_off(); /* the console may be this device, or behind it */
    uint16_t command = pci_read(device->address, PCI_COMMAND, 2);
    pci_change_command(device, PCI_DECODE_PORTS | PCI_DECODE_MEMORY, 0);
    for (unsigned bar = 0; bar < count; bar += device->bars[bar].wide ? 2 : 1)
        device->bars[bar] = size_bar(device, bar, bar + 1 < count);
    pci_change_command(device, 0, command);
    interrupts_restore(were_on);
}

/* What a bridge passes on: ports, memory, or prefetchable memory. */
static struct pci_range bridge_window(const struct pci_device *bridge, unsigned number)
{
    struct pci_address address = bridge->address;
    struct pci_range window = {.ports = number == 0, .prefetchable = number == 2};
    uint32_t bounds = pci_read(address, BRIDGE_PORTS + 4 * number, 4);
    uint64_t last;

    if (window.ports) {
        uint32_t high = pci_read(address, BRIDGE_PORTS_HIGH, 4);

        window.start = high << 16 | (bounds & 0xf0) << 8;
        last = (high & 0xffff0000) | (bounds & 0xf000) | 0xfff;
    } else {
        window.start = (bounds & 0xfff0) << 16;
        last = bounds | 0xfffff;
        if (window.prefetchable) {
            window.start |= (uint64_t)pci_read(address, BRIDGE_PREFETCH_HIGH, 4) << 32;
            last |= (uint64_t)pci_read(address, BRIDGE_PREFETCH_HIGH + 4, 4) << 32;
        }
    }
    window.length = last > window.start ? last - window.start + 1 : 0;
    return window;
}

static bool overlap(struct pci_range a, struct pci_range b)
{
    return a.ports == b.ports && a.length > 0 && b.length > 0 &&
           (a.start - b.start < b.length || b.start - a.start < a.length);
}

/* Finds something on the device's bus that already lies in `wanted`. */
static bool find_obstacle(const struct pci_device *device, struct pci_device *all,
                          struct pci_range wanted, struct pci_range *obstacle)
{
    for (struct pci_device *other = all; other; other = other->next) {
        if (other->host != device->host || other->bridge != device->bridge)
            continue;

        size_bars(other);
        for (unsigned i = 0; i < PCI_BAR_COUNT; i++) {
            *obstacle = other->bars[i];
            if (obstacle->start != 0 && overlap(*obstacle, wanted))
                return true;
        }
        for (unsigned i = 0; other->is_bridge && i < BRIDGE_WINDOWS; i++) {
            *obstacle = bridge_window(other, i);
            if (overlap(*obstacle, wanted))
                return true;
        }
    }
    return false;
}

/* The highest free place in the window, or 0. Firmware fills windows from below. */
static uint64_t find_place(const struct pci_device *device, struct pci_device *all,
                           struct pci_range bar, struct pci_range window)
{
    uint64_t reach = bar.ports ? 1UL << 16 : bar.wide ? UINT64_MAX : 1UL << 32;
    uint64_t lowest = !arch_has_ports ? 1 : bar.ports ? LOWEST_PC_PORT : LOWEST_PC_MEMORY;
    uint64_t end = MIN(window.start + window.length, reach);
    struct pci_range obstacle;

    if (window.ports != bar.ports || (window.prefetchable && !bar.prefetchable))
        return 0;
    for (; end >= bar.length; end = obstacle.start) {
        bar.start = round_down(end - bar.length, bar.length);
        if (bar.start < MAX(window.start, lowest))
            break;
        if (!find_obstacle(device, all, bar, &obstacle))
            return bar.start;
        if (obstacle.start >= end)
            break;
    }
    return 0;
}

static enum status assign(struct pci_device *device, struct pci_device *all, unsigned number)
{
    struct pci_range *bar = &device->bars[number];
    size_t windows = device->bridge ? BRIDGE_WINDOWS : device->host->window_count;

    for (size_t i = 0; i < windows && bar->start == 0; i++) {
        struct pci_range window =
            device->bridge ? bridge_window(device->bridge, i) : device->host->windows[i].range;

        bar->start = find_place(device, all, *bar, window);
    }
    if (bar->start == 0)
        return ERR_ADDRESS_SPACE;

    pci_change_command(device, bar->ports ? PCI_DECODE_PORTS : PCI_DECODE_MEMORY, 0);
    pci_write(device->address, PCI_BARS + 4 * number, 4, bar->start);
    if (bar->wide)
        pci_write(device->address, PCI_BARS + 4 * number + 4, 4, bar->start >> 32);
    return OK;
}

/* Ports and memory are each decoded only if all their BARs have a place. A driver may well do with
 * one kind: a transitional virtio device on a board with no I/O window, say. */
enum status pci_enable_bars(struct pci_device *device, struct pci_device *all)
{
    uint16_t wanted = 0;
    uint16_t unplaced = 0;

    size_bars(device);
    for (unsigned i = 0; i < PCI_BAR_COUNT; i++) {
        const struct pci_range *bar = &device->bars[i];
        uint16_t decode = bar->ports ? PCI_DECODE_PORTS : PCI_DECODE_MEMORY;

        if (bar->length == 0)
            continue;
        wanted |= decode;
        if (bar->start == 0 && assign(device, all, i) != OK)
            unplaced |= decode;
    }
    if (unplaced != 0 && unplaced == wanted)
        return ERR_ADDRESS_SPACE;

    pci_change_command(device, unplaced, wanted & ~unplaced);
    for (const struct pci_device *bridge = device->bridge; bridge; bridge = bridge->bridge)
        pci_change_command(bridge, 0, wanted & ~unplaced);
    return OK;
}

struct region pci_region(const struct pci_device *device, unsigned number)
{
    if (number >= PCI_BAR_COUNT)
        return (struct region){0};

    struct pci_range bar = device->bars[number];
    uint16_t decode = bar.ports ? PCI_DECODE_PORTS : PCI_DECODE_MEMORY;
    if (bar.length == 0 || !(pci_read(device->address, PCI_COMMAND, 2) & decode))
        return (struct region){0};

    for (size_t i = 0; i < device->host->window_count; i++) {
        const struct pci_window *window = &device->host->windows[i];
        uint64_t offset = bar.start - window->range.start;

        if (window->range.ports == bar.ports &&
            range_fits(offset, bar.length, window->range.length))
            return (struct region){bar.ports && arch_has_ports, window->cpu_start + offset,
                                   bar.length};
    }
    /* A PC translates no addresses, and its tables often leave windows out. */
    return arch_has_ports ? (struct region){bar.ports, bar.start, bar.length} : (struct region){0};
}
