/* The part of <stdlib.h> that the kernel and the boot stage have. */
#pragma once

#include <stddef.h>

/* Each supplies these three. */
void *malloc(size_t size);
void free(void *memory);
size_t malloc_usable_size(void *memory);

void *calloc(size_t count, size_t size);
void *realloc(void *memory, size_t size);
int atoi(const char *text);
