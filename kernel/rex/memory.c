/* The page allocator: one bit for each page of each free range in the firmware's map.
 *
 * Single pages are taken from the top and runs from the bottom, so that programs' pages do not cut
 * up the room that buffers need. */
#include "kernel/rex/memory.h"

#include <string.h>

#define LOW_MEMORY MIB /* a PC's firmware is known to scribble below this */
#define ZONES_MAX  128

struct zone {
    uint64_t start;
    uint64_t pages;
    uint64_t free;
    uint64_t low;   /* no page below this one is free */
    uint64_t high;  /* nor this one, or any above */
    uint64_t *used; /* lies in the zone's first pages */
};

static struct zone zones[ZONES_MAX];
static size_t zone_count;
static const struct memory_range *ranges;
static size_t range_count;

static bool is_used(const struct zone *zone, uint64_t page)
{
    return zone->used[page / 64] >> page % 64 & 1;
}

static void mark(struct zone *zone, uint64_t first, uint64_t count, bool used)
{
    for (uint64_t page = first; page < first + count; page++) {
        ASSERT(is_used(zone, page) != used);
        zone->used[page / 64] ^= 1UL << page % 64;
    }
    zone->free += used ? -count : count;
}

static void *claim(struct zone *zone, uint64_t first, uint64_t count)
{
    mark(zone, first, count, true);
    return direct_map(zone->start + first * PAGE_SIZE);
}

static void *take_highest(struct zone *zone)
{
    while (is_used(zone, --zone->high))
        continue;
    return claim(zone, zone->high, 1);
}

static void *take_lowest_run(struct zone *zone, size_t count)
{
    uint64_t run = 0;

    while (is_used(zone, zone->low))
        zone->low++;
    for (uint64_t page = zone->low; page < zone->high; page++) {
        if (page % 64 == 0 && zone->used[page / 64] == UINT64_MAX)
            page += 63;
        run = is_used(zone, page) ? 0 : run + 1;
        if (run == count)
            return claim(zone, page + 1 - count, count);
    }
    return NULL;
}

void *pages_take_dirty(size_t count)
{
    for (size_t i = 0; count > 0 && i < zone_count; i++) {
        struct zone *zone = &zones[count == 1 ? zone_count - 1 - i : i];
        void *pages = NULL;

        if (zone->free >= count)
            pages = count == 1 ? take_highest(zone) : take_lowest_run(zone, count);
        if (pages)
            return pages;
    }
    return NULL;
}

void *pages_take(size_t count)
{
    void *pages = pages_take_dirty(count);

    return pages ? memset(pages, 0, count * PAGE_SIZE) : NULL;
}

void pages_give(void *pages, size_t count)
{
    for (struct zone *zone = zones; zone < zones + zone_count; zone++) {
        uint64_t first = ((uint64_t)pages - DIRECT_MAP - zone->start) / PAGE_SIZE;

        if (first < zone->pages) {
            mark(zone, first, count, false);
            zone->low = MIN(zone->low, first);
            zone->high = MAX(zone->high, first + count);
            return;
        }
    }
    panic("pages at %p were never taken", pages);
}

bool is_ram(uint64_t physical)
{
    for (size_t i = 0; i < range_count; i++) {
        if (physical - ranges[i].start < ranges[i].pages * PAGE_SIZE)
            return true;
    }
    return false;
}

bool is_managed_ram(uint64_t physical)
{
    for (size_t i = 0; i < zone_count; i++) {
        if (physical - zones[i].start < zones[i].pages * PAGE_SIZE)
            return true;
    }
    return false;
}

uint64_t memory_total(void)
{
    uint64_t pages = 0;

    for (size_t i = 0; i < range_count; i++)
        pages += ranges[i].pages;
    return pages * PAGE_SIZE;
}

uint64_t memory_free(void)
{
    uint64_t pages = 0;

    for (size_t i = 0; i < zone_count; i++)
        pages += zones[i].free;
    return pages * PAGE_SIZE;
}

static void add_zone(uint64_t start, uint64_t end)
{
    if (end <= start + PAGE_SIZE || zone_count == ZONES_MAX)
        return;

    uint64_t pages = (end - start) / PAGE_SIZE;
    uint64_t map_pages = divide_up(pages, 8 * PAGE_SIZE);
    struct zone *zone = &zones[zone_count++];

    *zone = (struct zone){.start = start, .pages = pages, .free = pages, .high = pages};
    zone->used = memset(direct_map(start), 0, map_pages * PAGE_SIZE);
    mark(zone, 0, map_pages, true);
}

void memory_init(const struct handover *handover)
{
    ranges = direct_map(handover->memory_map);
    range_count = handover->memory_ranges;
    for (size_t i = 0; i < range_count; i++) {
        uint64_t start = ranges[i].start;
        uint64_t end = start + ranges[i].pages * PAGE_SIZE;

        if (ranges[i].kind != MEMORY_FREE)
            continue;
        while (i + 1 < range_count && ranges[i + 1].kind == MEMORY_FREE &&
               ranges[i + 1].start == end)
            end += ranges[++i].pages * PAGE_SIZE;
        add_zone(MAX(start, LOW_MEMORY), end);
    }
}
