/* PCI's configuration space: memory-mapped (ECAM), or through the PC's two ports. */
#include <stdlib.h>

#include "drivers/bus/pci_host.h"
#include "kernel/arch/io.h"
#include "kernel/rex/memory.h"

#define ADDRESS_PORT        0xcf8
#define DATA_PORT           0xcfc
#define ADDRESS_ENABLE      0x80000000U
#define SPACE_THROUGH_PORTS 256
#define FUNCTION_SPACE      4096

struct ecam {
    struct ecam *next;
    uint16_t segment;
    uint8_t first_bus;
    uint8_t last_bus;
    uint64_t physical;
    volatile uint8_t *buses[]; /* each is mapped when it is first used */
};

static struct ecam *ecams;

enum status pci_add_ecam(uint16_t segment, uint8_t first_bus, uint8_t last_bus, uint64_t physical)
{
    if (last_bus < first_bus || physical == 0 || physical % PCI_BUS_SPACE || is_ram(physical))
        return ERR_AREA;

    struct ecam *ecam = calloc(1, sizeof *ecam + (last_bus - first_bus + 1) * sizeof(void *));
    if (!ecam)
        return ERR_NO_MEMORY;
    *ecam = (struct ecam){ecams, segment, first_bus, last_bus, physical};
    ecams = ecam;
    return OK;
}

static volatile uint8_t *mapped(struct pci_address address, unsigned offset)
{
    for (struct ecam *ecam = ecams; ecam; ecam = ecam->next) {
        if (ecam->segment != address.segment || address.bus < ecam->first_bus ||
            address.bus > ecam->last_bus)
            continue;

        size_t index = address.bus - ecam->first_bus;
        volatile uint8_t **bus = &ecam->buses[index];
        if (!*bus)
            *bus = map_registers(ecam->physical + index * PCI_BUS_SPACE, PCI_BUS_SPACE);
        if (*bus)
            return *bus + (address.slot * 8 + address.function) * FUNCTION_SPACE + offset;
    }
    return NULL;
}

/* No interrupt handler uses configuration space, so nothing comes between this and the data. */
static bool select_by_port(struct pci_address address, unsigned offset)
{
    if (!arch_has_ports || address.segment != 0 || offset >= SPACE_THROUGH_PORTS)
        return false;

    uint32_t place = address.bus << 16 | address.slot << 11 | address.function << 8;
    arch_port_write(ADDRESS_PORT, 4, ADDRESS_ENABLE | place | (offset & ~3U));
    return true;
}

uint32_t pci_read(struct pci_address address, unsigned offset, unsigned size)
{
    ASSERT(offset < FUNCTION_SPACE && offset % size == 0);

    volatile uint8_t *place = mapped(address, offset);
    if (place)
        return device_read(place, size);
    if (select_by_port(address, offset))
        return arch_port_read(DATA_PORT + offset % 4, size);
    return UINT32_MAX >> (32 - 8 * size);
}

void pci_write(struct pci_address address, unsigned offset, unsigned size, uint32_t value)
{
    ASSERT(offset < FUNCTION_SPACE && offset % size == 0);

    volatile uint8_t *place = mapped(address, offset);
    if (place)
        device_write(place, size, value);
    else if (select_by_port(address, offset))
        arch_port_write(DATA_PORT + offset % 4, size, value);
    arch_barrier();
}
