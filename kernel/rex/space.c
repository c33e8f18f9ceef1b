/* Address spaces: see space.h.
 *
 * KERNEL_MAPS and the kernel's image share one top-level entry, and the direct map is complete at
 * the start. So the kernel's top table never changes, and programs' copies of it stay true. */
#include "kernel/rex/space.h"

#include "kernel/rex/memory.h"
#include "kernel/rex/paging.h"

#define STACKS_MAX 4096
#define STACK_STEP (KERNEL_STACK_SIZE + PAGE_SIZE)
#define LARGE_PAGE (2 * MIB)

static uint64_t kernel_space;
static uint64_t entered;
static uint64_t empty_space;
static uint64_t next_mapping = KERNEL_MAPS + STACKS_MAX * STACK_STEP;
static bool stack_in_use[STACKS_MAX];

uint64_t paging_new_table(void)
{
    void *table = pages_take(1);

    arch_barrier(); /* the CPU's walker must see the zeros before it sees the table */
    return table ? physical_address(table) : 0;
}

uint64_t *paging_table(uint64_t table)
{
    return direct_map(table);
}

uint64_t physical_address(const void *memory)
{
    uint64_t address = (uint64_t)memory;
    uint64_t physical;
    unsigned access;

    if (address >= DIRECT_MAP && address < KERNEL_MAPS)
        return address - DIRECT_MAP;
    ASSERT(address >= KERNEL_MAPS && paging_find(kernel_space, address, &physical, &access));
    return physical;
}

bool kernel_can_read(uint64_t address)
{
    uint64_t physical;
    unsigned access;

    return address >= DIRECT_MAP && paging_find(kernel_space, address, &physical, &access);
}

/* The page tables are there already, so mapping a page again cannot fail. */
void kernel_code_revoke(uint64_t address, uint64_t size)
{
    for (uint64_t at = address; at < address + size; at += PAGE_SIZE) {
        uint64_t page = paging_unmap(kernel_space, at);

        arch_page_changed(at);
        paging_map(kernel_space, at, page, PAGE_SIZE, 0);
        arch_page_changed(at);
    }
}

static void *map_for_good(uint64_t physical, size_t length, unsigned access)
{
    uint64_t start = round_down(physical, PAGE_SIZE);

    if (length == 0 || !range_fits(physical, length, 1UL << 48))
        return NULL;

    uint64_t size = round_up(physical + length, PAGE_SIZE) - start;
    uint64_t address = next_mapping;

    if (size >= LARGE_PAGE)
        address = round_up(address, LARGE_PAGE) + start % LARGE_PAGE;
    if (!range_fits(address, size + PAGE_SIZE, KERNEL_BASE))
        return NULL;
    next_mapping = address + size + PAGE_SIZE;
    if (paging_map(kernel_space, address, start, size, access) != OK)
        return NULL;
    arch_page_changed(address);
    return (void *)(address + physical - start);
}

volatile void *map_registers(uint64_t physical, size_t length)
{
    return map_for_good(physical, length, PAGE_WRITE | PAGE_DEVICE);
}

const void *map_firmware(uint64_t physical, size_t length)
{
    return map_for_good(physical, length, 0);
}

static enum status add_page(uint64_t space, uint64_t address, unsigned access, void **page)
{
    *page = pages_take(1);
    if (!*page)
        return ERR_NO_MEMORY;

    enum status status = paging_map(space, address, physical_address(*page), PAGE_SIZE, access);

    if (status != OK)
        pages_give(*page, 1);
    else if (space == entered || space == kernel_space)
        arch_page_changed(address);
    return status;
}

enum status space_add_page(uint64_t space, uint64_t address, unsigned access, void **page)
{
    ASSERT(address < USER_END);
    return add_page(space, address, access | PAGE_USER, page);
}

static void release_page(uint64_t page)
{
    pages_give(direct_map(page), 1);
}

bool space_drop_page(uint64_t space, uint64_t address)
{
    uint64_t page = paging_unmap(space, address);

    if (page) {
        arch_page_changed(address);
        release_page(page);
    }
    return page;
}

void *stack_new(void)
{
    size_t slot = 0;

    while (stack_in_use[slot]) {
        if (++slot == STACKS_MAX)
            return NULL;
    }
    stack_in_use[slot] = true;

    uint64_t top = KERNEL_MAPS + (slot + 1) * STACK_STEP;
    void *page;

    for (uint64_t at = top - KERNEL_STACK_SIZE; at < top; at += PAGE_SIZE) {
        if (add_page(kernel_space, at, PAGE_WRITE, &page) != OK) {
            stack_free((void *)top);
            return NULL;
        }
    }
    return (void *)top;
}

void stack_free(void *top)
{
    for (uint64_t at = (uint64_t)top - KERNEL_STACK_SIZE; at < (uint64_t)top; at += PAGE_SIZE)
        space_drop_page(kernel_space, at);
    stack_in_use[((uint64_t)top - KERNEL_MAPS) / STACK_STEP - 1] = false;
}

uint64_t space_new(void)
{
    uint64_t space = paging_new_table();

    if (space)
        arch_space_init(paging_table(space), paging_table(kernel_space));
    return space;
}

void space_enter(uint64_t space)
{
    if (space != entered)
        arch_space_enter(space);
    entered = space;
}

void space_free(uint64_t space)
{
    if (space == entered)
        space_enter(empty_space);
    paging_destroy(space, release_page);
}

bool space_allows(uint64_t space, uint64_t address, uint64_t length, unsigned access)
{
    unsigned needed = access | PAGE_USER;

    if (!range_fits(address, length, USER_END))
        return false;
    for (uint64_t at = address; at < address + length; at = round_down(at, PAGE_SIZE) + PAGE_SIZE) {
        uint64_t physical;
        unsigned given;

        if (!paging_find(space, at, &physical, &given) || (given & needed) != needed)
            return false;
    }
    return true;
}

uint64_t space_of_kernel(void)
{
    return kernel_space;
}

void space_init(const struct handover *handover)
{
    kernel_space = handover->page_table;
    empty_space = space_new();
    ASSERT(empty_space);
}
