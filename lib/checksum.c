/* XXH64 from the xxHash library. It needs no vector registers, which the kernel does not use. */
#include "lib/checksum.h"

#include <string.h>

#define XXH_STATIC_LINKING_ONLY
#define XXH_IMPLEMENTATION
#define XXH_NO_XXH3
#define XXH_FORCE_MEMORY_ACCESS 1 /* unaligned loads, even where memcpy() is a real call */
#include <xxhash.h>

uint64_t checksum(const void *data, size_t length, uint64_t seed)
{
    ASSERT(data || length == 0);
    return XXH64(data, length, seed);
}

uint64_t checksum_seed(uint64_t first, uint64_t second)
{
    return checksum(&second, sizeof second, first);
}

static uint64_t sum_of_rest(const void *record, size_t length, uint64_t seed)
{
    return checksum((const char *)record + sizeof(uint64_t), length - sizeof(uint64_t), seed);
}

void checksum_seal(void *record, size_t length, uint64_t seed)
{
    uint64_t sum = sum_of_rest(record, length, seed);

    memcpy(record, &sum, sizeof sum);
}

bool checksum_holds(const void *record, size_t length, uint64_t seed)
{
    uint64_t sum = sum_of_rest(record, length, seed);

    return memcmp(record, &sum, sizeof sum) == 0;
}
