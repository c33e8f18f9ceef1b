/* The one table of traps. The numbers are octal, as in the NIROS manual, which names only 13. */
#pragma once

#include "lib/base.h"

#define FAULT_LIST(X)                                                                              \
    X(FAULT_MEMORY, 01, "bad memory access")                                                       \
    X(FAULT_INSTRUCTION, 02, "illegal instruction")                                                \
    X(FAULT_PROTECTION, 03, "protection fault")                                                    \
    X(FAULT_ARITHMETIC, 04, "arithmetic error")                                                    \
    X(FAULT_MACHINE, 05, "hardware error")                                                         \
    X(FAULT_SSR, 06, "illegal SSR")                                                                \
    X(FAULT_BLOCK, 07, "parameter block out of reach")                                             \
    X(FAULT_ERROR_ADDRESS, 010, "error address out of reach")                                      \
    X(FAULT_NESTING, 011, "DISCSUBs nested too deeply")                                            \
    X(FAULT_SWAP_OUT, 013, "no room in the active file")                                           \
    X(FAULT_SWAP_IN, 014, "the active file does not hold this program")

enum fault_number {
#define X(name, number, text) name = (number),
    FAULT_LIST(X)
#undef X
};

struct fault {
    enum fault_number number;
    uint64_t address;
};

static inline const char *fault_text(enum fault_number number)
{
    static const char *const texts[] = {
#define X(name, number, text) [name] = (text),
        FAULT_LIST(X)
#undef X
    };

    return texts[number];
}
