/* AML's opcodes: name, value, operands and operation. Those after the prefix 0x5b count from 0x100.
 *
 * The operands, a letter each:
 *     1 2 4 8   a number of so many bytes
 *     v         any value
 *     d         data: a value, or what it refers to
 *     i         data, as an integer
 *     r         a reference to where a value is kept
 *     ?         the same, or nothing if the name is unknown
 *     =         a reference to where the result is stored
 *     n         the name that is being defined
 *     p         a package length: the rest of the term lies within it
 *     s *       a string, or a term, that the operation reads for itself */
#pragma once

#define OPCODE_LIST(X)                                                                             \
    X(ZERO, 0x00, "", op_constant)                                                                 \
    X(ONE, 0x01, "", op_constant)                                                                  \
    X(ALIAS, 0x06, "rn", op_alias)                                                                 \
    X(NAME, 0x08, "n*", op_name)                                                                   \
    X(BYTE, 0x0a, "1", op_constant)                                                                \
    X(WORD, 0x0b, "2", op_constant)                                                                \
    X(DWORD, 0x0c, "4", op_constant)                                                               \
    X(STRING, 0x0d, "s", op_string)                                                                \
    X(QWORD, 0x0e, "8", op_constant)                                                               \
    X(SCOPE, 0x10, "pr", op_scope)                                                                 \
    X(BUFFER, 0x11, "pi", op_buffer)                                                               \
    X(PACKAGE, 0x12, "p1", op_package)                                                             \
    X(VAR_PACKAGE, 0x13, "pi", op_package)                                                         \
    X(METHOD, 0x14, "pn1", op_method)                                                              \
    X(EXTERNAL, 0x15, "n11", op_nothing)                                                           \
    X(STORE, 0x70, "v=", op_pass)                                                                  \
    X(REF_OF, 0x71, "r", op_reference)                                                             \
    X(ADD, 0x72, "ii=", op_arithmetic)                                                             \
    X(CONCATENATE, 0x73, "dd=", op_concatenate)                                                    \
    X(SUBTRACT, 0x74, "ii=", op_arithmetic)                                                        \
    X(INCREMENT, 0x75, "r", op_count)                                                              \
    X(DECREMENT, 0x76, "r", op_count)                                                              \
    X(MULTIPLY, 0x77, "ii=", op_arithmetic)                                                        \
    X(DIVIDE, 0x78, "iir=", op_divide)                                                             \
    X(SHIFT_LEFT, 0x79, "ii=", op_arithmetic)                                                      \
    X(SHIFT_RIGHT, 0x7a, "ii=", op_arithmetic)                                                     \
    X(AND, 0x7b, "ii=", op_arithmetic)                                                             \
    X(NAND, 0x7c, "ii=", op_arithmetic)                                                            \
    X(OR, 0x7d, "ii=", op_arithmetic)                                                              \
    X(NOR, 0x7e, "ii=", op_arithmetic)                                                             \
    X(XOR, 0x7f, "ii=", op_arithmetic)                                                             \
    X(NOT, 0x80, "i=", op_arithmetic)                                                              \
    X(FIND_LEFT_BIT, 0x81, "i=", op_arithmetic)                                                    \
    X(FIND_RIGHT_BIT, 0x82, "i=", op_arithmetic)                                                   \
    X(DEREF_OF, 0x83, "v", op_dereference)                                                         \
    X(CONCATENATE_RESOURCES, 0x84, "dd=", op_concatenate)                                          \
    X(MOD, 0x85, "ii=", op_divide)                                                                 \
    X(NOTIFY, 0x86, "ri", op_nothing)                                                              \
    X(SIZE_OF, 0x87, "r", op_size)                                                                 \
    X(INDEX, 0x88, "di=", op_index)                                                                \
    X(MATCH, 0x89, "d1d1di", op_match)                                                             \
    X(CREATE_DWORD, 0x8a, "din", op_buffer_field)                                                  \
    X(CREATE_WORD, 0x8b, "din", op_buffer_field)                                                   \
    X(CREATE_BYTE, 0x8c, "din", op_buffer_field)                                                   \
    X(CREATE_BIT, 0x8d, "din", op_buffer_field)                                                    \
    X(OBJECT_TYPE, 0x8e, "r", op_type)                                                             \
    X(CREATE_QWORD, 0x8f, "din", op_buffer_field)                                                  \
    X(LOGICAL_AND, 0x90, "ii", op_arithmetic)                                                      \
    X(LOGICAL_OR, 0x91, "ii", op_arithmetic)                                                       \
    X(LOGICAL_NOT, 0x92, "i", op_arithmetic)                                                       \
    X(EQUAL, 0x93, "dd", op_compare)                                                               \
    X(GREATER, 0x94, "dd", op_compare)                                                             \
    X(LESS, 0x95, "dd", op_compare)                                                                \
    X(TO_BUFFER, 0x96, "d=", op_convert)                                                           \
    X(TO_DECIMAL, 0x97, "d=", op_convert)                                                          \
    X(TO_HEX, 0x98, "d=", op_convert)                                                              \
    X(TO_INTEGER, 0x99, "d=", op_convert)                                                          \
    X(TO_STRING, 0x9c, "di=", op_to_string)                                                        \
    X(COPY_OBJECT, 0x9d, "vr", op_copy)                                                            \
    X(MID, 0x9e, "dii=", op_middle)                                                                \
    X(CONTINUE, 0x9f, "", op_leave)                                                                \
    X(IF, 0xa0, "p", op_if)                                                                        \
    X(ELSE, 0xa1, "p", op_nothing)                                                                 \
    X(WHILE, 0xa2, "p", op_while)                                                                  \
    X(NOOP, 0xa3, "", op_nothing)                                                                  \
    X(RETURN, 0xa4, "v", op_leave)                                                                 \
    X(BREAK, 0xa5, "", op_leave)                                                                   \
    X(BREAK_POINT, 0xcc, "", op_nothing)                                                           \
    X(ONES, 0xff, "", op_constant)                                                                 \
    X(MUTEX, 0x101, "n1", op_object)                                                               \
    X(EVENT, 0x102, "n", op_object)                                                                \
    X(COND_REF_OF, 0x112, "?r", op_reference)                                                      \
    X(CREATE_FIELD, 0x113, "diin", op_buffer_field)                                                \
    X(LOAD_TABLE, 0x11f, "vvvvvv", NULL)                                                           \
    X(LOAD, 0x120, "rr", NULL)                                                                     \
    X(STALL, 0x121, "i", op_delay)                                                                 \
    X(SLEEP, 0x122, "i", op_delay)                                                                 \
    X(ACQUIRE, 0x123, "r2", op_nothing)                                                            \
    X(SIGNAL, 0x124, "r", op_nothing)                                                              \
    X(WAIT, 0x125, "ri", NULL)                                                                     \
    X(RESET, 0x126, "r", op_nothing)                                                               \
    X(RELEASE, 0x127, "r", op_nothing)                                                             \
    X(FROM_BCD, 0x128, "i=", NULL)                                                                 \
    X(TO_BCD, 0x129, "i=", NULL)                                                                   \
    X(REVISION, 0x130, "", op_constant)                                                            \
    X(DEBUG, 0x131, "", op_nothing)                                                                \
    X(FATAL, 0x132, "14i", NULL)                                                                   \
    X(TIMER, 0x133, "", NULL)                                                                      \
    X(REGION, 0x180, "n1ii", op_region)                                                            \
    X(FIELD, 0x181, "pr1", op_fields)                                                              \
    X(DEVICE, 0x182, "pn", op_object)                                                              \
    X(PROCESSOR, 0x183, "pn141", op_object)                                                        \
    X(POWER_RESOURCE, 0x184, "pn12", op_object)                                                    \
    X(THERMAL_ZONE, 0x185, "pn", op_object)                                                        \
    X(INDEX_FIELD, 0x186, "prr1", op_fields)                                                       \
    X(BANK_FIELD, 0x187, "p", NULL)                                                                \
    X(DATA_REGION, 0x188, "nvvv", NULL)

enum {
#define X(name, value, operands, run) OP_##name = (value),
    OPCODE_LIST(X)
#undef X
};

enum {
    OP_PREFIX = 0x5b,
    OP_EXTENDED = 0x100,
    OP_LOCAL0 = 0x60,
    OP_ARG0 = 0x68,
    OP_ARG6 = 0x6e
};
