/* PCI, as the firmware describes it, and what the bus's own files share. */
#pragma once

#include "drivers/bus/pci.h"

#define PCI_WINDOWS_MAX 24
#define PCI_BUS_SPACE   MIB /* of ECAM */

enum {
    PCI_ID = 0x00,
    PCI_COMMAND = 0x04,
    PCI_STATUS = 0x06,
    PCI_CLASS = 0x08,
    PCI_HEADER = 0x0e,
    PCI_BARS = 0x10,
    PCI_SECONDARY_BUS = 0x19,
    PCI_CAPABILITIES = 0x34,
    PCI_PIN = 0x3d,
};

enum {
    PCI_DECODE_PORTS = 0x1,
    PCI_DECODE_MEMORY = 0x2,
    PCI_DMA = 0x4,
    PCI_MASK_INTX = 0x400
};

/* Addresses that a host bridge passes on to its bus. */
struct pci_window {
    struct pci_range range;
    uint64_t cpu_start;
};

struct pci_host {
    struct pci_host *next;
    uint16_t segment;
    uint8_t first_bus;
    size_t window_count;
    struct pci_window windows[PCI_WINDOWS_MAX];
    /* Optional. Where a pin, 0 for INTA, leads; unknown if the firmware is silent on this bus. */
    struct irq (*route)(const struct pci_device *device, unsigned pin);
    struct aml_node *acpi;
    int tree_node;
};

/* Announces memory-mapped configuration space. `first_bus` begins at `physical`. Buses that no
 * call covers are reached through the PC's configuration ports, where there are any. */
enum status pci_add_ecam(uint16_t segment, uint8_t first_bus, uint8_t last_bus, uint64_t physical);

/* Keeps a copy of the host, for pci_start(). */
enum status pci_add_host(const struct pci_host *host);
void pci_add_window(struct pci_host *host, struct pci_range range, uint64_t cpu_start);

/* Finds the devices behind every host, and starts their drivers. */
void pci_start(void);

void pci_change_command(const struct pci_device *device, uint16_t clear, uint16_t set);

/* Gives the device's BARs addresses where they have none, avoiding the others', and decodes them.
 */
enum status pci_enable_bars(struct pci_device *device, struct pci_device *all);
