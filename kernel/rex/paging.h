/* Four-level page tables with 4 KiB pages, for both architectures and for the boot stage too.
 *
 * Tables are named by their physical addresses. No mapping is both writable and executable. These
 * functions change tables only; the caller tells the CPU. */
#pragma once

#include "kernel/arch/arch.h"
#include "lib/elf.h"

/* Maps whole pages that are not mapped yet. After a failure, some of them may be. */
enum status paging_map(uint64_t root, uint64_t address, uint64_t physical, uint64_t length,
                       unsigned access);

/* Where an address leads, and with which rights. False if nowhere. */
bool paging_find(uint64_t root, uint64_t address, uint64_t *physical, unsigned *access);

/* The entry for an address at a level, 0 for the smallest pages. The tables above must exist. */
uint64_t *paging_entry(uint64_t root, uint64_t address, int level);

/* Removes one 4 KiB page and returns it, or 0 if there was none. */
uint64_t paging_unmap(uint64_t root, uint64_t address);

/* Finds the first mapped page at or above *address in the lower half. */
bool paging_next(uint64_t root, uint64_t *address);

/* Gives every page and table of the lower half to `release`, and then the root. */
void paging_destroy(uint64_t root, void (*release)(uint64_t page));

static inline unsigned segment_access(const struct elf_segment *segment)
{
    return (segment->flags & ELF_WRITE ? PAGE_WRITE : 0) |
           (segment->flags & ELF_EXECUTE ? PAGE_EXECUTE : 0);
}

/* The kernel and the boot stage each supply these: a zeroed page or 0, and a way to reach one. */
uint64_t paging_new_table(void);
uint64_t *paging_table(uint64_t table);
