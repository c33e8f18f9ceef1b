/* What a text queue does to its bytes: a bare LF becomes CR LF, and UTF-8 becomes the code page.
 * The input may be cut anywhere, even inside a character. */
#pragma once

#include "spool/print/codepage.h"

/* The most that `length` bytes of input can give. */
#define CONVERTED_MOST(length) (2 * (length) + 4)

struct converter {
    const struct codepage *codepage; /* NULL leaves the characters alone */
    bool after_return;
    char begun[4]; /* the first bytes of a character */
    size_t begun_count;
};

/* These return the length of the output. */
size_t convert(struct converter *converter, const uint8_t *bytes, size_t length, uint8_t *output);
size_t convert_end(struct converter *converter, uint8_t *output);
