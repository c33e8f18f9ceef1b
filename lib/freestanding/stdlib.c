/* The functions of <stdlib.h> that are the same in the kernel and the boot stage. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

void *calloc(size_t count, size_t size)
{
    size_t total;
    void *memory = __builtin_mul_overflow(count, size, &total) ? NULL : malloc(total);

    return memory ? memset(memory, 0, total) : NULL;
}

void *realloc(void *memory, size_t size)
{
    if (!memory)
        return malloc(size);

    size_t had = malloc_usable_size(memory);

    if (size <= had)
        return memory;

    void *larger = malloc(size);

    if (larger) {
        memcpy(larger, memory, had);
        free(memory);
    }
    return larger;
}

/* For lwIP, which reads small unsigned numbers with it. */
int atoi(const char *text)
{
    unsigned value = 0;

    for (; isdigit(*text); text++)
        value = value * 10 + (*text - '0');
    return (int)value;
}
