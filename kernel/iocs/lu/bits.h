/* Bitmaps of blocks. Bit 0 is the lowest of byte 0. Long runs go by whole words, as one area may
 * have hundreds of millions of blocks; so a bitmap's size is a multiple of 8 bytes. */
#pragma once

#include "lib/base.h"

static inline bool bit_is_set(const uint8_t *bits, uint64_t bit)
{
    return bits[bit / 8] >> bit % 8 & 1;
}

/* These take the range [from, to). */

void bits_fill(uint8_t *bits, uint64_t from, uint64_t to, bool value);
uint64_t bits_count(const uint8_t *bits, uint64_t from, uint64_t to);

/* The first bit that has `value`, or `to`. */
uint64_t bits_find(const uint8_t *bits, uint64_t from, uint64_t to, bool value);
