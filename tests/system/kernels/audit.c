/* A kernel with one more subsystem, which walks the kernel's page tables once all else has started,
 * and says whether any page can be both written and run, even through two addresses. */
#include "kernel/rex/paging.h"
#include "kernel/rex/space.h"
#include "kernel/sir/sir.h"
#include "lib/env.h"

struct findings {
    uint64_t code_start; /* physical */
    uint64_t code_end;
    uint64_t code_pages;
    uint64_t faults;
};

static void visit(uint64_t table, int level, struct findings *found)
{
    for (size_t i = 0; i < 512; i++) {
        uint64_t entry = paging_table(table)[i];
        uint64_t start = entry & PTE_ADDRESS;
        uint64_t end = start + (PAGE_SIZE << 9 * level);
        unsigned access = pte_access(entry);

        if (!pte_is_present(entry))
            continue;
        if (level > 0 && pte_is_table(entry)) {
            visit(start, level - 1, found);
            continue;
        }
        if (access & PAGE_EXECUTE) {
            found->code_start = MIN(found->code_start, start);
            found->code_end = MAX(found->code_end, end);
            found->code_pages++;
        }
        if (access & PAGE_USER ||
            (access & PAGE_WRITE && start < found->code_end && end > found->code_start))
            found->faults++;
    }
}

static enum status audit(void)
{
    struct findings found = {.code_start = UINT64_MAX};

    visit(space_of_kernel(), 3, &found); /* the first pass learns where the code is */
    visit(space_of_kernel(), 3, &found);
    report("AUDIT: %lu pages of code, %lu faults", found.code_pages / 2, found.faults);
    return OK;
}

SUBSYSTEM(rank9_audit) = {.name = "AUDIT", .start = audit};
