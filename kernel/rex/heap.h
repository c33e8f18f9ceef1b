/* Heaps. malloc() takes from the kernel's own; a domain has another, which can be dropped whole.
 * free() works on a block of any heap. */
#pragma once

#include "lib/list.h"

#define HEAP_CLASSES 11

struct heap {
    struct list with_room[HEAP_CLASSES]; /* slabs, by the size of their blocks */
    struct list full;                    /* and the large blocks */
};

void heap_init(struct heap *heap);
void *heap_take(struct heap *heap, size_t size);

/* Frees every block that is left. */
void heap_drop(struct heap *heap);
