/* Makes, copies and converts values. Values share their bytes and elements until they are stored.
 */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "drivers/bus/aml/internal.h"

/* The first `count` bytes are given, and the rest are zeros. */
enum status aml_new_bytes(struct aml *aml, enum aml_type type, uint64_t length, const void *bytes,
                          size_t count, struct aml_value *value)
{
    uint8_t *made = length < UINT32_MAX ? aml_allocate(aml, length + 1) : NULL;
    if (!made)
        return ERR_NO_MEMORY;

    if (count > 0)
        memcpy(made, bytes, MIN(count, length));
    *value = (struct aml_value){.type = type, .length = length, .bytes = made};
    return OK;
}

enum status aml_new_package(struct aml *aml, uint64_t length, struct aml_value *value)
{
    struct aml_value *made = length < UINT32_MAX ? aml_allocate(aml, length * sizeof *made) : NULL;
    if (!made)
        return ERR_NO_MEMORY;

    *value = (struct aml_value){.type = AML_PACKAGE, .length = length, .elements = made};
    return OK;
}

enum status aml_copy(struct aml *aml, struct aml_value from, struct aml_value *to)
{
    struct aml_value copy = from;
    enum status status = OK;

    if (has_bytes(from))
        return aml_new_bytes(aml, from.type, from.length, from.bytes, from.length, to);
    if (from.type == AML_PACKAGE) {
        TRY(aml_new_package(aml, from.length, &copy));
        TRY(aml_descend(aml));
        for (size_t i = 0; i < from.length && status == OK; i++)
            status = aml_copy(aml, from.elements[i], &copy.elements[i]);
        TRY(aml_ascend(aml, status));
    }
    *to = copy;
    return OK;
}

/* Turns a string into the number that it begins with. "0x" overrides the base. */
enum status aml_parse_number(struct aml *aml, struct aml_value *value, unsigned base)
{
    const uint8_t *text = value->bytes;
    uint64_t number = 0;

    TRY(aml_spend(aml, value->length));
    if (text[0] == '0' && tolower(text[1]) == 'x') {
        base = 16;
        text += 2;
    }
    for (; base == 16 ? isxdigit(*text) : isdigit(*text); text++)
        number = number * base + (isdigit(*text) ? *text - '0' : tolower(*text) - 'a' + 10);
    *value = aml_integer(number & aml->ones);
    return OK;
}

enum status aml_to_integer(struct aml *aml, struct aml_value *value)
{
    uint64_t number = 0;

    switch (value->type) {
    case AML_INTEGER:
        return OK;
    case AML_STRING:
        return aml_parse_number(aml, value, 16);
    case AML_BUFFER:
        memcpy(&number, value->bytes, MIN(value->length, integer_size(aml)));
        *value = aml_integer(number);
        return OK;
    default:
        return ERR_DAMAGED;
    }
}

/* ACPI's implicit conversions, but for that of a buffer to a string. */
enum status aml_convert(struct aml *aml, enum aml_type type, struct aml_value *value)
{
    struct aml_value from = *value;
    size_t size = integer_size(aml);
    char digits[2 * sizeof from.integer + 1];

    if (from.type == type)
        return OK;
    if (type == AML_INTEGER)
        return aml_to_integer(aml, value);
    if (type == AML_BUFFER && from.type == AML_INTEGER)
        return aml_new_bytes(aml, type, size, &from.integer, size, value);
    if (type == AML_BUFFER && from.type == AML_STRING)
        return aml_new_bytes(aml, type, from.length + 1, from.bytes, from.length, value);
    if (type == AML_STRING && from.type == AML_INTEGER) {
        snprintf(digits, sizeof digits, "%0*lX", (int)(2 * size), from.integer);
        return aml_new_bytes(aml, type, 2 * size, digits, 2 * size, value);
    }
    return ERR_UNSUPPORTED;
}
