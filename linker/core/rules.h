/* What each type of relocation means, as the two processors' ELF supplements define it. */
#pragma once

#include "lib/base.h"

enum rule_target {
    TO_SYMBOL,
    TO_ROUTINE, /* the symbol, or its veneer if that is out of reach */
    TO_SLOT,    /* where the table of addresses has the symbol's */
};

enum rule_base {
    ABSOLUTE,
    RELATIVE,      /* to the place that is relocated */
    PAGE_RELATIVE, /* the target's page to the place's */
};

enum rule_range {
    ANY,
    SIGNED,
    UNSIGNED,
    EITHER,
};

/* Bits `low` to `high` - 1 of the value go to bit `position` of a field of `size` bytes. */
struct rule {
    uint8_t size;
    uint8_t target;
    uint8_t base;
    uint8_t range; /* how the value must fit below `high` */
    uint8_t low;
    uint8_t high;
    uint8_t position;
    bool is_exact; /* the bits below `low` must be zero */
    bool is_split; /* as in ADR: the lowest two go to bit 29 */
};

struct machine {
    const struct rule *rules;
    uint32_t first_type;
    uint32_t types;
    uint64_t call_addend; /* that of a call of the symbol itself */
    uint8_t veneer[8];    /* jumps to the address that follows it */
};

/* NULL for a CPU or a type that is not known. */
const struct machine *machine_numbered(unsigned number);
const struct rule *rule_for(const struct machine *machine, uint32_t type);

bool rule_fits(const struct rule *rule, uint64_t value);
void rule_store(const struct rule *rule, uint64_t value, uint8_t *field);
