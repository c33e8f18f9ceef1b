/* Access to registers, and the record of which ones have a driver. */
#include "drivers/bus/registers.h"

#include <stdlib.h>

#include "kernel/arch/io.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/memory.h"

#define PORT_COUNT 0x10000

struct claim {
    struct claim *next;
    struct region region;
};

static struct claim *claims;

static bool is_claimed(struct region region)
{
    for (const struct claim *claim = claims; claim; claim = claim->next)
        if (claim->region.ports == region.ports && claim->region.start == region.start)
            return true;
    return false;
}

static bool is_usable(struct region region, unsigned stride, unsigned width)
{
    if ((width != 1 && width != 2 && width != 4) || stride < width || stride > UINT8_MAX)
        return false;
    if (region.start == 0 || region.start % width != 0 || region.length == 0)
        return false;
    if (region.ports)
        return arch_has_ports && range_fits(region.start, region.length, PORT_COUNT);
    return !is_ram(region.start);
}

enum status registers_claim(struct registers *registers, struct region region, unsigned stride,
                            unsigned width)
{
    if (!is_usable(region, stride, width))
        return ERR_AREA;
    if (is_claimed(region))
        return ERR_BUSY;

    *registers = (struct registers){.region = region, .stride = stride, .width = width};
    if (!region.ports) {
        registers->memory = map_registers(region.start, region.length);
        if (!registers->memory)
            return ERR_NO_MEMORY;
    }

    struct claim *claim = malloc(sizeof *claim);
    if (!claim)
        return ERR_NO_MEMORY;
    *claim = (struct claim){.next = claims, .region = region};
    claims = claim;
    return OK;
}

uint32_t device_read(const volatile void *address, unsigned size)
{
    if (size == 1)
        return *(const volatile uint8_t *)address;
    if (size == 2)
        return *(const volatile uint16_t *)address;
    return *(const volatile uint32_t *)address;
}

void device_write(volatile void *address, unsigned size, uint32_t value)
{
    if (size == 1)
        *(volatile uint8_t *)address = value;
    else if (size == 2)
        *(volatile uint16_t *)address = value;
    else
        *(volatile uint32_t *)address = value;
}

uint32_t register_read(const struct registers *registers, unsigned number)
{
    unsigned offset = number * registers->stride;

    if (registers->memory)
        return device_read(registers->memory + offset, registers->width);
    return arch_port_read(registers->region.start + offset, registers->width);
}

void register_write(const struct registers *registers, unsigned number, uint32_t value)
{
    unsigned offset = number * registers->stride;

    if (registers->memory)
        device_write(registers->memory + offset, registers->width, value);
    else
        arch_port_write(registers->region.start + offset, registers->width, value);
}

bool register_await(const struct registers *registers, unsigned number, uint32_t mask,
                    uint32_t value, uint64_t nanoseconds)
{
    uint64_t deadline = clock_now() + nanoseconds;

    while ((register_read(registers, number) & mask) != value)
        if (clock_now() > deadline)
            return false;
    return true;
}
