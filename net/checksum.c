/* The Internet checksum of RFC 1071, eight bytes at a time. lwIP's own takes two or four, and every
 * byte of a job passes through it. */
#include <lwip/arch.h>
#include <string.h>

uint16_t net_checksum(const void *data, int length)
{
    const uint8_t *bytes = data;
    uint64_t sum = 0;
    uint64_t word;

#pragma GCC unroll 4
    for (; length >= 8; length -= 8, bytes += 8) {
        memcpy(&word, bytes, sizeof word);
        sum += (word >> 32) + (uint32_t)word;
    }
    word = 0;
    memcpy(&word, bytes, length);
    sum += (word >> 32) + (uint32_t)word;
    while (sum >> 16)
        sum = (sum >> 16) + (uint16_t)sum;
    return (uint16_t)sum;
}
