/* An interpreter for AML, the byte code in which ACPI describes a board.
 *
 * Tables are not trusted. Each call is bounded in depth, steps and memory, and fails by itself:
 * with ERR_DAMAGED for malformed code, ERR_UNSUPPORTED, ERR_NO_DEVICE for an unknown name, or
 * ERR_NO_ANSWER or ERR_NO_MEMORY at a bound. Memory is released only by aml_destroy(), so nodes and
 * values stay valid until then. One task at a time may use an interpreter. */
#pragma once

#include "lib/base.h"

struct aml;
struct aml_node;

enum aml_type {
    AML_NOTHING,
    AML_INTEGER,
    AML_STRING,
    AML_BUFFER,
    AML_PACKAGE,
    /* References: */
    AML_NODE, /* to a named object */
    AML_SLOT, /* to an element of a package, or a method's variable */
    AML_BYTE, /* to a byte of a buffer or string */
};

struct aml_value {
    enum aml_type type;
    uint32_t length; /* bytes or elements; a NUL follows the bytes */
    union {
        uint64_t integer;
        uint8_t *bytes;
        struct aml_value *elements;
        struct aml_node *node;
    };
};

enum aml_space {
    AML_SPACE_MEMORY,
    AML_SPACE_PORTS,
    AML_SPACE_PCI
};

/* An address in AML_SPACE_PCI is laid out as in ECAM, with the segment above it. */
enum {
    AML_PCI_SEGMENT = 32,
    AML_PCI_BUS = 20,
    AML_PCI_SLOT = 15,
    AML_PCI_FUNCTION = 12
};

/* The way to the hardware. `size` is 1, 2, 4 or 8 bytes. */
struct aml_host {
    enum status (*read)(enum aml_space space, uint64_t address, unsigned size, uint64_t *value);
    enum status (*write)(enum aml_space space, uint64_t address, unsigned size, uint64_t value);
    void (*delay)(uint64_t microseconds);
};

/* NULL if there is no memory. */
struct aml *aml_create(const struct aml_host *host);
void aml_destroy(struct aml *aml);

/* Adds a DSDT or SSDT, header included, which must stay in place. An object that fails is left
 * out and the rest is loaded; the first such failure is returned. */
enum status aml_load(struct aml *aml, const void *table, size_t length);

/* The namespace. A path is "_SB.PCI0._PRT", from `scope` down; NULL stands for the root. */
struct aml_node *aml_find(struct aml *aml, struct aml_node *scope, const char *path);
const char *aml_name(const struct aml_node *node);

/* The device after `node`, parents before children. NULL starts and ends the walk. */
struct aml_node *aml_next_device(struct aml *aml, struct aml_node *node);

/* Reads an object, or calls a method with `count` arguments. */
enum status aml_evaluate(struct aml *aml, struct aml_node *scope, const char *path,
                         const struct aml_value *arguments, size_t count, struct aml_value *result);

/* An object's integer value, or `otherwise` if it has none. */
uint64_t aml_number(struct aml *aml, struct aml_node *scope, const char *path, uint64_t otherwise);

static inline struct aml_value aml_integer(uint64_t integer)
{
    return (struct aml_value){.type = AML_INTEGER, .integer = integer};
}
