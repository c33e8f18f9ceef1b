/* What AML may do to the machine: reach ports, configuration space, and memory that is not ours. */
#include <stdlib.h>

#include "drivers/bus/acpi.h"
#include "drivers/bus/pci.h"
#include "kernel/arch/io.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/memory.h"

#define PAGES_MAX  256 /* a mapping is for good, so a runaway method must not make many */
#define PORT_COUNT 0x10000

struct mapping {
    struct mapping *next;
    uint64_t page;
    volatile uint8_t *memory;
};

static struct mapping *mappings;

/* Firmware keeps its variables in RAM of its own, which is mapped already, and cached. */
static enum status map(uint64_t address, volatile uint8_t **memory)
{
    uint64_t page = round_down(address, PAGE_SIZE);
    struct mapping *mapping = mappings;
    size_t count = 0;

    if (is_managed_ram(address))
        return ERR_AREA;
    if (is_ram(address)) {
        *memory = direct_map(address);
        return OK;
    }

    for (; mapping && mapping->page != page; mapping = mapping->next)
        count++;
    if (!mapping) {
        volatile uint8_t *mapped = count < PAGES_MAX ? map_registers(page, PAGE_SIZE) : NULL;

        mapping = mapped ? malloc(sizeof *mapping) : NULL;
        if (!mapping)
            return ERR_NO_MEMORY;
        *mapping = (struct mapping){mappings, page, mapped};
        mappings = mapping;
    }
    *memory = mapping->memory + address % PAGE_SIZE;
    return OK;
}

static struct pci_address pci_function(uint64_t address)
{
    return (struct pci_address){
        .segment = address >> AML_PCI_SEGMENT,
        .bus = address >> AML_PCI_BUS,
        .slot = address >> AML_PCI_SLOT & 0x1f,
        .function = address >> AML_PCI_FUNCTION & 7,
    };
}

/* One access that the hardware can make. */
static enum status access_piece(enum aml_space space, uint64_t address, unsigned size, bool write,
                                uint32_t *value)
{
    volatile uint8_t *memory;

    if (space == AML_SPACE_MEMORY) {
        TRY(map(address, &memory));
        if (write)
            device_write(memory, size, *value);
        else
            *value = device_read(memory, size);
    } else if (space == AML_SPACE_PORTS) {
        if (!arch_has_ports || !range_fits(address, size, PORT_COUNT))
            return ERR_AREA;
        if (write)
            arch_port_write(address, size, *value);
        else
            *value = arch_port_read(address, size);
    } else if (write) {
        pci_write(pci_function(address), address % (1 << AML_PCI_FUNCTION), size, *value);
    } else {
        *value = pci_read(pci_function(address), address % (1 << AML_PCI_FUNCTION), size);
    }
    return OK;
}

/* 64 bits go in two halves, and what is not aligned goes by the byte. */
static enum status access(enum aml_space space, uint64_t address, unsigned size, bool write,
                          uint64_t *value)
{
    unsigned step = address % MIN(size, 4) == 0 ? MIN(size, 4) : 1;

    for (unsigned done = 0; done < size; done += step) {
        uint32_t piece = *value >> 8 * done;

        TRY(access_piece(space, address + done, step, write, &piece));
        *value |= (uint64_t)piece << 8 * done;
    }
    return OK;
}

static enum status read(enum aml_space space, uint64_t address, unsigned size, uint64_t *value)
{
    *value = 0;
    return access(space, address, size, false, value);
}

static enum status write(enum aml_space space, uint64_t address, unsigned size, uint64_t value)
{
    return access(space, address, size, true, &value);
}

/* Does not sleep, as that would let a second task into the interpreter. */
static void delay(uint64_t microseconds)
{
    clock_delay(microseconds * MICROSECOND);
}

const struct aml_host acpi_hardware = {.read = read, .write = write, .delay = delay};
