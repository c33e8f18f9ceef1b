/* The relocations of x86-64 and AArch64: see rules.h. */
#include "linker/core/rules.h"

#include <string.h>

#include "lib/elf_format.h"

#define AARCH64_FIRST 257

// clang-format off
#define DATA(bytes, target, base, range) {bytes, target, base, range, 0, 8 * (bytes), 0, 0, 0}
#define MOVE(range, low)                 {4, TO_SYMBOL, ABSOLUTE, range, low, (low) + 16, 5, 0, 0}
#define ADR(target, base, range, low)    {4, target, base, range, low, (low) + 21, 5, 0, true}
#define IN_PAGE(target, low)             {4, target, ABSOLUTE, ANY, low, 12, 10, true, 0}
#define BRANCH(target, bits, at)         {4, target, RELATIVE, SIGNED, 2, (bits) + 2, at, true, 0}
#define A64(type)                        [(type) - AARCH64_FIRST]

static const struct rule x86_64_rules[] = {
    [1] = DATA(8, TO_SYMBOL, ABSOLUTE, ANY),       /* 64 */
    [2] = DATA(4, TO_SYMBOL, RELATIVE, SIGNED),    /* PC32 */
    [4] = DATA(4, TO_ROUTINE, RELATIVE, SIGNED),   /* PLT32 */
    [9] = DATA(4, TO_SLOT, RELATIVE, SIGNED),      /* GOTPCREL */
    [10] = DATA(4, TO_SYMBOL, ABSOLUTE, UNSIGNED), /* 32 */
    [11] = DATA(4, TO_SYMBOL, ABSOLUTE, SIGNED),   /* 32S */
    [24] = DATA(8, TO_SYMBOL, RELATIVE, ANY),      /* PC64 */
    [41] = DATA(4, TO_SLOT, RELATIVE, SIGNED),     /* GOTPCRELX */
    [42] = DATA(4, TO_SLOT, RELATIVE, SIGNED),     /* REX_GOTPCRELX */
};

static const struct rule aarch64_rules[] = {
    A64(257) = DATA(8, TO_SYMBOL, ABSOLUTE, ANY),         /* ABS64 */
    A64(258) = DATA(4, TO_SYMBOL, ABSOLUTE, EITHER),      /* ABS32 */
    A64(260) = DATA(8, TO_SYMBOL, RELATIVE, ANY),         /* PREL64 */
    A64(261) = DATA(4, TO_SYMBOL, RELATIVE, SIGNED),      /* PREL32 */
    A64(263) = MOVE(UNSIGNED, 0),                         /* MOVW_UABS_G0 */
    A64(264) = MOVE(ANY, 0),                              /* MOVW_UABS_G0_NC */
    A64(265) = MOVE(UNSIGNED, 16),                        /* MOVW_UABS_G1 */
    A64(266) = MOVE(ANY, 16),                             /* MOVW_UABS_G1_NC */
    A64(267) = MOVE(UNSIGNED, 32),                        /* MOVW_UABS_G2 */
    A64(268) = MOVE(ANY, 32),                             /* MOVW_UABS_G2_NC */
    A64(269) = MOVE(ANY, 48),                             /* MOVW_UABS_G3 */
    A64(273) = BRANCH(TO_SYMBOL, 19, 5),                  /* LD_PREL_LO19 */
    A64(274) = ADR(TO_SYMBOL, RELATIVE, SIGNED, 0),       /* ADR_PREL_LO21 */
    A64(275) = ADR(TO_SYMBOL, PAGE_RELATIVE, SIGNED, 12), /* ADR_PREL_PG_HI21 */
    A64(276) = ADR(TO_SYMBOL, PAGE_RELATIVE, ANY, 12),    /* ADR_PREL_PG_HI21_NC */
    A64(277) = IN_PAGE(TO_SYMBOL, 0),                     /* ADD_ABS_LO12_NC */
    A64(278) = IN_PAGE(TO_SYMBOL, 0),                     /* LDST8_ABS_LO12_NC */
    A64(279) = BRANCH(TO_SYMBOL, 14, 5),                  /* TSTBR14 */
    A64(280) = BRANCH(TO_SYMBOL, 19, 5),                  /* CONDBR19 */
    A64(282) = BRANCH(TO_ROUTINE, 26, 0),                 /* JUMP26 */
    A64(283) = BRANCH(TO_ROUTINE, 26, 0),                 /* CALL26 */
    A64(284) = IN_PAGE(TO_SYMBOL, 1),                     /* LDST16_ABS_LO12_NC */
    A64(285) = IN_PAGE(TO_SYMBOL, 2),                     /* LDST32_ABS_LO12_NC */
    A64(286) = IN_PAGE(TO_SYMBOL, 3),                     /* LDST64_ABS_LO12_NC */
    A64(299) = IN_PAGE(TO_SYMBOL, 4),                     /* LDST128_ABS_LO12_NC */
    A64(311) = ADR(TO_SLOT, PAGE_RELATIVE, SIGNED, 12),   /* ADR_GOT_PAGE */
    A64(312) = IN_PAGE(TO_SLOT, 3),                       /* LD64_GOT_LO12_NC */
};
// clang-format on

static const struct machine x86_64 = {
    .rules = x86_64_rules,
    .types = COUNT_OF(x86_64_rules),
    .call_addend = -4UL,
    .veneer = {0xff, 0x25, 0x02, 0x00, 0x00, 0x00, 0x0f, 0x0b}, /* jmp *2(%rip); ud2 */
};

static const struct machine aarch64 = {
    .rules = aarch64_rules,
    .first_type = AARCH64_FIRST,
    .types = COUNT_OF(aarch64_rules),
    .veneer = {0x50, 0x00, 0x00, 0x58, 0x00, 0x02, 0x1f, 0xd6}, /* ldr x16, . + 8; br x16 */
};

const struct machine *machine_numbered(unsigned number)
{
    if (number == ELF_X86_64)
        return &x86_64;
    return number == ELF_AARCH64 ? &aarch64 : NULL;
}

const struct rule *rule_for(const struct machine *machine, uint32_t type)
{
    uint32_t index = type - machine->first_type;

    return index < machine->types && machine->rules[index].size ? &machine->rules[index] : NULL;
}

static uint64_t low_bits(unsigned count)
{
    return count < 64 ? (1UL << count) - 1 : UINT64_MAX;
}

bool rule_fits(const struct rule *rule, uint64_t value)
{
    uint64_t most = low_bits(rule->high);
    bool fits_unsigned = value <= most;
    bool fits_signed = value + most / 2 + 1 <= most;

    if (rule->is_exact && value & low_bits(rule->low))
        return false;
    return rule->range == ANY || (rule->range != UNSIGNED && fits_signed) ||
           (rule->range != SIGNED && fits_unsigned);
}

static uint64_t with_bits(uint64_t word, unsigned position, unsigned count, uint64_t bits)
{
    return (word & ~(low_bits(count) << position)) | (bits & low_bits(count)) << position;
}

void rule_store(const struct rule *rule, uint64_t value, uint8_t *field)
{
    unsigned low = rule->low;
    uint64_t word = 0;

    memcpy(&word, field, rule->size);
    if (rule->is_split) {
        word = with_bits(word, 29, 2, value >> low);
        low += 2;
    }
    word = with_bits(word, rule->position, rule->high - low, value >> low);
    memcpy(field, &word, rule->size);
}
