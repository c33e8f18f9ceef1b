/* The operations that make strings, buffers and packages. */
#include <stdio.h>
#include <string.h>

#include "drivers/bus/aml/internal.h"
#include "drivers/bus/aml/opcodes.h"

#define END_TAG_SIZE 2 /* closes a resource template */

enum status op_string(struct term *term)
{
    struct code text;

    TRY(code_string(term->rest, &text));

    size_t length = text.end - text.at;
    return aml_new_bytes(term->aml, AML_STRING, length, text.at, length, &term->result);
}

enum status op_buffer(struct term *term)
{
    size_t given = term->body.end - term->body.at;
    uint64_t length = MAX(term->operands[0].integer, given);

    return aml_new_bytes(term->aml, AML_BUFFER, length, term->body.at, given, &term->result);
}

/* A name in a package is never a call. An unknown one leaves its element empty. */
static enum status read_element(struct term *term, struct aml_value *element)
{
    struct name name;

    if (!code_next_is_name(&term->body))
        return aml_run_term(term->frame, &term->body, element);
    TRY(code_name(&term->body, &name));

    struct aml_node *node = aml_look_up(term->aml, term->frame->scope, name);
    return node ? aml_read(term->aml, node_reference(node), element) : OK;
}

enum status op_package(struct term *term)
{
    struct aml_value *package = &term->result;

    TRY(aml_new_package(term->aml, term->operands[0].integer, package));
    for (size_t i = 0; i < package->length && term->body.at < term->body.end; i++)
        TRY(read_element(term, &package->elements[i]));
    return OK;
}

enum status op_convert(struct term *term)
{
    struct aml_value *value = &term->result;
    char digits[sizeof "18446744073709551615"];

    *value = term->operands[0];
    if (term->opcode == OP_TO_BUFFER)
        return aml_convert(term->aml, AML_BUFFER, value);
    if (term->opcode == OP_TO_INTEGER && value->type == AML_STRING)
        return aml_parse_number(term->aml, value, 10);
    if (term->opcode == OP_TO_INTEGER)
        return aml_to_integer(term->aml, value);
    if (term->opcode == OP_TO_HEX || value->type != AML_INTEGER)
        return aml_convert(term->aml, AML_STRING, value);

    size_t length = snprintf(digits, sizeof digits, "%lu", value->integer);
    return aml_new_bytes(term->aml, AML_STRING, length, digits, length, value);
}

enum status op_to_string(struct term *term)
{
    struct aml_value buffer = term->operands[0];

    TRY(aml_convert(term->aml, AML_BUFFER, &buffer));

    size_t most = MIN(buffer.length, term->operands[1].integer);
    size_t length = strnlen((const char *)buffer.bytes, most);
    return aml_new_bytes(term->aml, AML_STRING, length, buffer.bytes, length, &term->result);
}

enum status op_concatenate(struct term *term)
{
    struct aml *aml = term->aml;
    struct aml_value head = term->operands[0];
    struct aml_value tail = term->operands[1];
    enum aml_type type = head.type == AML_STRING ? AML_STRING : AML_BUFFER;

    TRY(aml_convert(aml, head.type, &tail));
    TRY(aml_convert(aml, type, &head));
    TRY(aml_convert(aml, type, &tail));
    if (term->opcode == OP_CONCATENATE_RESOURCES)
        head.length -= MIN(head.length, END_TAG_SIZE);

    uint64_t length = (uint64_t)head.length + tail.length;
    TRY(aml_new_bytes(aml, type, length, head.bytes, head.length, &term->result));
    memcpy(term->result.bytes + head.length, tail.bytes, tail.length);
    return OK;
}

enum status op_middle(struct term *term)
{
    struct aml_value whole = term->operands[0];

    if (whole.type != AML_STRING)
        TRY(aml_convert(term->aml, AML_BUFFER, &whole));

    size_t first = MIN(term->operands[1].integer, whole.length);
    size_t length = MIN(term->operands[2].integer, whole.length - first);
    return aml_new_bytes(term->aml, whole.type, length, whole.bytes + first, length, &term->result);
}
