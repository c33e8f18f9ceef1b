/* Physical memory and the kernel's view of it. malloc() and its kin are in <stdlib.h>.
 *
 * All RAM is mapped, writable and never executable, at DIRECT_MAP. What malloc() and pages_take()
 * return is physically contiguous; a task's stack is not. None of this is for interrupt handlers.
 */
#pragma once

#include "kernel/handover.h"

/* Zeroed, page-aligned and contiguous, or NULL. */
void *pages_take(size_t count);
void *pages_take_dirty(size_t count); /* not zeroed */
void pages_give(void *pages, size_t count);

/* Where a device finds this byte of kernel memory. */
uint64_t physical_address(const void *memory);

/* Maps device registers, uncached and for good. NULL if there is no room. */
volatile void *map_registers(uint64_t physical, size_t length);

/* Maps a firmware table for reading, for good. NULL if there is no room. */
const void *map_firmware(uint64_t physical, size_t length);

/* Whether the firmware's map calls this address RAM. */
bool is_ram(uint64_t physical);

/* Whether this address is in RAM that pages_take() manages. */
bool is_managed_ram(uint64_t physical);

/* In bytes. */
uint64_t memory_total(void);
uint64_t memory_free(void);

void memory_init(const struct handover *handover);

static inline void *direct_map(uint64_t physical)
{
    return (void *)(DIRECT_MAP + physical);
}
