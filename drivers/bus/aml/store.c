/* Reads and stores through references, and the operations that make and follow them.
 *
 * A method's variables live on the stack, so a reference to one must never become a value. */
#include <string.h>

#include "drivers/bus/aml/internal.h"
#include "drivers/bus/aml/opcodes.h"

#define BYTES_PER_STEP 64

/* ObjectType's numbers, beyond those that enum aml_type shares with it. */
enum {
    TYPE_FIELD = 5,
    TYPE_DEVICE = 6,
    TYPE_METHOD = 8,
    TYPE_REGION = 10,
    TYPE_BUFFER_FIELD = 14
};

static enum status build_if_unread(struct aml *aml, struct aml_node *node)
{
    if (node->kind != NODE_UNREAD_DATA)
        return OK;

    struct frame frame = {.aml = aml, .scope = node->parent};
    struct code code = node->code;
    struct aml_value value;

    TRY(aml_descend(aml));
    TRY(aml_ascend(aml, aml_run_term(&frame, &code, &value)));
    node->kind = NODE_DATA;
    node->value = value;
    return OK;
}

/* An object without a value, such as a device, reads as a reference to itself. */
static enum status read_node(struct aml *aml, struct aml_node *node, struct aml_value *value)
{
    TRY(build_if_unread(aml, node));
    if (node->kind == NODE_FIELD || node->kind == NODE_BUFFER_FIELD)
        return aml_read_field(aml, node, value);
    *value = node->kind == NODE_DATA ? node->value : node_reference(node);
    return OK;
}

enum status aml_read(struct aml *aml, struct aml_value reference, struct aml_value *value)
{
    if (reference.type == AML_NODE)
        return read_node(aml, reference.node, value);

    if (reference.type == AML_SLOT)
        *value = *reference.elements;
    else if (reference.type == AML_BYTE)
        *value = aml_integer(*reference.bytes);
    else
        *value = reference;
    return OK;
}

/* Named data keeps its type. A buffer keeps its place and length too, as fields may lie in it. */
static enum status store_in_node(struct aml *aml, struct aml_node *node, struct aml_value value)
{
    struct aml_value *old = &node->value;

    TRY(build_if_unread(aml, node));
    TRY(aml_read(aml, value, &value));
    if (node->kind == NODE_FIELD || node->kind == NODE_BUFFER_FIELD)
        return aml_write_field(aml, node, value);
    if (node->kind != NODE_DATA)
        return ERR_DAMAGED;

    if (old->type == AML_INTEGER || has_bytes(*old))
        TRY(aml_convert(aml, old->type, &value));
    if (old->type != AML_BUFFER || old->length == 0)
        return aml_copy(aml, value, old);

    size_t count = MIN(old->length, value.length);
    TRY(aml_spend(aml, old->length / BYTES_PER_STEP));
    memmove(old->bytes, value.bytes, count);
    memset(old->bytes + count, 0, old->length - count);
    return OK;
}

enum status aml_store(struct aml *aml, struct aml_value reference, struct aml_value value)
{
    switch (reference.type) {
    case AML_NOTHING:
        return OK;
    case AML_NODE:
        return store_in_node(aml, reference.node, value);
    case AML_SLOT:
        return aml_copy(aml, value, reference.elements);
    case AML_BYTE:
        TRY(aml_to_integer(aml, &value));
        *reference.bytes = value.integer;
        return OK;
    default:
        return ERR_DAMAGED;
    }
}

/* Store: its "=" operand does the work. */
enum status op_pass(struct term *term)
{
    term->result = term->operands[0];
    return OK;
}

enum status op_copy(struct term *term)
{
    struct aml_value target = term->operands[1];

    if (target.type == AML_NODE) {
        TRY(build_if_unread(term->aml, target.node));
        if (target.node->kind == NODE_DATA)
            target = slot_reference(&target.node->value);
    }
    term->result = term->operands[0];
    return aml_store(term->aml, target, term->result);
}

enum status op_reference(struct term *term)
{
    struct aml_value reference = term->operands[0];

    if (reference.type == AML_NOTHING && term->opcode == OP_COND_REF_OF)
        return OK;
    if (reference.type != AML_NODE)
        return ERR_UNSUPPORTED;
    if (term->opcode == OP_REF_OF)
        return op_pass(term);
    term->result = aml_integer(term->aml->ones);
    return aml_store(term->aml, term->operands[1], reference);
}

enum status op_dereference(struct term *term)
{
    if (term->operands[0].type < AML_NODE)
        return ERR_UNSUPPORTED;
    return aml_read(term->aml, term->operands[0], &term->result);
}

enum status op_index(struct term *term)
{
    struct aml_value whole = term->operands[0];
    uint64_t index = term->operands[1].integer;

    if (index >= whole.length)
        return ERR_DAMAGED;
    if (whole.type == AML_PACKAGE)
        term->result = slot_reference(&whole.elements[index]);
    else
        term->result = (struct aml_value){.type = AML_BYTE, .bytes = &whole.bytes[index]};
    return OK;
}

enum status op_size(struct term *term)
{
    struct aml_value value;

    /* Twice, as the variable that is named may hold a reference. */
    TRY(aml_read(term->aml, term->operands[0], &value));
    TRY(aml_read(term->aml, value, &value));
    if (!has_bytes(value) && value.type != AML_PACKAGE)
        return ERR_DAMAGED;
    term->result = aml_integer(value.length);
    return OK;
}

enum status op_type(struct term *term)
{
    static const uint8_t types[] = {
        [NODE_DEVICE] = TYPE_DEVICE, [NODE_METHOD] = TYPE_METHOD,
        [NODE_OSI] = TYPE_METHOD,    [NODE_REGION] = TYPE_REGION,
        [NODE_FIELD] = TYPE_FIELD,   [NODE_BUFFER_FIELD] = TYPE_BUFFER_FIELD,
    };
    struct aml_value value = term->operands[0];

    for (int hops = 0; hops < 2; hops++)
        if (value.type != AML_NODE || types[value.node->kind] == 0)
            TRY(aml_read(term->aml, value, &value));

    if (value.type == AML_NODE)
        term->result = aml_integer(types[value.node->kind]);
    else if (value.type <= AML_PACKAGE)
        term->result = aml_integer(value.type);
    return OK;
}
