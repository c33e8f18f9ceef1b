/* The part of <stdlib.h> that the kernel and the boot stage have. Each supplies its own. */
#pragma once

#include <stddef.h>

void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *memory, size_t size);
void free(void *memory);
