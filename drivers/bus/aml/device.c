/* Devices' IDs and status, and the routing of PCI's interrupt pins. */
#include "drivers/bus/aml/device.h"

#include <stdio.h>

#include "drivers/bus/aml/internal.h"
#include "lib/text.h"

#define NESTING_MAX 16

enum {
    STA_PRESENT = 0x01,
    STA_ENABLED = 0x02,
    STA_WORKING = 0x08,
    STA_DEFAULT = 0x0f
};
enum {
    ROUTE_ADDRESS,
    ROUTE_PIN,
    ROUTE_LINK,
    ROUTE_INDEX,
    ROUTE_SIZE
};

/* An integer is an EISA ID: big-endian, three letters of five bits and four hex digits. */
static void format_id(struct aml_value value, char id[AML_ID_SIZE])
{
    id[0] = '\0';
    if (value.type == AML_STRING) {
        text_copy(id, AML_ID_SIZE, (const char *)value.bytes);
    } else if (value.type == AML_INTEGER) {
        uint32_t code = __builtin_bswap32(value.integer);

        snprintf(id, AML_ID_SIZE, "%c%c%c%04X", '@' + (code >> 26 & 31), '@' + (code >> 21 & 31),
                 '@' + (code >> 16 & 31), code & 0xffff);
    }
}

bool aml_device_id(struct aml *aml, struct aml_node *device, size_t number, char id[AML_ID_SIZE])
{
    struct aml_value value;

    if (aml_evaluate(aml, device, number == 0 ? "_HID" : "_CID", NULL, 0, &value) != OK)
        return false;
    if (number > 0 && value.type == AML_PACKAGE) {
        if (number > value.length)
            return false;
        value = value.elements[number - 1];
    } else if (number > 1) {
        return false;
    }
    format_id(value, id);
    return true;
}

/* A _STA that fails means absent. */
static unsigned status_of(struct aml *aml, struct aml_node *device)
{
    return aml_find(aml, device, "_STA") ? aml_number(aml, device, "_STA", 0) : STA_DEFAULT;
}

static unsigned prepare(struct aml *aml, struct aml_node *node, unsigned nesting)
{
    struct aml_value unused;

    if (nesting > NESTING_MAX)
        return 0;
    if (node->parent && !(prepare(aml, node->parent, nesting + 1) & (STA_PRESENT | STA_WORKING)))
        return 0;

    unsigned status = status_of(aml, node);
    if ((status & STA_PRESENT) && !node->initialized) {
        node->initialized = true;
        aml_evaluate(aml, node, "_INI", NULL, 0, &unused);
    }
    return status;
}

bool aml_device_prepare(struct aml *aml, struct aml_node *device)
{
    unsigned status = prepare(aml, device, 0);

    return (status & STA_PRESENT) && (status & STA_ENABLED);
}

struct aml_node *aml_pci_child(struct aml *aml, struct aml_node *bridge, unsigned slot,
                               unsigned function)
{
    for (struct aml_node *child = bridge->children; child; child = child->sibling)
        if (child->kind == NODE_DEVICE &&
            aml_number(aml, child, "_ADR", UINT64_MAX) == (slot << 16 | function))
            return child;
    return NULL;
}

static enum status current_interrupt(struct aml *aml, struct aml_node *link, uint64_t index,
                                     struct aml_resource *interrupt)
{
    struct aml_value template;
    size_t offset = 0;

    TRY(aml_evaluate(aml, link, "_CRS", NULL, 0, &template));
    for (uint64_t i = 0; i <= index; i++)
        TRY(aml_next_resource(template, &offset, interrupt));
    return interrupt->kind == RESOURCE_INTERRUPT && interrupt->start != 0 ? OK : ERR_END;
}

static enum status link_interrupt(struct aml *aml, struct aml_node *link, uint64_t index,
                                  struct aml_resource *interrupt)
{
    struct aml_value offer;
    struct aml_value unused;

    if ((status_of(aml, link) & STA_ENABLED) &&
        current_interrupt(aml, link, index, interrupt) == OK)
        return OK;

    TRY(aml_evaluate(aml, link, "_PRS", NULL, 0, &offer));
    TRY(aml_copy(aml, offer, &offer));
    TRY(aml_select_interrupt(offer));
    TRY(aml_evaluate(aml, link, "_SRS", &offer, 1, &unused));
    return current_interrupt(aml, link, index, interrupt);
}

static bool is_route_for(struct aml_value route, unsigned slot, unsigned pin)
{
    if (route.type != AML_PACKAGE || route.length < ROUTE_SIZE)
        return false;

    const struct aml_value *part = route.elements;
    return part[ROUTE_ADDRESS].type == AML_INTEGER && part[ROUTE_ADDRESS].integer >> 16 == slot &&
           part[ROUTE_PIN].type == AML_INTEGER && part[ROUTE_PIN].integer == pin &&
           part[ROUTE_INDEX].type == AML_INTEGER;
}

enum status aml_pci_route(struct aml *aml, struct aml_value routes, unsigned slot, unsigned pin,
                          struct aml_resource *interrupt)
{
    if (routes.type != AML_PACKAGE)
        return ERR_DAMAGED;

    for (size_t i = 0; i < routes.length; i++) {
        if (!is_route_for(routes.elements[i], slot, pin))
            continue;

        struct aml_value link = routes.elements[i].elements[ROUTE_LINK];
        uint64_t index = routes.elements[i].elements[ROUTE_INDEX].integer;
        if (link.type == AML_NODE)
            return link_interrupt(aml, link.node, index, interrupt);
        if (link.type != AML_INTEGER)
            return ERR_DAMAGED;

        /* Wired straight to the interrupt controller. */
        *interrupt = (struct aml_resource){
            .kind = RESOURCE_INTERRUPT,
            .start = index,
            .length = 1,
            .level = true,
            .active_low = true,
        };
        return OK;
    }
    return ERR_END;
}
