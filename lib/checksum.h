/* The checksum of every stored format: XXH64.
 *
 * The seed says whose block this is and where it belongs, so a stale or misplaced block fails the
 * check just as a damaged one does. It guards against accidents, not against forgery. */
#pragma once

#include "lib/base.h"

uint64_t checksum(const void *data, size_t length, uint64_t seed);

/* A seed made from two numbers, such as an identity and a position. */
uint64_t checksum_seed(uint64_t first, uint64_t second);

/* A sealed record starts with the 8-byte checksum of the rest of it. */
void checksum_seal(void *record, size_t length, uint64_t seed);
bool checksum_holds(const void *record, size_t length, uint64_t seed);
