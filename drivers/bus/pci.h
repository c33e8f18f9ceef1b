/* PCI, as a device's driver sees it. */
#pragma once

#include "drivers/bus/irq.h"
#include "drivers/bus/registers.h"
#include "kernel/rex/table.h"

#define PCI_BAR_COUNT 6
#define PCI_NAME_SIZE sizeof "ffff:ff:1f.7"

struct pci_address {
    uint16_t segment;
    uint8_t bus;
    uint8_t slot;
    uint8_t function;
};

/* Addresses as the bus sees them. */
struct pci_range {
    bool ports;
    bool prefetchable;
    bool wide; /* a BAR of 64 bits */
    uint64_t start;
    uint64_t length;
};

struct pci_device {
    struct pci_address address;
    char name[PCI_NAME_SIZE];
    uint16_t vendor;
    uint16_t product;
    uint32_t class; /* class, subclass and interface, a byte each */
    /* The rest is the bus's own. */
    struct pci_device *next;
    const struct pci_host *host;
    struct pci_device *bridge; /* NULL on the host's own bus */
    bool is_bridge;
    bool is_sized;
    struct pci_range bars[PCI_BAR_COUNT];
};

/* start() finds the device's BARs assigned and decoded, and its DMA as the firmware left it. */
struct pci_driver {
    bool (*matches)(const struct pci_device *device);
    enum status (*start)(struct pci_device *device);
};

#define PCI_DRIVER(entry) TABLE_ENTRY(pci_drivers, struct pci_driver, entry)

/* Configuration space, in aligned accesses of 1, 2 or 4 bytes. What is absent reads as all ones. */
uint32_t pci_read(struct pci_address address, unsigned offset, unsigned size);
void pci_write(struct pci_address address, unsigned offset, unsigned size, uint32_t value);

/* The offset of the next capability of this kind after the one at `offset`; 0 starts and ends. */
unsigned pci_next_capability(const struct pci_device *device, uint8_t kind, unsigned offset);

/* Where the CPU finds a BAR. The length is 0 if there is none. */
struct region pci_region(const struct pci_device *device, unsigned bar);

/* The line that the device's INTx pin leads to. The pin is masked until pci_allow_interrupt(). */
struct irq pci_irq(const struct pci_device *device);
void pci_allow_interrupt(const struct pci_device *device);

void pci_allow_dma(const struct pci_device *device, bool allow);
