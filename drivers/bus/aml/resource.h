/* Resource templates: the buffers in which _CRS and _PRS list addresses and interrupts. */
#pragma once

#include "drivers/bus/aml/aml.h"

enum aml_resource_kind {
    RESOURCE_MEMORY,
    RESOURCE_PORTS,
    RESOURCE_BUSES,
    RESOURCE_INTERRUPT
};

struct aml_resource {
    enum aml_resource_kind kind;
    uint64_t start; /* or the interrupt's number: the first, if there are several */
    uint64_t length;
    /* Addresses */
    uint64_t translation; /* what a bridge adds, on the way from its bus to the CPU */
    bool may_be_window;   /* it has the form in which a bridge lists what it passes on */
    bool prefetchable;
    /* Interrupts */
    bool isa;
    bool level;
    bool active_low;
};

/* Decodes the next resource from `*offset`, which starts at 0. Descriptors of other kinds, and
 * empty ones, are passed over. Gives ERR_END after the last. */
enum status aml_next_resource(struct aml_value template, size_t *offset,
                              struct aml_resource *resource);

/* Turns a template that offers interrupts into one that selects the last of them, for _SRS. */
enum status aml_select_interrupt(struct aml_value template);
