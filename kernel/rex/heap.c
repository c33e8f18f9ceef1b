/* malloc() and free() for the kernel.
 *
 * Small blocks come from one-page slabs of one size each, and large ones are runs of pages. Either
 * way the block's first page starts with a struct slab, so free() needs no search. A page goes
 * back as soon as it is empty. Blocks are 16-byte aligned. */
#include "kernel/rex/heap.h"

#include <stdlib.h>

#include "kernel/rex/memory.h"

#define SLAB_MAGIC 0x51ab51ab
#define HEAD_SIZE  64

struct slab {
    struct list link; /* on one of its heap's lists */
    struct heap *heap;
    void **free; /* each free block holds the address of the next */
    size_t size; /* of a block */
    uint32_t in_use;
    uint32_t magic;
};

/* These divide the rest of a page with little left over. */
static const uint16_t sizes[HEAP_CLASSES] = {32, 64, 96, 128, 192, 288, 448, 672, 1008, 1344, 2016};
static struct heap kernel_heap;

void heap_init(struct heap *heap)
{
    for (size_t class = 0; class < HEAP_CLASSES; class += 1)
        list_init(&heap->with_room[class]);
    list_init(&heap->full);
}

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

static size_t pages_of(size_t size)
{
    return divide_up(HEAD_SIZE + size, PAGE_SIZE);
}

static struct slab *new_slab(struct heap *heap, struct list *list, size_t size)
{
    struct slab *slab = pages_take_dirty(pages_of(size));

    if (slab) {
        *slab = (struct slab){.heap = heap, .size = size, .magic = SLAB_MAGIC};
        list_append(list, &slab->link);
    }
    return slab;
}

static void move_slab(struct slab *slab, struct list *list)
{
    list_remove(&slab->link);
    list_append(list, &slab->link);
}

static void free_slab(struct slab *slab)
{
    list_remove(&slab->link);
    slab->magic = 0;
    pages_give(slab, pages_of(slab->size));
}

static void put_block(struct slab *slab, void *block)
{
    *(void **)block = slab->free;
    slab->free = block;
}

static void *take_small(struct heap *heap, size_t class)
{
    struct list *slabs = &heap->with_room[class];

    if (list_is_empty(slabs)) {
        struct slab *fresh = new_slab(heap, slabs, sizes[class]);

        if (!fresh)
            return NULL;
        for (size_t at = HEAD_SIZE; at + fresh->size <= PAGE_SIZE; at += fresh->size)
            put_block(fresh, (char *)fresh + at);
    }

    struct slab *slab = OWNER_OF(slabs->next, struct slab, link);
    void **block = slab->free;

    slab->free = *block;
    slab->in_use++;
    if (!slab->free)
        move_slab(slab, &heap->full);
    return block;
}

void *heap_take(struct heap *heap, size_t size)
{
    if (!is_large(size))
        return take_small(heap, class_of(size));
    if (size > SIZE_MAX / 2)
        return NULL;

    struct slab *slab = new_slab(heap, &heap->full, pages_of(size) * PAGE_SIZE - HEAD_SIZE);

    return slab ? (char *)slab + HEAD_SIZE : NULL;
}

void heap_drop(struct heap *heap)
{
    for (size_t class = 0; class <= HEAP_CLASSES; class += 1) {
        list_each_safe (link, class < HEAP_CLASSES ? &heap->with_room[class] : &heap->full)
            free_slab(OWNER_OF(link, struct slab, link));
    }
}

void *malloc(size_t size)
{
    if (!kernel_heap.full.next)
        heap_init(&kernel_heap);
    return heap_take(&kernel_heap, size);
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
            move_slab(slab, &slab->heap->with_room[class_of(slab->size)]);
        put_block(slab, memory);
        if (--slab->in_use > 0)
            return;
    }
    free_slab(slab);
}
