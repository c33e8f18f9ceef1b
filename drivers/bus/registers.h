/* A device's registers, whether they are I/O ports or memory. */
#pragma once

#include "lib/base.h"

/* A run of addresses, as the CPU sees them. */
struct region {
    bool ports; /* else memory */
    uint64_t start;
    uint64_t length; /* 0 if there is no such region */
};

struct registers {
    struct region region;
    volatile uint8_t *memory; /* NULL for ports */
    uint8_t stride;           /* bytes from one register to the next */
    uint8_t width;            /* bytes in an access: 1, 2 or 4 */
};

/* Makes a region accessible for good. Firmware may describe one device twice, so a second claim
 * to the same address gives ERR_BUSY. */
enum status registers_claim(struct registers *registers, struct region region, unsigned stride,
                            unsigned width);

uint32_t register_read(const struct registers *registers, unsigned number);
void register_write(const struct registers *registers, unsigned number, uint32_t value);

/* Spins until the bits under `mask` read as `value`, for at most `nanoseconds`. */
bool register_await(const struct registers *registers, unsigned number, uint32_t mask,
                    uint32_t value, uint64_t nanoseconds);

/* One access of 1, 2 or 4 bytes to mapped device memory. */
uint32_t device_read(const volatile void *address, unsigned size);
void device_write(volatile void *address, unsigned size, uint32_t value);

/* For messages: "%s %lx", region_kind(region), region.start. */
static inline const char *region_kind(struct region region)
{
    return region.ports ? "port" : "address";
}
