/* What the interpreter's files share. Code is run as it is read; no tree is built. */
#pragma once

#include "drivers/bus/aml/aml.h"

#define SEGMENT_SIZE  4 /* of one part of a name */
#define LOCAL_COUNT   8
#define ARGUMENTS_MAX 7
#define OPERANDS_MAX  6

/* Code that is still to be read. */
struct code {
    const uint8_t *at;
    const uint8_t *end;
};

struct name {
    const uint8_t *segments;
    uint8_t count;
    uint8_t parents; /* leading ^ signs */
    bool from_root;
};

struct field {
    struct aml_node *region; /* NULL in an IndexField, which has the next two */
    struct aml_node *index;
    struct aml_node *data;
    uint32_t first_bit;
    uint32_t bits;
    uint8_t flags;
};

enum node_kind {
    NODE_SCOPE, /* also mutexes, processors and whatever else has a name and no value */
    NODE_DEVICE,
    NODE_DATA,
    NODE_UNREAD_DATA, /* a buffer or package, which is built when it is first used */
    NODE_METHOD,
    NODE_OSI,
    NODE_ALIAS,
    NODE_REGION,
    NODE_FIELD,
    NODE_BUFFER_FIELD,
};

struct aml_node {
    char name[SEGMENT_SIZE + 1];
    uint8_t kind;      /* enum node_kind */
    uint8_t arguments; /* of a method */
    bool initialized;  /* a device's _INI has run */
    struct aml_node *parent;
    struct aml_node *children;
    struct aml_node *sibling;
    union {
        struct aml_value value;
        struct code code;
        struct aml_node *original; /* of an alias */
        struct field field;
        struct {
            uint64_t start;
            uint64_t length;
            uint8_t space;
        } region;
        struct {
            uint8_t *bytes;
            uint32_t first_bit;
            uint32_t bits;
        } buffer_field;
    };
};

struct aml {
    const struct aml_host *host;
    struct aml_node root;
    uint64_t ones; /* all bits of an integer: 32 or 64 of them, as the DSDT says */
    struct allocation *allocations;
    size_t allocated;
    /* The bounds of the call in progress. */
    size_t allocation_limit;
    int64_t steps_left;
    unsigned depth;
};

enum flow {
    FLOW_ON,
    FLOW_BREAK,
    FLOW_CONTINUE,
    FLOW_RETURN
};

/* One run of a method, or of a table. */
struct frame {
    struct aml *aml;
    struct aml_node *scope;
    enum flow flow;
    bool loading;
    enum status first_failure; /* while loading */
    struct aml_value returned;
    struct aml_value variables[LOCAL_COUNT + ARGUMENTS_MAX]; /* Local0..7, then Arg0..6 */
};

/* An operation whose operands have been read. */
struct term {
    struct frame *frame;
    struct aml *aml;
    unsigned opcode;
    struct code *rest; /* what follows the term */
    struct code body;  /* what is left of its package, if it has one */
    struct name name;  /* that it defines */
    struct aml_value operands[OPERANDS_MAX];
    struct aml_value result;
};

typedef enum status operation(struct term *term);

/* opcodes.c; NULL if there is no such opcode. */
struct opcode {
    const char *operands;
    operation *run; /* NULL if it is not supported */
};
const struct opcode *aml_opcode(unsigned opcode);

/* bounds.c */
void aml_begin_call(struct aml *aml, bool loading);
void *aml_allocate(struct aml *aml, size_t size);
enum status aml_spend(struct aml *aml, uint64_t steps);
enum status aml_descend(struct aml *aml); /* on success, aml_ascend() must follow */
enum status aml_ascend(struct aml *aml, enum status status);

/* code.c */
bool code_next_is(const struct code *code, uint8_t byte);
bool code_next_is_name(const struct code *code);
enum status code_number(struct code *code, size_t size, uint64_t *number);
enum status code_opcode(struct code *code, unsigned *opcode);
enum status code_length(struct code *code, uint32_t *length);
enum status code_package(struct code *code, struct code *body);
enum status code_name(struct code *code, struct name *name);
enum status code_string(struct code *code, struct code *text);

/* namespace.c */
struct aml_node *aml_look_up(struct aml *aml, struct aml_node *scope, struct name name);
enum status aml_define(struct aml *aml, struct aml_node *scope, struct name name,
                       enum node_kind kind, struct aml_node **node);

/* value.c */
enum status aml_new_bytes(struct aml *aml, enum aml_type type, uint64_t length, const void *bytes,
                          size_t count, struct aml_value *value);
enum status aml_new_package(struct aml *aml, uint64_t length, struct aml_value *value);
enum status aml_copy(struct aml *aml, struct aml_value from, struct aml_value *to);
enum status aml_to_integer(struct aml *aml, struct aml_value *value);
enum status aml_convert(struct aml *aml, enum aml_type type, struct aml_value *value);
enum status aml_parse_number(struct aml *aml, struct aml_value *value, unsigned base);

/* store.c. A value that is no reference reads as itself. */
enum status aml_read(struct aml *aml, struct aml_value reference, struct aml_value *value);
enum status aml_store(struct aml *aml, struct aml_value reference, struct aml_value value);

/* field.c */
enum status aml_read_field(struct aml *aml, struct aml_node *node, struct aml_value *value);
enum status aml_write_field(struct aml *aml, struct aml_node *node, struct aml_value value);

/* region.c */
enum status aml_access_region(struct aml *aml, struct aml_node *region, uint64_t offset,
                              unsigned size, bool write, uint64_t *value);

/* term.c */
enum status aml_run_term(struct frame *frame, struct code *code, struct aml_value *result);
enum status aml_run_integer(struct frame *frame, struct code *code, uint64_t *integer);

/* skip.c */
enum status aml_skip_term(struct frame *frame, struct code *code);

/* control.c. The frame holds a method's arguments, and gets its result. */
enum status aml_run_list(struct frame *frame, struct code code);
enum status aml_invoke(struct frame *frame, struct aml_node *node);

/* The operations, by file. */
operation op_if, op_while, op_leave, op_delay, op_nothing;
operation op_scope, op_object, op_name, op_alias, op_method, op_region, op_fields, op_buffer_field;
operation op_constant, op_arithmetic, op_divide, op_count, op_compare, op_match;
operation op_string, op_buffer, op_package, op_convert, op_to_string, op_concatenate, op_middle;
operation op_pass, op_copy, op_reference, op_dereference, op_index, op_size, op_type;

static inline bool has_bytes(struct aml_value value)
{
    return value.type == AML_STRING || value.type == AML_BUFFER;
}

static inline struct aml_value node_reference(struct aml_node *node)
{
    return (struct aml_value){.type = AML_NODE, .node = node};
}

static inline struct aml_value slot_reference(struct aml_value *slot)
{
    return (struct aml_value){.type = AML_SLOT, .elements = slot};
}

static inline size_t integer_size(const struct aml *aml)
{
    return aml->ones == UINT32_MAX ? 4 : 8;
}
