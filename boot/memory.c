/* The kernel's page tables, and the way out of the firmware.
 *
 * The tables map the kernel's segments with their own rights, and all other RAM at DIRECT_MAP. The
 * kernel's pages are left out there, so that its code has no writable twin. Which addresses are
 * RAM never changes, but their use does until the last moment; so the tables are built from an
 * early memory map, and the kernel gets the last one. */
#include <string.h>

#include "boot/boot.h"
#include "kernel/rex/paging.h"

#define SPARE_DESCRIPTORS 128
#define EXIT_TRIES        8

static struct {
    char *descriptors;
    UINTN room;
    UINTN length;
    UINTN key;
    UINTN step; /* may be more than sizeof(EFI_MEMORY_DESCRIPTOR) */
    struct memory_range *ranges;
    size_t range_count;
} map;

uint64_t paging_new_table(void)
{
    return (uint64_t)take_pages(PAGE_SIZE);
}

uint64_t *paging_table(uint64_t table)
{
    return (uint64_t *)table;
}

static bool describes_ram(const EFI_MEMORY_DESCRIPTOR *descriptor)
{
    return descriptor->Attribute & EFI_MEMORY_WB && descriptor->Type >= EfiLoaderCode &&
           descriptor->Type <= EfiACPIMemoryNVS && descriptor->Type != EfiUnusableMemory;
}

static bool is_free_afterwards(const EFI_MEMORY_DESCRIPTOR *descriptor)
{
    return !(descriptor->Attribute & EFI_MEMORY_RUNTIME) &&
           (descriptor->Type == EfiConventionalMemory || descriptor->Type == EfiBootServicesCode ||
            descriptor->Type == EfiBootServicesData);
}

/* UEFI does not promise an order, and the kernel wants one. */
static void insert_range(const EFI_MEMORY_DESCRIPTOR *descriptor)
{
    size_t at = map.range_count++;

    for (; at > 0 && map.ranges[at - 1].start > descriptor->PhysicalStart; at--)
        map.ranges[at] = map.ranges[at - 1];
    map.ranges[at] = (struct memory_range){
        .start = descriptor->PhysicalStart,
        .pages = descriptor->NumberOfPages,
        .kind = is_free_afterwards(descriptor) ? MEMORY_FREE : MEMORY_KEPT,
    };
}

/* Allocates nothing, as after a failed ExitBootServices() the firmware need not allow it. */
static bool fetch_map(void)
{
    UINT32 version;

    map.length = map.room;
    if (services->GetMemoryMap(&map.length, (void *)map.descriptors, &map.key, &map.step,
                               &version) != EFI_SUCCESS)
        return false;
    map.range_count = 0;
    for (size_t at = 0; at + map.step <= map.length; at += map.step) {
        if (describes_ram((void *)(map.descriptors + at)))
            insert_range((void *)(map.descriptors + at));
    }
    return true;
}

static void fetch_first_map(void)
{
    fetch_map(); /* has no room, and so only learns the length */
    map.room = map.length + SPARE_DESCRIPTORS * MAX(map.step, sizeof(EFI_MEMORY_DESCRIPTOR));
    map.descriptors = take_pages(map.room);
    map.ranges = take_pages(map.room);
    if (!fetch_map())
        give_up("the firmware gives no memory map");
}

static void map_range(uint64_t root, uint64_t offset, uint64_t start, uint64_t end, unsigned access)
{
    if (start < end && paging_map(root, start + offset, start, end - start, access) != OK)
        give_up("the firmware's memory map overlaps itself at %lx", start);
}

static uint64_t place_kernel(uint64_t root, const struct elf *kernel)
{
    uint64_t image = (uint64_t)take_pages(kernel->end - kernel->start);
    uint64_t offset = kernel->start - image;
    struct elf_segment segment;

    for (size_t cursor = 0; elf_next_segment(kernel, &cursor, &segment);) {
        uint64_t place = segment.address - offset;

        memcpy((void *)place, segment.data, segment.data_size);
        cpu_code_written((void *)place, segment.data_size);
        map_range(root, offset, round_down(place, PAGE_SIZE),
                  round_up(place + segment.size, PAGE_SIZE), segment_access(&segment));
    }
    return image;
}

/* Neighbours are joined first, so that large pages can span them. */
static void map_ram(uint64_t root, uint64_t hole_start, uint64_t hole_end)
{
    for (size_t i = 0; i < map.range_count;) {
        uint64_t start = map.ranges[i].start;
        uint64_t end = start;

        for (; i < map.range_count && map.ranges[i].start <= end; i++)
            end = MAX(end, map.ranges[i].start + map.ranges[i].pages * PAGE_SIZE);
        map_range(root, DIRECT_MAP, start, MIN(end, hole_start), PAGE_WRITE);
        map_range(root, DIRECT_MAP, MAX(start, hole_end), end, PAGE_WRITE);
    }
}

void build_page_tables(const struct elf *kernel, struct handover *handover)
{
    uint64_t root = paging_new_table();
    uint64_t image = place_kernel(root, kernel);
    uint64_t last_code = (uint64_t)enter_kernel;

    fetch_first_map();
    map_ram(root, image, image + (kernel->end - kernel->start));
    map_range(root, 0, round_down(last_code, PAGE_SIZE),
              round_up(last_code + ENTER_KERNEL_SIZE, PAGE_SIZE), PAGE_EXECUTE);
    cpu_code_written((void *)last_code, ENTER_KERNEL_SIZE);
    handover->page_table = root;
}

/* The firmware's own timers and exit handlers can change the map, and then the exit is refused. */
void leave_firmware(EFI_HANDLE image, struct handover *handover)
{
    for (int i = 0; i < EXIT_TRIES; i++) {
        if (fetch_map() && services->ExitBootServices(image, map.key) == EFI_SUCCESS) {
            handover->memory_map = (uint64_t)map.ranges;
            handover->memory_ranges = map.range_count;
            return;
        }
    }
    give_up("the firmware refuses to hand over the machine");
}
