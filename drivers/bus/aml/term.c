/* Runs one term: reads its operands as the table of opcodes says, and calls its operation. */
#include "drivers/bus/aml/internal.h"
#include "drivers/bus/aml/opcodes.h"

static bool is_variable(unsigned opcode)
{
    return opcode >= OP_LOCAL0 && opcode <= OP_ARG6;
}

static enum status find_named(struct frame *frame, struct code *code, struct aml_node **node)
{
    struct name name;

    TRY(code_name(code, &name));
    *node = aml_look_up(frame->aml, frame->scope, name);
    return *node ? OK : ERR_NO_DEVICE;
}

/* Not in line, so that only a call pays for a frame on the stack. */
__attribute__((noinline)) static enum status call(struct frame *caller, struct code *code,
                                                  struct aml_node *method, struct aml_value *result)
{
    struct frame frame = {.aml = caller->aml};

    for (int i = 0; i < method->arguments; i++)
        TRY(aml_run_term(caller, code, &frame.variables[LOCAL_COUNT + i]));
    TRY(aml_invoke(&frame, method));
    *result = frame.returned;
    return OK;
}

static enum status run_name(struct frame *frame, struct code *code, struct aml_value *result)
{
    struct aml_node *node;

    TRY(find_named(frame, code, &node));
    if (node->kind == NODE_METHOD || node->kind == NODE_OSI)
        return call(frame, code, node, result);
    return aml_read(frame->aml, node_reference(node), result);
}

static enum status read_reference(struct frame *frame, struct code *code, struct aml_value *result)
{
    struct code after = *code;
    struct aml_node *node;
    unsigned opcode;

    if (code_next_is_name(code)) {
        TRY(find_named(frame, code, &node));
        *result = node_reference(node);
        return OK;
    }

    TRY(code_opcode(&after, &opcode));
    if (opcode == OP_ZERO || opcode == OP_DEBUG) {
        *code = after;
        return OK;
    }
    if (is_variable(opcode)) {
        struct aml_value *variable = &frame->variables[opcode - OP_LOCAL0];
        bool passed_by_reference = opcode >= OP_ARG0 && variable->type == AML_NODE;

        *result = passed_by_reference ? *variable : slot_reference(variable);
        *code = after;
        return OK;
    }
    if (opcode == OP_DEREF_OF)
        *code = after;
    return aml_run_term(frame, code, result);
}

static enum status read_value(struct frame *frame, struct code *code, char kind,
                              struct aml_value *value)
{
    enum status status;

    switch (kind) {
    case 'v':
        return aml_run_term(frame, code, value);
    case 'd':
    case 'i':
        TRY(aml_run_term(frame, code, value));
        TRY(aml_read(frame->aml, *value, value));
        return kind == 'i' ? aml_to_integer(frame->aml, value) : OK;
    case 'r':
    case '=':
        return read_reference(frame, code, value);
    case '?':
        status = read_reference(frame, code, value);
        return status == ERR_NO_DEVICE ? OK : status;
    default:
        *value = aml_integer(0);
        return code_number(code, kind - '0', &value->integer);
    }
}

static enum status run_operation(struct frame *frame, struct code *code, unsigned opcode,
                                 struct aml_value *result)
{
    const struct opcode *entry = aml_opcode(opcode);
    struct term term = {.frame = frame, .aml = frame->aml, .opcode = opcode, .rest = code};
    struct aml_value *operand = term.operands;
    struct aml_value *target = NULL;

    if (!entry || !entry->run)
        return entry ? ERR_UNSUPPORTED : ERR_DAMAGED;

    for (const char *kind = entry->operands; *kind; kind++) {
        if (*kind == '=')
            target = operand;
        if (*kind == 'p') {
            TRY(code_package(code, &term.body));
            code = &term.body;
        } else if (*kind == 'n') {
            TRY(code_name(code, &term.name));
        } else if (*kind != 's' && *kind != '*') {
            TRY(read_value(frame, code, *kind, operand++));
        }
    }

    term.result = aml_integer(0);
    TRY(entry->run(&term));
    if (term.result.type == AML_INTEGER)
        term.result.integer &= frame->aml->ones;
    *result = term.result;
    return target ? aml_store(frame->aml, *target, term.result) : OK;
}

static enum status run_term(struct frame *frame, struct code *code, struct aml_value *result)
{
    unsigned opcode;

    if (code_next_is_name(code))
        return run_name(frame, code, result);
    TRY(code_opcode(code, &opcode));
    if (!is_variable(opcode))
        return run_operation(frame, code, opcode, result);
    *result = frame->variables[opcode - OP_LOCAL0];
    return OK;
}

enum status aml_run_term(struct frame *frame, struct code *code, struct aml_value *result)
{
    TRY(aml_descend(frame->aml));
    return aml_ascend(frame->aml, run_term(frame, code, result));
}

enum status aml_run_integer(struct frame *frame, struct code *code, uint64_t *integer)
{
    struct aml_value value = {0};

    TRY(read_value(frame, code, 'i', &value));
    *integer = value.integer;
    return OK;
}
