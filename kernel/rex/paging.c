/* Page tables: see paging.h. Level 0 holds pages, and level 3 is the root. */
#include "kernel/rex/paging.h"

#define ROOT_LEVEL 3
#define ENTRIES    512

static uint64_t span_of(int level)
{
    ASSERT(level >= 0);
    return PAGE_SIZE << 9 * level;
}

static uint64_t *entry_in(uint64_t table, uint64_t address, int level)
{
    return &paging_table(table)[address / span_of(level) % ENTRIES];
}

/* The entry at which a walk ends: a page of some size, or nothing. */
static uint64_t *walk(uint64_t root, uint64_t address, int *level)
{
    uint64_t *entry = entry_in(root, address, ROOT_LEVEL);

    for (*level = ROOT_LEVEL; *level > 0 && pte_is_present(*entry) && pte_is_table(*entry);)
        entry = entry_in(*entry & PTE_ADDRESS, address, --*level);
    return entry;
}

static enum status map_one(uint64_t root, uint64_t address, uint64_t page, int page_level)
{
    for (;;) {
        int level;
        uint64_t *entry = walk(root, address, &level);

        if (pte_is_present(*entry) || level < page_level)
            return ERR_PAGE_HELD;
        if (level == page_level) {
            *entry = page;
            return OK;
        }

        uint64_t table = paging_new_table();

        if (!table)
            return ERR_NO_MEMORY;
        *entry = pte_for_table(table);
    }
}

enum status paging_map(uint64_t root, uint64_t address, uint64_t physical, uint64_t length,
                       unsigned access)
{
    ASSERT(!(access & PAGE_WRITE && access & PAGE_EXECUTE));
    for (uint64_t at = 0; at < length;) {
        bool large = ((address + at) | (physical + at)) % span_of(1) == 0 &&
                     length - at >= span_of(1) && !(access & PAGE_USER);

        TRY(map_one(root, address + at, pte_for_page(physical + at, access, large), large));
        at += span_of(large);
    }
    return OK;
}

bool paging_find(uint64_t root, uint64_t address, uint64_t *physical, unsigned *access)
{
    int level;
    uint64_t entry = *walk(root, address, &level);

    *physical = (entry & PTE_ADDRESS) + address % span_of(level);
    *access = pte_access(entry);
    return pte_is_present(entry);
}

bool paging_next(uint64_t root, uint64_t *address)
{
    int level;

    while (*address < USER_END && !pte_is_present(*walk(root, *address, &level)))
        *address = round_down(*address, span_of(level)) + span_of(level);
    return *address < USER_END;
}

uint64_t *paging_entry(uint64_t root, uint64_t address, int level)
{
    uint64_t *entry = entry_in(root, address, ROOT_LEVEL);

    for (int at = ROOT_LEVEL; at > level; at--) {
        ASSERT(pte_is_present(*entry) && pte_is_table(*entry));
        entry = entry_in(*entry & PTE_ADDRESS, address, at - 1);
    }
    return entry;
}

uint64_t paging_unmap(uint64_t root, uint64_t address)
{
    int level;
    uint64_t *entry = walk(root, address, &level);
    uint64_t page = *entry & PTE_ADDRESS;

    if (!pte_is_present(*entry))
        return 0;
    ASSERT(level == 0);
    *entry = 0;
    return page;
}

static void destroy(uint64_t table, int level, void (*release)(uint64_t page))
{
    size_t entries = level == ROOT_LEVEL ? ENTRIES / 2 : ENTRIES;

    for (size_t i = 0; level >= 0 && i < entries; i++) {
        uint64_t entry = paging_table(table)[i];

        if (pte_is_present(entry))
            destroy(entry & PTE_ADDRESS, level - 1, release);
    }
    release(table);
}

void paging_destroy(uint64_t root, void (*release)(uint64_t page))
{
    destroy(root, ROOT_LEVEL, release);
}
