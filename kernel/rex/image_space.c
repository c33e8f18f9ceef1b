/* Pages for loaded code: see image_space.h.
 *
 * Each page has a twin in the direct map, which must not stay writable. So the large page around it
 * is split into small ones, and joined again once all of those are writable.
 *
 * AArch64 wants an entry broken, and gone from the TLB, before one of another size takes its place.
 * Those 2 MiB are then out of reach for a moment, and may hold the very table that is changed. So
 * the entry is written through a window, with interrupts off; code and stack lie elsewhere. */
#include "kernel/rex/image_space.h"

#include "kernel/rex/memory.h"
#include "kernel/rex/paging.h"
#include "kernel/rex/space.h"

#define ENTRIES    512
#define LARGE_PAGE (ENTRIES * PAGE_SIZE)
#define WINDOW     (IMAGES_START - PAGE_SIZE)

static uint64_t *entry_for(uint64_t address, int level)
{
    return paging_entry(space_of_kernel(), address, level);
}

/* Breaks before it makes. */
static void remap_page(uint64_t address, uint64_t physical, unsigned access)
{
    volatile uint64_t *entry = entry_for(address, 0);

    *entry = 0;
    arch_page_changed(address);
    *entry = pte_for_page(physical, access, false);
    arch_page_changed(address);
}

/* Replaces the entry for the 2 MiB that start at `address`. */
static void replace_large(uint64_t address, uint64_t value)
{
    uint64_t place = physical_address(entry_for(address, 1));
    volatile uint64_t *entry = (uint64_t *)(WINDOW + place % PAGE_SIZE);

    remap_page(WINDOW, round_down(place, PAGE_SIZE), PAGE_WRITE);

    bool were_on = interrupts_off();

    *entry = 0;
    for (uint64_t at = address; at < address + LARGE_PAGE; at += PAGE_SIZE)
        arch_page_changed(at);
    *entry = value;
    arch_page_changed(address);
    interrupts_restore(were_on);
}

static uint64_t small_twin(uint64_t large, size_t index)
{
    return pte_for_page(large + index * PAGE_SIZE, PAGE_WRITE, false);
}

static enum status protect_twin(uint64_t physical)
{
    uint64_t large = round_down(physical, LARGE_PAGE);

    if (!pte_is_table(*entry_for(DIRECT_MAP + large, 1))) {
        uint64_t *table = pages_take_dirty(1);

        if (!table)
            return ERR_NO_MEMORY;
        for (size_t i = 0; i < ENTRIES; i++)
            table[i] = small_twin(large, i);
        replace_large(DIRECT_MAP + large, pte_for_table(physical_address(table)));
    }
    remap_page(DIRECT_MAP + physical, physical, 0);
    return OK;
}

static void release_twin(uint64_t physical)
{
    uint64_t large = round_down(physical, LARGE_PAGE);
    uint64_t table = *entry_for(DIRECT_MAP + large, 1) & PTE_ADDRESS;

    remap_page(DIRECT_MAP + physical, physical, PAGE_WRITE);
    for (size_t i = 0; i < ENTRIES; i++) {
        if (paging_table(table)[i] != small_twin(large, i))
            return;
    }
    if (is_managed_ram(table)) { /* and so not one of the boot stage's */
        replace_large(DIRECT_MAP + large, pte_for_page(large, PAGE_WRITE, true));
        pages_give(direct_map(table), 1);
    }
}

/* The window, and so its page table, stays from the first image on. */
static enum status open_window(void)
{
    if (kernel_can_read(WINDOW))
        return OK;
    return paging_map(space_of_kernel(), WINDOW, space_of_kernel(), PAGE_SIZE, 0);
}

enum status image_pages_add(uint64_t address, uint64_t size)
{
    ASSERT(address >= IMAGES_START && range_fits(address, size, IMAGES_END));
    TRY(open_window());
    for (uint64_t at = address; at < address + size; at += PAGE_SIZE) {
        void *page = pages_take_dirty(1);

        if (!page)
            return ERR_NO_MEMORY;
        if (paging_map(space_of_kernel(), at, physical_address(page), PAGE_SIZE, PAGE_WRITE) !=
            OK) {
            pages_give(page, 1);
            return ERR_NO_MEMORY;
        }
        arch_page_changed(at);
    }
    return OK;
}

enum status image_pages_seal(uint64_t address, uint64_t size, unsigned access)
{
    if (access & PAGE_EXECUTE)
        arch_code_written((void *)address, size);
    for (uint64_t at = address; at < address + size; at += PAGE_SIZE) {
        uint64_t physical = physical_address((void *)at);

        TRY(protect_twin(physical));
        remap_page(at, physical, access & PAGE_EXECUTE);
    }
    return OK;
}

static void drop_table_if_empty(uint64_t address)
{
    uint64_t entry = *entry_for(address, 1);

    if (!pte_is_present(entry))
        return;

    uint64_t *table = paging_table(entry & PTE_ADDRESS);

    for (size_t i = 0; i < ENTRIES; i++) {
        if (table[i])
            return;
    }
    replace_large(address, 0);
    pages_give(table, 1);
}

void image_pages_drop(uint64_t address, uint64_t size)
{
    for (uint64_t at = address; at < address + size; at += PAGE_SIZE) {
        uint64_t physical;
        unsigned access;

        if (!paging_find(space_of_kernel(), at, &physical, &access))
            continue;
        paging_unmap(space_of_kernel(), at);
        arch_page_changed(at);
        if (!(access & PAGE_WRITE))
            release_twin(physical);
        pages_give(direct_map(physical), 1);
    }
    for (uint64_t at = round_down(address, LARGE_PAGE); at < address + size; at += LARGE_PAGE)
        drop_table_if_empty(at);
}
