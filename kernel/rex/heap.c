/* malloc() and free() for the kernel.
 *
 * Small blocks come from one-page slabs of one size each, and large ones are runs of pages. Either
 * way the block's first page starts with a struct slab, so free() needs no search. A page goes
 * back as soon as it is empty. Blocks are 16-byte aligned. */
#include <stdlib.h>

#include "kernel/rex/memory.h"
#include "lib/list.h"

#define SLAB_MAGIC 0x51ab51ab
#define HEAD_SIZE  64

struct slab {
    struct list link; /* among the slabs of its size that have room */
    void **free;      /* each free block holds the address of the next */
    size_t size;      /* of a block */
    uint32_t in_use;
    uint32_t magic;
};

/* These divide the rest of a page with little left over. */
static const uint16_t sizes[] = {32, 64, 96, 128, 192, 288, 448, 672, 1008, 1344, 2016};
static struct list with_room[COUNT_OF(sizes)];

static bool is_large(size_t size)
{
    return size > sizes[COUNT_OF(sizes) - 1];
}

static size_t class_of(size_t size)
{
    size_t class = 0;

    while (sizes[class] < size)
        class += 1;
    return class;
}

static struct slab *new_slab(size_t size)
{
    struct slab *slab = pages_take_dirty(divide_up(HEAD_SIZE + size, PAGE_SIZE));

    if (slab)
        *slab = (struct slab){.size = size, .magic = SLAB_MAGIC};
    return slab;
}

static void put_block(struct slab *slab, void *block)
{
    *(void **)block = slab->free;
    slab->free = block;
}

static void *take_small(size_t class)
{
    struct list *slabs = &with_room[class];

    if (!slabs->next)
        list_init(slabs);
    if (list_is_empty(slabs)) {
        struct slab *fresh = new_slab(sizes[class]);

        if (!fresh)
            return NULL;
        for (size_t at = HEAD_SIZE; at + fresh->size <= PAGE_SIZE; at += fresh->size)
            put_block(fresh, (char *)fresh + at);
        list_append(slabs, &fresh->link);
    }

    struct slab *slab = OWNER_OF(slabs->next, struct slab, link);
    void **block = slab->free;

    slab->free = *block;
    slab->in_use++;
    if (!slab->free)
        list_remove(&slab->link);
    return block;
}

void *malloc(size_t size)
{
    if (!is_large(size))
        return take_small(class_of(size));
    if (size > SIZE_MAX / 2)
        return NULL;

    struct slab *slab = new_slab(round_up(HEAD_SIZE + size, PAGE_SIZE) - HEAD_SIZE);

    return slab ? (char *)slab + HEAD_SIZE : NULL;
}

static struct slab *slab_of(void *memory)
{
    struct slab *slab = (struct slab *)round_down((uint64_t)memory, PAGE_SIZE);

    ASSERT(slab->magic == SLAB_MAGIC);
    return slab;
}

size_t malloc_usable_size(void *memory)
{
    return slab_of(memory)->size;
}

void free(void *memory)
{
    if (!memory)
        return;

    struct slab *slab = slab_of(memory);

    if (!is_large(slab->size)) {
        if (!slab->free)
            list_append(&with_room[class_of(slab->size)], &slab->link);
        put_block(slab, memory);
        if (--slab->in_use > 0)
            return;
        list_remove(&slab->link);
    }
    slab->magic = 0;
    pages_give(slab, divide_up(HEAD_SIZE + slab->size, PAGE_SIZE));
}
