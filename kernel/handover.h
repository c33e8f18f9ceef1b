/* What the boot stage hands to the kernel, and the address map that both rely on.
 *
 * The kernel is entered at its ELF entry with interrupts off, on page tables that map its segments
 * and all RAM, with the address of this structure as its argument. A kernel can be replaced
 * without the boot stage, so fields are only ever added at the end, with a new version. */
#pragma once

#include "lib/base.h"

#define PAGE_SIZE 4096UL

#define USER_END    0x00007ffffffff000UL
#define DIRECT_MAP  0xffff800000000000UL /* physical address 0 */
#define KERNEL_MAPS 0xffffff8000000000UL /* stacks and device registers */
#define KERNEL_BASE 0xffffffff80000000UL

#define HANDOVER_VERSION 1

enum memory_kind {
    MEMORY_FREE,
    MEMORY_KEPT, /* RAM that the firmware keeps, or that holds what is handed over */
};

struct memory_range {
    uint64_t start;
    uint64_t pages;
    uint64_t kind; /* enum memory_kind */
};

struct frame_buffer {
    uint64_t address; /* 0 if there is no screen */
    uint32_t width;
    uint32_t height;
    uint32_t pixels_per_line;
    uint32_t red_mask; /* within a 32-bit pixel */
    uint32_t green_mask;
    uint32_t blue_mask;
};

/* Addresses are physical; 0 stands for "none". */
struct handover {
    uint64_t version;
    uint64_t page_table;
    uint64_t memory_map; /* struct memory_range[], ascending */
    uint64_t memory_ranges;
    uint64_t acpi; /* the RSDP */
    uint64_t device_tree;
    struct frame_buffer screen;
    uint64_t unit_id;     /* of the system unit */
    uint64_t kernel_file; /* the whole ELF file, for its symbols */
    uint64_t kernel_length;
    uint64_t config; /* REXOS.CFG as it is on the card */
    uint64_t config_length;
    uint64_t start_ticks;      /* the CPU's counter when the boot stage began */
    uint64_t ticks_per_second; /* only an estimate on x86-64 */
    uint64_t time_of_day;      /* milliseconds since 1970 */
    uint8_t entropy[32];       /* zeros if the firmware has no source */
};
