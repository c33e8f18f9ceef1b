/* Bitmaps of blocks: see bits.h. */
#include "kernel/iocs/lu/bits.h"

#include <string.h>

static uint64_t word_at(const uint8_t *bits, uint64_t bit)
{
    uint64_t word;

    memcpy(&word, bits + bit / 64 * 8, sizeof word);
    return word;
}

/* The part of the range that lies in the word of bit `from`. */
static uint64_t mask_of(uint64_t from, uint64_t to)
{
    uint64_t mask = UINT64_MAX << from % 64;

    return to / 64 > from / 64 ? mask : mask & ~(UINT64_MAX << to % 64);
}

static uint64_t next_word(uint64_t bit)
{
    return round_down(bit, 64) + 64;
}

void bits_fill(uint8_t *bits, uint64_t from, uint64_t to, bool value)
{
    for (; from < to; from = next_word(from)) {
        uint64_t word = word_at(bits, from);

        word = value ? word | mask_of(from, to) : word & ~mask_of(from, to);
        memcpy(bits + from / 64 * 8, &word, sizeof word);
    }
}

uint64_t bits_count(const uint8_t *bits, uint64_t from, uint64_t to)
{
    uint64_t count = 0;

    for (; from < to; from = next_word(from)) {
        uint64_t word = word_at(bits, from) & mask_of(from, to);

        if (word == UINT64_MAX) {
            count += 64;
            continue;
        }
        for (; word; word &= word - 1)
            count++;
    }
    return count;
}

uint64_t bits_find(const uint8_t *bits, uint64_t from, uint64_t to, bool value)
{
    for (; from < to; from = next_word(from)) {
        uint64_t word = (value ? word_at(bits, from) : ~word_at(bits, from)) & mask_of(from, to);

        if (word)
            return round_down(from, 64) + __builtin_ctzl(word);
    }
    return to;
}
