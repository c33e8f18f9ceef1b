/* The operations that add names to the namespace. */
#include "drivers/bus/aml/internal.h"
#include "drivers/bus/aml/opcodes.h"

#define METHOD_ARGUMENTS_MASK 0x07
#define FIELD_ACCESS_MASK     0x0f

/* What a list of fields may hold besides names. */
enum {
    ENTRY_GAP = 0,
    ENTRY_ACCESS = 1,
    ENTRY_CONNECTION = 2,
    ENTRY_LONG_ACCESS = 3
};

static enum status define(struct term *term, enum node_kind kind, struct aml_node **node)
{
    return aml_define(term->aml, term->frame->scope, term->name, kind, node);
}

static enum status run_body_in(struct term *term, struct aml_node *scope)
{
    struct aml_node *outer = term->frame->scope;

    term->frame->scope = scope;
    enum status status = aml_run_list(term->frame, term->body);
    term->frame->scope = outer;
    return status;
}

enum status op_scope(struct term *term)
{
    if (term->operands[0].type != AML_NODE)
        return ERR_DAMAGED;
    return run_body_in(term, term->operands[0].node);
}

enum status op_object(struct term *term)
{
    struct aml_node *node;

    TRY(define(term, term->opcode == OP_DEVICE ? NODE_DEVICE : NODE_SCOPE, &node));
    return run_body_in(term, node);
}

/* A table's buffers and packages are built on first use. Most never are, and a package may name
 * objects that are defined after it. */
enum status op_name(struct term *term)
{
    struct code *rest = term->rest;
    struct code data = *rest;
    struct aml_value value;
    struct aml_node *node;
    bool is_large = code_next_is(rest, OP_BUFFER) || code_next_is(rest, OP_PACKAGE) ||
                    code_next_is(rest, OP_VAR_PACKAGE);

    if (term->frame->loading && is_large) {
        TRY(aml_skip_term(term->frame, rest));
        TRY(define(term, NODE_UNREAD_DATA, &node));
        node->code = data;
        return OK;
    }
    TRY(aml_run_term(term->frame, rest, &value));
    TRY(define(term, NODE_DATA, &node));
    node->value = value;
    return OK;
}

enum status op_alias(struct term *term)
{
    struct aml_node *node;

    if (term->operands[0].type != AML_NODE)
        return ERR_DAMAGED;
    TRY(define(term, NODE_ALIAS, &node));
    node->original = term->operands[0].node;
    return OK;
}

enum status op_method(struct term *term)
{
    struct aml_node *node;

    TRY(define(term, NODE_METHOD, &node));
    node->arguments = term->operands[0].integer & METHOD_ARGUMENTS_MASK;
    node->code = term->body;
    return OK;
}

enum status op_region(struct term *term)
{
    struct aml_node *node;

    TRY(define(term, NODE_REGION, &node));
    node->region.space = term->operands[0].integer;
    node->region.start = term->operands[1].integer;
    node->region.length = term->operands[2].integer;
    return OK;
}

/* Reads one entry of a list of fields. `next` describes the field that would come next. */
static enum status read_field_entry(struct term *term, struct field *next)
{
    struct code *list = &term->body;
    struct aml_node *node;
    uint64_t entry;
    uint64_t access;

    if (code_next_is_name(list)) {
        TRY(code_name(list, &term->name));
        TRY(code_length(list, &next->bits));
        TRY(define(term, NODE_FIELD, &node));
        node->field = *next;
        next->first_bit += next->bits;
        return OK;
    }

    TRY(code_number(list, 1, &entry));
    switch (entry) {
    case ENTRY_GAP:
        TRY(code_length(list, &next->bits));
        next->first_bit += next->bits;
        return OK;
    case ENTRY_ACCESS:
    case ENTRY_LONG_ACCESS:
        TRY(code_number(list, entry == ENTRY_ACCESS ? 2 : 3, &access));
        next->flags = (next->flags & ~FIELD_ACCESS_MASK) | (access & FIELD_ACCESS_MASK);
        return OK;
    case ENTRY_CONNECTION:
        return aml_skip_term(term->frame, list);
    default:
        return ERR_DAMAGED;
    }
}

static bool refers_to(struct aml_value value, enum node_kind kind)
{
    return value.type == AML_NODE && value.node->kind == kind;
}

enum status op_fields(struct term *term)
{
    const struct aml_value *operands = term->operands;
    struct field next = {0};

    if (term->opcode == OP_FIELD) {
        if (!refers_to(operands[0], NODE_REGION))
            return ERR_DAMAGED;
        next.region = operands[0].node;
        next.flags = operands[1].integer;
    } else {
        if (!refers_to(operands[0], NODE_FIELD) || !refers_to(operands[1], NODE_FIELD))
            return ERR_DAMAGED;
        next.index = operands[0].node;
        next.data = operands[1].node;
        next.flags = operands[2].integer;
    }

    while (term->body.at < term->body.end) {
        TRY(aml_spend(term->aml, 1));
        TRY(read_field_entry(term, &next));
    }
    return OK;
}

static uint64_t buffer_field_bits(const struct term *term)
{
    switch (term->opcode) {
    case OP_CREATE_BIT:
        return 1;
    case OP_CREATE_BYTE:
        return 8;
    case OP_CREATE_WORD:
        return 16;
    case OP_CREATE_DWORD:
        return 32;
    case OP_CREATE_QWORD:
        return 64;
    default:
        return term->operands[2].integer;
    }
}

enum status op_buffer_field(struct term *term)
{
    struct aml_value buffer = term->operands[0];
    bool counts_bits = term->opcode == OP_CREATE_BIT || term->opcode == OP_CREATE_FIELD;
    uint64_t first_bit = MIN(term->operands[1].integer, UINT32_MAX) * (counts_bits ? 1 : 8);
    uint64_t bits = buffer_field_bits(term);
    struct aml_node *node;

    if (buffer.type != AML_BUFFER || !range_fits(first_bit, bits, buffer.length * 8UL))
        return ERR_DAMAGED;
    TRY(define(term, NODE_BUFFER_FIELD, &node));
    node->buffer_field.bytes = buffer.bytes;
    node->buffer_field.first_bit = first_bit;
    node->buffer_field.bits = bits;
    return OK;
}
