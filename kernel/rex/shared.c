/* Shared areas: see shared.h. Several lenders may map one area into a run; its pages are in the
 * run's tables exactly while at least one such mapping is on the list. */
#include "kernel/rex/shared.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/rex/memory.h"
#include "kernel/rex/paging.h"
#include "kernel/rex/run.h"
#include "lib/list.h"

struct mapping {
    struct list link;
    struct run *run;
    struct shared_area *area;
    const void *lender; /* NULL once it has been taken back */
};

static struct list mappings = LIST_INIT(mappings);
static size_t revoked_count; /* so that going on with a run usually costs nothing */

static struct mapping *mapping_at(struct list *link)
{
    return OWNER_OF(link, struct mapping, link);
}

struct shared_area *shared_new(uint64_t address, uint64_t size, unsigned access,
                               const void *content)
{
    struct shared_area *area = malloc(sizeof *area);
    uint8_t *pages = area ? pages_take_dirty(size / PAGE_SIZE) : NULL;

    if (!pages) {
        free(area);
        return NULL;
    }
    memcpy(pages, content, size);
    if (access & PAGE_EXECUTE)
        arch_code_written(pages, size);
    *area = (struct shared_area){address, size, access, pages, .holders = 1};
    return area;
}

void shared_release(struct shared_area *area)
{
    if (area && --area->holders == 0) {
        pages_give(area->pages, area->size / PAGE_SIZE);
        free(area);
    }
}

bool shared_holds(const struct run *run, uint64_t address)
{
    list_each (link, &mappings) {
        const struct mapping *mapping = mapping_at(link);

        if (mapping->run == run && address - mapping->area->address < mapping->area->size)
            return true;
    }
    return false;
}

static bool is_mapped(const struct run *run, const struct shared_area *area)
{
    list_each (link, &mappings) {
        if (mapping_at(link)->run == run && mapping_at(link)->area == area)
            return true;
    }
    return false;
}

bool shared_is_lent(const struct run *run, const struct shared_area *area, const void *lender)
{
    list_each (link, &mappings) {
        const struct mapping *mapping = mapping_at(link);

        if (mapping->run == run && mapping->area == area && mapping->lender == lender)
            return true;
    }
    return false;
}

static void remove_pages(struct run *run, const struct shared_area *area)
{
    for (uint64_t at = area->address; at < area->address + area->size; at += PAGE_SIZE) {
        paging_unmap(run->space, at);
        arch_page_changed(at);
    }
}

static enum status add_pages(struct run *run, const struct shared_area *area)
{
    uint64_t taken = area->address;

    if (paging_next(run->space, &taken) && taken < area->address + area->size)
        return ERR_RANGE_TAKEN;

    enum status status = paging_map(run->space, area->address, physical_address(area->pages),
                                    area->size, area->access | PAGE_USER);

    if (status != OK)
        remove_pages(run, area);
    arch_page_changed(area->address);
    return status;
}

enum status shared_map(struct run *run, struct shared_area *area, const void *lender)
{
    if (shared_is_lent(run, area, lender))
        return OK;
    shared_settle(run);

    struct mapping *mapping = malloc(sizeof *mapping);

    if (!mapping)
        return ERR_NO_MEMORY;

    enum status status = is_mapped(run, area) ? OK : add_pages(run, area);

    if (status != OK) {
        free(mapping);
        return status;
    }
    *mapping = (struct mapping){.run = run, .area = area, .lender = lender};
    list_append(&mappings, &mapping->link);
    area->holders++;
    return OK;
}

bool shared_revoke(const struct run *run, const void *lender)
{
    size_t before = revoked_count;

    list_each (link, &mappings) {
        struct mapping *mapping = mapping_at(link);

        if (mapping->lender == lender && (!run || mapping->run == run)) {
            mapping->lender = NULL;
            revoked_count++;
        }
    }
    return revoked_count > before;
}

static void unmap(struct mapping *mapping)
{
    list_remove(&mapping->link);
    if (!is_mapped(mapping->run, mapping->area))
        remove_pages(mapping->run, mapping->area);
    revoked_count -= !mapping->lender;
    shared_release(mapping->area);
    free(mapping);
}

void shared_settle(struct run *run)
{
    if (revoked_count == 0)
        return;
    list_each_safe (link, &mappings) {
        if (mapping_at(link)->run == run && !mapping_at(link)->lender)
            unmap(mapping_at(link));
    }
}

void shared_unmap_all(struct run *run)
{
    list_each_safe (link, &mappings) {
        if (mapping_at(link)->run == run)
            unmap(mapping_at(link));
    }
}
