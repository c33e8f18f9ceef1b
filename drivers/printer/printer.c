/* The printers that drivers have found. */
#include "drivers/printer/printer.h"

#include <string.h>

/* The order in which a queue that names no device looks for one. */
static const char *const preferred_kinds[] = {"parallel:", "serial:"};

static struct printer *printers; /* in the order found */

void printer_add(struct printer *printer)
{
    struct printer **end = &printers;

    while (*end)
        end = &(*end)->next;
    printer->next = NULL;
    *end = printer;
}

static bool is_present(struct printer *printer)
{
    return !printer->ops->is_present || printer->ops->is_present(printer);
}

static struct printer *first_matching(const char *name, size_t length)
{
    struct printer *printer = printers;

    while (printer && (strncmp(printer->name, name, length) != 0 || !is_present(printer)))
        printer = printer->next;
    return printer;
}

struct printer *printer_find(const char *name)
{
    struct printer *printer = NULL;

    if (name[0] != '\0')
        return first_matching(name, DEVICE_NAME_SIZE);
    for (size_t i = 0; i < COUNT_OF(preferred_kinds) && !printer; i++)
        printer = first_matching(preferred_kinds[i], strlen(preferred_kinds[i]));
    return printer;
}
