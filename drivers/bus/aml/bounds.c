/* The bounds on memory, time and stack. A step is a term, or about a microsecond of other work. */
#include <stdlib.h>

#include "drivers/bus/aml/internal.h"

#define MEMORY_MAX      (8 * MIB)
#define CALL_MEMORY_MAX (512 * KIB)
#define LOAD_MEMORY_MAX (4 * MIB)
#define CALL_STEPS_MAX  500000
#define LOAD_STEPS_MAX  4000000
#define DEPTH_MAX       44 /* keeps the interpreter within about 20 KiB of stack */

struct allocation {
    struct allocation *next;
    uint64_t data[];
};

void aml_begin_call(struct aml *aml, bool loading)
{
    size_t allowance = loading ? LOAD_MEMORY_MAX : CALL_MEMORY_MAX;

    aml->allocation_limit = MIN(aml->allocated + allowance, MEMORY_MAX);
    aml->steps_left = loading ? LOAD_STEPS_MAX : CALL_STEPS_MAX;
}

void *aml_allocate(struct aml *aml, size_t size)
{
    size_t whole = sizeof(struct allocation) + size;

    if (size > MEMORY_MAX || !range_fits(aml->allocated, whole, aml->allocation_limit))
        return NULL;

    struct allocation *allocation = calloc(1, whole);
    if (!allocation)
        return NULL;
    allocation->next = aml->allocations;
    aml->allocations = allocation;
    aml->allocated += whole;
    return allocation->data;
}

void aml_destroy(struct aml *aml)
{
    while (aml->allocations) {
        struct allocation *next = aml->allocations->next;

        free(aml->allocations);
        aml->allocations = next;
    }
    free(aml);
}

enum status aml_spend(struct aml *aml, uint64_t steps)
{
    aml->steps_left -= MIN(steps, UINT32_MAX);
    return aml->steps_left < 0 ? ERR_NO_ANSWER : OK;
}

enum status aml_descend(struct aml *aml)
{
    TRY(aml_spend(aml, 1));
    if (aml->depth == DEPTH_MAX)
        return ERR_NO_MEMORY;
    aml->depth++;
    return OK;
}

enum status aml_ascend(struct aml *aml, enum status status)
{
    aml->depth--;
    return status;
}
