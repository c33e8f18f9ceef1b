/* The operations that give integers. Results are cut to the table's integer width afterwards. */
#include <string.h>

#include "drivers/bus/aml/internal.h"
#include "drivers/bus/aml/opcodes.h"

#define TRUE UINT64_MAX

enum {
    MATCH_ANY,
    MATCH_EQUAL,
    MATCH_AT_MOST,
    MATCH_LESS,
    MATCH_AT_LEAST,
    MATCH_GREATER
};

enum status op_constant(struct term *term)
{
    if (term->opcode == OP_ONES)
        term->result.integer = TRUE;
    else if (term->opcode == OP_ONE || term->opcode == OP_REVISION)
        term->result.integer = 1;
    else
        term->result.integer = term->operands[0].integer;
    return OK;
}

static uint64_t calculate(unsigned opcode, uint64_t a, uint64_t b)
{
    switch (opcode) {
    case OP_ADD:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b;
    case OP_SHIFT_LEFT:
        return b < 64 ? a << b : 0;
    case OP_SHIFT_RIGHT:
        return b < 64 ? a >> b : 0;
    case OP_AND:
        return a & b;
    case OP_NAND:
        return ~(a & b);
    case OP_OR:
        return a | b;
    case OP_NOR:
        return ~(a | b);
    case OP_XOR:
        return a ^ b;
    case OP_NOT:
        return ~a;
    case OP_FIND_LEFT_BIT:
        return a ? 64 - __builtin_clzl(a) : 0;
    case OP_FIND_RIGHT_BIT:
        return a ? 1 + __builtin_ctzl(a) : 0;
    case OP_LOGICAL_AND:
        return a && b ? TRUE : 0;
    case OP_LOGICAL_OR:
        return a || b ? TRUE : 0;
    default:
        ASSERT(opcode == OP_LOGICAL_NOT);
        return a ? 0 : TRUE;
    }
}

enum status op_arithmetic(struct term *term)
{
    term->result.integer =
        calculate(term->opcode, term->operands[0].integer, term->operands[1].integer);
    return OK;
}

enum status op_divide(struct term *term)
{
    uint64_t dividend = term->operands[0].integer;
    uint64_t divisor = term->operands[1].integer;

    if (divisor == 0)
        return ERR_DAMAGED;
    if (term->opcode == OP_MOD) {
        term->result.integer = dividend % divisor;
        return OK;
    }
    term->result.integer = dividend / divisor;
    return aml_store(term->aml, term->operands[2], aml_integer(dividend % divisor));
}

enum status op_count(struct term *term)
{
    struct aml_value *value = &term->result;

    TRY(aml_read(term->aml, term->operands[0], value));
    TRY(aml_to_integer(term->aml, value));
    value->integer = (value->integer + (term->opcode == OP_INCREMENT ? 1 : -1)) & term->aml->ones;
    return aml_store(term->aml, term->operands[0], *value);
}

/* `order` is as from memcmp(). The first value decides the type. */
static enum status compare(struct aml *aml, struct aml_value a, struct aml_value b, int *order)
{
    if (a.type != AML_INTEGER && !has_bytes(a))
        return ERR_DAMAGED;
    TRY(aml_convert(aml, a.type, &b));
    TRY(aml_spend(aml, a.length / 8));

    if (a.type == AML_INTEGER) {
        *order = (a.integer > b.integer) - (a.integer < b.integer);
        return OK;
    }
    *order = memcmp(a.bytes, b.bytes, MIN(a.length, b.length));
    if (*order == 0)
        *order = (a.length > b.length) - (a.length < b.length);
    return OK;
}

enum status op_compare(struct term *term)
{
    int order;

    TRY(compare(term->aml, term->operands[0], term->operands[1], &order));
    if (term->opcode == OP_EQUAL ? order == 0 : term->opcode == OP_LESS ? order < 0 : order > 0)
        term->result.integer = TRUE;
    return OK;
}

/* `test` is two operands: a relation, and the value to hold the element against. */
static bool matches(struct aml *aml, struct aml_value element, const struct aml_value *test)
{
    uint64_t relation = test[0].integer;
    int order;

    if (relation == MATCH_ANY)
        return element.type != AML_NOTHING;
    if (compare(aml, test[1], element, &order) != OK)
        return false;
    if (order == 0)
        return relation == MATCH_EQUAL || relation == MATCH_AT_MOST || relation == MATCH_AT_LEAST;
    if (order > 0)
        return relation == MATCH_AT_MOST || relation == MATCH_LESS;
    return relation == MATCH_AT_LEAST || relation == MATCH_GREATER;
}

enum status op_match(struct term *term)
{
    struct aml_value package = term->operands[0];

    if (package.type != AML_PACKAGE)
        return ERR_DAMAGED;
    for (uint64_t i = term->operands[5].integer; i < package.length; i++) {
        TRY(aml_spend(term->aml, 1));
        if (matches(term->aml, package.elements[i], &term->operands[1]) &&
            matches(term->aml, package.elements[i], &term->operands[3])) {
            term->result.integer = i;
            return OK;
        }
    }
    term->result.integer = TRUE;
    return OK;
}
