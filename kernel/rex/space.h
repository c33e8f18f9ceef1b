/* Address spaces: the kernel's, and those of programs, which see the kernel's as well.
 * A space is named by the physical address of its top page table. */
#pragma once

#include "kernel/arch/arch.h"

#define KERNEL_STACK_SIZE (32 * KIB)

void space_init(const struct handover *handover);
uint64_t space_of_kernel(void);

/* A kernel stack with an unmapped page below it. Named by its top; NULL if there is no memory. */
void *stack_new(void);
void stack_free(void *top);

/* Whether the kernel can read this byte without a fault. */
bool kernel_can_read(uint64_t address);

/* Leaves whole pages of loaded code readable, but no longer fit to run. */
void kernel_code_revoke(uint64_t address, uint64_t size);

/* 0 if there is no memory. */
uint64_t space_new(void);
void space_free(uint64_t space);
void space_enter(uint64_t space);

/* Adds a zeroed page for a program, and gives the kernel's view of it. */
enum status space_add_page(uint64_t space, uint64_t address, unsigned access, void **page);

/* False if there was no such page. */
bool space_drop_page(uint64_t space, uint64_t address);

/* Whether the program itself may read, or with PAGE_WRITE write, every byte of an area. */
bool space_allows(uint64_t space, uint64_t address, uint64_t length, unsigned access);
