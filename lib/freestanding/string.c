/* <string.h> for the kernel and the boot stage. Every byte of a job passes through memcpy(), so it
 * moves words; both CPUs allow them to be unaligned. */
#include <stdint.h>
#include <string.h>

typedef uint64_t __attribute__((aligned(1), may_alias)) word;

static void copy_upwards(uint8_t *to, const uint8_t *from, size_t length)
{
    size_t at = 0;

#pragma GCC unroll 8
    for (size_t words = length / sizeof(word); words > 0; words--, at += sizeof(word))
        *(word *)(to + at) = *(const word *)(from + at);
    for (; at < length; at++)
        to[at] = from[at];
}

void *(memcpy)(void *restrict to, const void *restrict from, size_t length)
{
    copy_upwards(to, from, length);
    return to;
}

void *memmove(void *to, const void *from, size_t length)
{
    if ((uintptr_t)to - (uintptr_t)from >= length) {
        copy_upwards(to, from, length);
        return to;
    }
    while (length-- > 0)
        ((uint8_t *)to)[length] = ((const uint8_t *)from)[length];
    return to;
}

void *memset(void *to, int byte, size_t length)
{
    uint64_t pattern = (uint8_t)byte * 0x0101010101010101UL;
    uint8_t *bytes = to;
    size_t at = 0;

#pragma GCC unroll 8
    for (size_t words = length / sizeof(word); words > 0; words--, at += sizeof(word))
        *(word *)(bytes + at) = pattern;
    for (; at < length; at++)
        bytes[at] = (uint8_t)byte;
    return to;
}

int memcmp(const void *a, const void *b, size_t length)
{
    const uint8_t *left = a;
    const uint8_t *right = b;

    for (size_t at = 0; at < length; at++) {
        if (left[at] != right[at])
            return left[at] - right[at];
    }
    return 0;
}

void *memchr(const void *data, int byte, size_t length)
{
    for (const uint8_t *at = data; length > 0; at++, length--) {
        if (*at == (uint8_t)byte)
            return (void *)at;
    }
    return NULL;
}

size_t strlen(const char *text)
{
    return strnlen(text, SIZE_MAX);
}

size_t strnlen(const char *text, size_t most)
{
    size_t length = 0;

    while (length < most && text[length])
        length++;
    return length;
}

int strcmp(const char *a, const char *b)
{
    return strncmp(a, b, SIZE_MAX);
}

int strncmp(const char *a, const char *b, size_t most)
{
    for (; most > 0; a++, b++, most--) {
        if (*a != *b || !*a)
            return (uint8_t)*a - (uint8_t)*b;
    }
    return 0;
}

char *strchr(const char *text, int byte)
{
    return memchr(text, byte, strlen(text) + 1);
}

char *strrchr(const char *text, int byte)
{
    for (size_t at = strlen(text) + 1; at-- > 0;) {
        if (text[at] == (char)byte)
            return (char *)text + at;
    }
    return NULL;
}
