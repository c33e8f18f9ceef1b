/* Finds PCI devices and starts their drivers. Buses keep the numbers that the firmware gave them.
 *
 * Every device's interrupt pin is masked before the first driver starts, so that a device without
 * a driver cannot hold a line that it shares. */
#include <stdio.h>
#include <stdlib.h>

#include "drivers/bus/pci_host.h"
#include "kernel/arch/io.h"
#include "lib/env.h"

#define SLOT_COUNT     32
#define FUNCTION_COUNT 8
#define PIN_COUNT      4

enum {
    HEADER_KIND = 0x7f,
    HEADER_BRIDGE = 0x01,
    HEADER_MULTI_FUNCTION = 0x80
};
enum {
    STATUS_HAS_CAPABILITIES = 0x10,
    FIRST_CAPABILITY = 0x40,
    CAPABILITIES_MAX = 48
};
enum {
    CAPABILITY_MSI = 0x05,
    MSI_ON = 0x0001,
    CAPABILITY_MSI_X = 0x11,
    MSI_X_ON = 0x8000
};

TABLE(pci_drivers, struct pci_driver);

static struct pci_host *hosts;
static struct pci_device *devices; /* in the order found */
static struct pci_device **devices_end = &devices;

enum status pci_add_host(const struct pci_host *host)
{
    struct pci_host **end = &hosts;

    while (*end)
        end = &(*end)->next;
    *end = malloc(sizeof **end);
    if (!*end)
        return ERR_NO_MEMORY;
    **end = *host;
    (*end)->next = NULL;
    return OK;
}

void pci_change_command(const struct pci_device *device, uint16_t clear, uint16_t set)
{
    uint16_t old = pci_read(device->address, PCI_COMMAND, 2);
    uint16_t new = (old & ~clear) | set;

    if (new != old)
        pci_write(device->address, PCI_COMMAND, 2, new);
}

void pci_allow_dma(const struct pci_device *device, bool allow)
{
    pci_change_command(device, PCI_DMA, allow ? PCI_DMA : 0);
    for (device = device->bridge; device && allow; device = device->bridge)
        pci_change_command(device, 0, PCI_DMA);
}

unsigned pci_next_capability(const struct pci_device *device, uint8_t kind, unsigned offset)
{
    if (!(pci_read(device->address, PCI_STATUS, 2) & STATUS_HAS_CAPABILITIES))
        return 0;

    for (int i = 0; i < CAPABILITIES_MAX; i++) {
        offset = pci_read(device->address, offset ? offset + 1 : PCI_CAPABILITIES, 1) & ~3U;
        if (offset < FIRST_CAPABILITY)
            break;
        if (pci_read(device->address, offset, 1) == kind)
            return offset;
    }
    return 0;
}

/* Where the firmware is silent on a bus, its bridge turns the pin by the number of the slot. */
struct irq pci_irq(const struct pci_device *device)
{
    unsigned pin = pci_read(device->address, PCI_PIN, 1) - 1;
    struct irq irq = {0};

    if (pin >= PIN_COUNT || !device->host->route)
        return irq;
    for (; device && !irq.known; device = device->bridge) {
        irq = device->host->route(device, pin);
        pin = (pin + device->address.slot) % PIN_COUNT;
    }
    return irq;
}

static void turn_off_messages(const struct pci_device *device, uint8_t kind, uint16_t on)
{
    unsigned offset = pci_next_capability(device, kind, 0);
    uint16_t control = offset ? pci_read(device->address, offset + 2, 2) : 0;

    if (control & on)
        pci_write(device->address, offset + 2, 2, control & ~on);
}

void pci_allow_interrupt(const struct pci_device *device)
{
    turn_off_messages(device, CAPABILITY_MSI, MSI_ON);
    turn_off_messages(device, CAPABILITY_MSI_X, MSI_X_ON);
    pci_change_command(device, PCI_MASK_INTX, 0);
}

/* Returns the function's header type, or 0 if there is no such function. */
static uint8_t add_function(const struct pci_host *host, struct pci_device *bridge,
                            struct pci_address address)
{
    uint32_t id = pci_read(address, PCI_ID, 4);
    uint16_t vendor = id;
    if (vendor == 0 || vendor == UINT16_MAX)
        return 0;

    uint8_t header = pci_read(address, PCI_HEADER, 1);
    struct pci_device *device = malloc(sizeof *device);
    if (!device) {
        report("PCI device left out: %s", status_text(ERR_NO_MEMORY));
        return header;
    }
    *device = (struct pci_device){
        .address = address,
        .vendor = vendor,
        .product = id >> 16,
        .class = pci_read(address, PCI_CLASS, 4) >> 8,
        .host = host,
        .bridge = bridge,
        .is_bridge = (header & HEADER_KIND) == HEADER_BRIDGE,
    };
    snprintf(device->name, sizeof device->name, "%x:%02x:%02x.%x", address.segment, address.bus,
             address.slot % SLOT_COUNT, address.function % FUNCTION_COUNT);
    pci_change_command(device, 0, PCI_MASK_INTX);
    *devices_end = device;
    devices_end = &device->next;
    return header;
}

static void scan_bus(const struct pci_host *host, struct pci_device *bridge, uint8_t bus)
{
    /* Wrong tables or bridges may lead to a bus twice. */
    for (const struct pci_device *known = devices; known; known = known->next)
        if (known->address.segment == host->segment && known->address.bus == bus)
            return;

    for (unsigned slot = 0; slot < SLOT_COUNT; slot++) {
        struct pci_address address = {host->segment, bus, slot, 0};

        if (add_function(host, bridge, address) & HEADER_MULTI_FUNCTION)
            while (++address.function < FUNCTION_COUNT)
                add_function(host, bridge, address);
    }
}

static void scan_behind(struct pci_device *bridge)
{
    uint8_t bus = pci_read(bridge->address, PCI_SECONDARY_BUS, 1);

    if (bus > bridge->address.bus)
        scan_bus(bridge->host, bridge, bus);
    else
        report("PCI bridge %s is not used: the firmware gave it no bus", bridge->name);
}

static void start_device(struct pci_device *device)
{
    const struct pci_driver *driver = TABLE_FIRST(pci_drivers);

    while (driver < TABLE_END(pci_drivers) && !driver->matches(device))
        driver++;
    if (driver == TABLE_END(pci_drivers))
        return;

    enum status status = pci_enable_bars(device, devices);
    if (status == OK)
        status = driver->start(device);
    if (status != OK) {
        pci_change_command(device, PCI_DMA, PCI_MASK_INTX);
        report("PCI device %s not started: %s", device->name, status_text(status));
    }
}

void pci_start(void)
{
    /* Every PC has a bus 0, whatever its tables say. Its devices then have to be polled. */
    static const struct pci_host undescribed;

    if (!hosts && arch_has_ports)
        scan_bus(&undescribed, NULL, 0);
    for (const struct pci_host *host = hosts; host; host = host->next)
        scan_bus(host, NULL, host->first_bus);

    /* The list grows at its end meanwhile. */
    for (struct pci_device *device = devices; device; device = device->next)
        if (device->is_bridge)
            scan_behind(device);

    for (struct pci_device *device = devices; device; device = device->next)
        start_device(device);
}
