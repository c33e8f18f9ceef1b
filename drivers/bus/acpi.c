/* Platform devices from the ACPI namespace.
 *
 * Only devices that have a driver are asked for their status, so that no more of the firmware's
 * code runs than is needed. */
#include "drivers/bus/acpi.h"

#include <stdlib.h>

#include "drivers/bus/platform.h"
#include "kernel/arch/io.h"
#include "kernel/sir/firmware.h"
#include "lib/env.h"

#define ISA_IRQ_COUNT 16
#define IDS_MAX       8
#define PIC_MODE_APIC 1

/* A device that waits to be started. */
struct found {
    struct found *next;
    struct aml_node *node;
    const struct platform_driver *driver;
    uint64_t unit; /* _UID: COM1 comes before COM2, wherever the table defines them */
};

static struct aml *aml;

struct aml *acpi_namespace(void)
{
    return aml;
}

struct irq acpi_irq(const struct aml_resource *interrupt)
{
    struct interrupt_line line = {interrupt->start, interrupt->level, interrupt->active_low};

    if (interrupt->isa && arch_has_ports && interrupt->start < ISA_IRQ_COUNT) {
        struct interrupt_line wired = arch_isa_line(interrupt->start);

        /* The MADT knows better than a descriptor that only states ISA's defaults. */
        line.number = wired.number;
        if (wired.level || (!line.level && !line.active_low))
            line = wired;
    }
    return (struct irq){true, line};
}

static void load_tables(const char *signature)
{
    const struct acpi_header *table;

    for (unsigned i = 0; (table = acpi_table(signature, i)); i++) {
        enum status status = aml_load(aml, table, table->length);

        if (status != OK)
            report("ACPI %s %u is loaded in part: %s", signature, i, status_text(status));
    }
}

static const struct platform_driver *driver_of(struct aml_node *node)
{
    const struct platform_driver *driver = NULL;
    char id[AML_ID_SIZE];

    for (size_t i = 0; i < IDS_MAX && !driver && aml_device_id(aml, node, i, id); i++)
        driver = platform_driver_for(id);
    return driver;
}

static enum status read_resources(struct platform_device *device)
{
    struct aml_value template;
    struct aml_resource resource;
    size_t offset = 0;

    TRY(aml_evaluate(aml, device->acpi, "_CRS", NULL, 0, &template));
    while (aml_next_resource(template, &offset, &resource) == OK) {
        bool ports = resource.kind == RESOURCE_PORTS;

        if (resource.kind == RESOURCE_INTERRUPT && !device->irq.known)
            device->irq = acpi_irq(&resource);
        if ((ports || resource.kind == RESOURCE_MEMORY) && device->region.length == 0)
            device->region = (struct region){ports, resource.start, resource.length};
    }
    return OK;
}

static void start_device(const struct found *found)
{
    struct platform_device device = {.acpi = found->node};

    if (!aml_device_prepare(aml, found->node))
        return;

    /* The driver decides whether it can do without. */
    enum status status = read_resources(&device);
    if (status != OK)
        report("ACPI %s._CRS failed: %s", aml_name(found->node), status_text(status));
    platform_start(found->driver, &device, aml_name(found->node));
}

static void add_if_known(struct found **list, struct aml_node *node)
{
    const struct platform_driver *driver = driver_of(node);
    if (!driver)
        return;

    struct found *found = malloc(sizeof *found);
    if (!found) {
        report("device %s not started: %s", aml_name(node), status_text(ERR_NO_MEMORY));
        return;
    }

    uint64_t unit = aml_number(aml, node, "_UID", 0);
    while (*list && (*list)->unit <= unit)
        list = &(*list)->next;
    *found = (struct found){.next = *list, .node = node, .driver = driver, .unit = unit};
    *list = found;
}

void acpi_start_devices(void)
{
    struct aml_value mode = aml_integer(PIC_MODE_APIC);
    struct aml_value unused;
    struct found *list = NULL;

    acpi_add_ecams();
    aml = aml_create(&acpi_hardware);
    if (!aml) {
        report("ACPI is not used: %s", status_text(ERR_NO_MEMORY));
        return;
    }
    load_tables("DSDT");
    load_tables("SSDT");
    aml_device_prepare(aml, aml_find(aml, NULL, "_SB"));
    if (arch_has_ports)
        aml_evaluate(aml, NULL, "_PIC", &mode, 1, &unused);

    for (struct aml_node *node = NULL; (node = aml_next_device(aml, node));)
        add_if_known(&list, node);
    while (list) {
        struct found *first = list;

        start_device(first);
        list = first->next;
        free(first);
    }
}
