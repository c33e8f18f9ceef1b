/* Reads AML's smallest parts. Nothing here reads past the end of the code it is given. */
#include <ctype.h>
#include <string.h>

#include "drivers/bus/aml/internal.h"
#include "drivers/bus/aml/opcodes.h"

enum {
    NO_SEGMENT = 0x00,
    TWO_SEGMENTS = 0x2e,
    MANY_SEGMENTS = 0x2f
};

static size_t left(const struct code *code)
{
    return code->end - code->at;
}

bool code_next_is(const struct code *code, uint8_t byte)
{
    return left(code) > 0 && *code->at == byte;
}

static bool take_if(struct code *code, uint8_t byte)
{
    if (!code_next_is(code, byte))
        return false;
    code->at++;
    return true;
}

bool code_next_is_name(const struct code *code)
{
    uint8_t next = left(code) > 0 ? *code->at : 0;

    return isupper(next) || next == '_' || next == '\\' || next == '^' || next == TWO_SEGMENTS ||
           next == MANY_SEGMENTS;
}

enum status code_number(struct code *code, size_t size, uint64_t *number)
{
    if (left(code) < size)
        return ERR_DAMAGED;

    *number = 0;
    for (size_t i = 0; i < size; i++)
        *number |= (uint64_t)*code->at++ << 8 * i;
    return OK;
}

enum status code_opcode(struct code *code, unsigned *opcode)
{
    bool extended = take_if(code, OP_PREFIX);
    uint64_t byte;

    TRY(code_number(code, 1, &byte));
    *opcode = extended ? OP_EXTENDED + byte : byte;
    return OK;
}

/* The first byte's top two bits count the bytes that follow. */
enum status code_length(struct code *code, uint32_t *length)
{
    uint64_t first;
    uint64_t more;

    TRY(code_number(code, 1, &first));
    TRY(code_number(code, first >> 6, &more));
    *length = first >> 6 ? more << 4 | (first & 0x0f) : first;
    return OK;
}

/* A package's length includes the bytes that state it. */
enum status code_package(struct code *code, struct code *body)
{
    struct code whole = *code;
    uint32_t length;

    TRY(code_length(code, &length));
    if (length > left(&whole) || whole.at + length < code->at)
        return ERR_DAMAGED;
    *body = (struct code){code->at, whole.at + length};
    code->at = body->end;
    return OK;
}

enum status code_name(struct code *code, struct name *name)
{
    uint64_t count = 1;

    *name = (struct name){.from_root = take_if(code, '\\')};
    while (name->parents < UINT8_MAX && take_if(code, '^'))
        name->parents++;

    if (take_if(code, NO_SEGMENT))
        count = 0;
    else if (take_if(code, TWO_SEGMENTS))
        count = 2;
    else if (take_if(code, MANY_SEGMENTS))
        TRY(code_number(code, 1, &count));

    if (left(code) < count * SEGMENT_SIZE)
        return ERR_DAMAGED;
    name->count = count;
    name->segments = code->at;
    for (size_t i = 0; i < count * SEGMENT_SIZE; i++, code->at++)
        if (!isupper(*code->at) && !isdigit(*code->at) && *code->at != '_')
            return ERR_DAMAGED;
    return OK;
}

enum status code_string(struct code *code, struct code *text)
{
    const uint8_t *end = memchr(code->at, '\0', left(code));

    if (!end)
        return ERR_DAMAGED;
    *text = (struct code){code->at, end};
    code->at = end + 1;
    return OK;
}
