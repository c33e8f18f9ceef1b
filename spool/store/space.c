/* The map of SPOOL.DATA: one bit a block, set while it is taken. */
#include "spool/store/space.h"

#include <stdlib.h>
#include <string.h>

#define WORD_BITS 64

static bool is_taken(const struct space *space, uint64_t block)
{
    return space->map[block / WORD_BITS] >> block % WORD_BITS & 1;
}

static void flip(struct space *space, uint64_t first, uint64_t count)
{
    for (uint64_t block = first; block < first + count; block++)
        space->map[block / WORD_BITS] ^= 1UL << block % WORD_BITS;
}

static uint64_t free_run(const struct space *space, uint64_t first, uint64_t most)
{
    uint64_t count = 0;

    while (count < most && first + count < space->blocks && !is_taken(space, first + count))
        count++;
    return count;
}

enum status space_extend(struct space *space, uint64_t blocks)
{
    if (blocks <= space->blocks)
        return OK;

    size_t had = divide_up(space->blocks, WORD_BITS);
    size_t words = divide_up(blocks, WORD_BITS);
    uint64_t *map = realloc(space->map, words * sizeof *map);

    if (!map)
        return ERR_NO_MEMORY;
    memset(map + had, 0, (words - had) * sizeof *map);
    space->map = map;
    space->free += blocks - space->blocks;
    space->blocks = blocks;
    return OK;
}

/* There must be a free block. */
static uint64_t next_free(const struct space *space, uint64_t block)
{
    for (;;) {
        if (block >= space->blocks)
            block = 0;
        if (!is_taken(space, block))
            return block;
        if (space->map[block / WORD_BITS] == UINT64_MAX)
            block = round_down(block, WORD_BITS) + WORD_BITS;
        else
            block++;
    }
}

uint64_t space_take(struct space *space, uint64_t wanted, uint64_t *first)
{
    if (space->free == 0)
        return 0;
    *first = next_free(space, space->rover);

    uint64_t count = free_run(space, *first, wanted);

    flip(space, *first, count);
    space->free -= count;
    space->rover = *first + count;
    return count;
}

bool space_claim(struct space *space, uint64_t first, uint64_t count)
{
    if (!range_fits(first, count, space->blocks) || free_run(space, first, count) < count)
        return false;
    flip(space, first, count);
    space->free -= count;
    return true;
}

void space_give(struct space *space, uint64_t first, uint64_t count)
{
    flip(space, first, count);
    space->free += count;
}
