/* The ways into the interpreter: loading a table and evaluating an object. */
#include <stdlib.h>
#include <string.h>

#include "drivers/bus/aml/internal.h"

#define HEADER_SIZE     36
#define HEADER_REVISION 8

/* What ACPI expects to be there before the first table, in AML. */
static const char predefined[] = "\x08_OS_\x0dMicrosoft Windows NT\0"
                                 "\x08_REV\x0a\x02"
                                 "\x5b\x01_GL_\0";
static const char *const root_scopes[] = {"_GPE", "_PR_", "_SB_", "_SI_", "_TZ_"};

static enum status run_table(struct aml *aml, const uint8_t *code, size_t length)
{
    struct frame frame = {.aml = aml, .scope = &aml->root, .loading = true};

    aml_begin_call(aml, true);
    enum status status = aml_run_list(&frame, (struct code){code, code + length});
    return frame.first_failure != OK ? frame.first_failure : status;
}

static enum status define_in_root(struct aml *aml, const char *segment, enum node_kind kind,
                                  struct aml_node **node)
{
    struct name name = {.segments = (const uint8_t *)segment, .count = 1};

    return aml_define(aml, &aml->root, name, kind, node);
}

static enum status predefine(struct aml *aml)
{
    struct aml_node *node;

    TRY(run_table(aml, (const uint8_t *)predefined, sizeof predefined - 1));
    for (size_t i = 0; i < COUNT_OF(root_scopes); i++)
        TRY(define_in_root(aml, root_scopes[i], NODE_SCOPE, &node));
    TRY(define_in_root(aml, "_OSI", NODE_OSI, &node));
    node->arguments = 1;
    return OK;
}

struct aml *aml_create(const struct aml_host *host)
{
    struct aml *aml = calloc(1, sizeof *aml);
    if (!aml)
        return NULL;

    aml->host = host;
    aml->ones = UINT64_MAX;
    if (predefine(aml) != OK) {
        aml_destroy(aml);
        return NULL;
    }
    return aml;
}

enum status aml_load(struct aml *aml, const void *table, size_t length)
{
    const uint8_t *bytes = table;

    if (length < HEADER_SIZE)
        return ERR_DAMAGED;
    if (memcmp(bytes, "DSDT", 4) == 0 && bytes[HEADER_REVISION] < 2)
        aml->ones = UINT32_MAX;
    return run_table(aml, bytes + HEADER_SIZE, length - HEADER_SIZE);
}

enum status aml_evaluate(struct aml *aml, struct aml_node *scope, const char *path,
                         const struct aml_value *arguments, size_t count, struct aml_value *result)
{
    struct aml_node *node = aml_find(aml, scope, path);
    struct frame frame = {.aml = aml};

    ASSERT(count <= ARGUMENTS_MAX);
    if (!node)
        return ERR_NO_DEVICE;
    for (size_t i = 0; i < count; i++)
        frame.variables[LOCAL_COUNT + i] = arguments[i];

    aml_begin_call(aml, false);
    TRY(aml_invoke(&frame, node));
    return aml_read(aml, frame.returned, result);
}

uint64_t aml_number(struct aml *aml, struct aml_node *scope, const char *path, uint64_t otherwise)
{
    struct aml_value value;

    if (aml_evaluate(aml, scope, path, NULL, 0, &value) != OK || value.type != AML_INTEGER)
        return otherwise;
    return value.integer;
}
