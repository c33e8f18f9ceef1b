/* A kernel with one more step of start-up, which walks the kernel's page tables once all else has
 * started, and says whether any page can be both written and run, even through two addresses. */
#include "kernel/rex/discsub.h"
#include "kernel/rex/paging.h"
#include "kernel/rex/space.h"
#include "lib/env.h"
#include "tests/system/kernels/hooks.h"

#define CODE_PAGES_MAX 1024

struct findings {
    bool knows_code;
    uint64_t code[CODE_PAGES_MAX]; /* physical */
    uint64_t code_pages;
    uint64_t faults;
};

static void judge(uint64_t start, uint64_t end, unsigned access, struct findings *found)
{
    if (!found->knows_code) {
        for (uint64_t page = start; access & PAGE_EXECUTE && page < end; page += PAGE_SIZE) {
            ASSERT(found->code_pages < CODE_PAGES_MAX);
            found->code[found->code_pages++] = page;
        }
        return;
    }
    found->faults += (access & PAGE_USER) != 0;
    for (size_t i = 0; access & PAGE_WRITE && i < found->code_pages; i++)
        found->faults += found->code[i] >= start && found->code[i] < end;
}

static void visit(uint64_t table, int level, struct findings *found)
{
    for (size_t i = 0; i < 512; i++) {
        uint64_t entry = paging_table(table)[i];
        uint64_t start = entry & PTE_ADDRESS;
        uint64_t end = start + (PAGE_SIZE << 9 * level);
        unsigned access = pte_access(entry);

        if (!pte_is_present(entry))
            continue;
        if (level > 0 && pte_is_table(entry))
            visit(start, level - 1, found);
        else
            judge(start, end, access, found);
    }
}

enum status after_subsystems(void)
{
    static struct findings found;

    /* So that there is loaded code as well. */
    TRY(discsub_call(DISCSUB_CSTR, &(struct discsub_call){.texts = {"", ""}}));
    visit(space_of_kernel(), 3, &found);
    found.knows_code = true;
    visit(space_of_kernel(), 3, &found);
    report("AUDIT: %lu pages of code, %lu faults", found.code_pages, found.faults);
    return OK;
}
