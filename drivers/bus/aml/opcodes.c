/* The table of opcodes. */
#include "drivers/bus/aml/opcodes.h"

#include "drivers/bus/aml/internal.h"

static const struct opcode opcodes[] = {
#define X(name, value, operands, run) [value] = {operands, run},
    OPCODE_LIST(X)
#undef X
};

const struct opcode *aml_opcode(unsigned opcode)
{
    return opcode < COUNT_OF(opcodes) && opcodes[opcode].operands ? &opcodes[opcode] : NULL;
}
