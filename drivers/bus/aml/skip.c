/* Finds the end of a term without running it, so that loading can go on after one that failed. */
#include <ctype.h>

#include "drivers/bus/aml/internal.h"
#include "drivers/bus/aml/opcodes.h"

static enum status skip_operand(struct frame *frame, struct code *code, char kind)
{
    struct name name;
    struct code text;
    uint64_t number;
    bool is_reference = kind == 'r' || kind == '?' || kind == '=';

    if (isdigit(kind))
        return code_number(code, kind - '0', &number);
    if (kind == 's')
        return code_string(code, &text);
    if (kind == 'n' || (is_reference && code_next_is_name(code)))
        return code_name(code, &name);
    return aml_skip_term(frame, code);
}

/* An unknown name is taken to have no arguments. */
static enum status skip_name(struct frame *frame, struct code *code)
{
    struct name name;

    TRY(code_name(code, &name));

    const struct aml_node *node = aml_look_up(frame->aml, frame->scope, name);
    for (int i = 0; node && i < node->arguments; i++)
        TRY(aml_skip_term(frame, code));
    return OK;
}

static enum status skip_term(struct frame *frame, struct code *code)
{
    struct code body;
    unsigned opcode;

    if (code_next_is_name(code))
        return skip_name(frame, code);
    TRY(code_opcode(code, &opcode));
    if (opcode >= OP_LOCAL0 && opcode <= OP_ARG6)
        return OK;

    const struct opcode *entry = aml_opcode(opcode);
    if (!entry)
        return ERR_DAMAGED;
    if (entry->operands[0] == 'p')
        return code_package(code, &body);
    for (const char *kind = entry->operands; *kind; kind++)
        TRY(skip_operand(frame, code, *kind));
    return OK;
}

enum status aml_skip_term(struct frame *frame, struct code *code)
{
    TRY(aml_descend(frame->aml));
    return aml_ascend(frame->aml, skip_term(frame, code));
}
