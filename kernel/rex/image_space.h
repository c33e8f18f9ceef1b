/* The kernel's addresses for code that is loaded at run time. They lie within reach of a direct
 * call to the kernel and back, on both architectures. Addresses and sizes are whole pages. */
#pragma once

#include "kernel/arch/arch.h"

#define IMAGES_START (KERNEL_BASE + 32 * MIB + PAGE_SIZE)
#define IMAGES_END   (KERNEL_BASE + 128 * MIB)

/* Adds writable pages of any content. After a failure, drop them. */
enum status image_pages_add(uint64_t address, uint64_t size);

/* Makes them read-only, through every address that leads to them, and with PAGE_EXECUTE fit to be
 * run. After a failure, drop them. */
enum status image_pages_seal(uint64_t address, uint64_t size, unsigned access);

/* Gives back those that there are, and the page tables that they needed. */
void image_pages_drop(uint64_t address, uint64_t size);
