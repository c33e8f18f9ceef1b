/* The printers' character sets. All of them agree with ASCII in their lower halves. */
#pragma once

#include "lib/base.h"

#define STAND_IN '?' /* for what a code page lacks */

struct codepage {
    uint32_t number;
    uint16_t upper[128];
};

/* NULL if there is no table of this number. */
const struct codepage *codepage_find(uint32_t number);

uint8_t codepage_encode(const struct codepage *codepage, uint32_t character);
