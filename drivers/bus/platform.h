/* Platform devices: those that cannot be probed for, and that the firmware therefore describes.
 * ACPI and the device tree are both read into one form and matched against one table. */
#pragma once

#include "drivers/bus/irq.h"
#include "drivers/bus/registers.h"
#include "kernel/rex/table.h"

#define PLATFORM_IDS_MAX 6

struct aml_node;

/* Lasts only as long as the driver's start(). Numbers that the firmware leaves out are 0. */
struct platform_device {
    struct region region; /* the first one listed */
    struct irq irq;       /* likewise */
    uint32_t stride;      /* of its registers, in bytes */
    uint32_t width;
    uint32_t clock;        /* in Hz */
    struct aml_node *acpi; /* for a driver that needs more: its place in the namespace, */
    int tree_node;         /* or in the device tree */
};

struct platform_driver {
    const char *ids[PLATFORM_IDS_MAX]; /* ACPI's _HID or _CID, or the device tree's compatible */
    enum status (*start)(const struct platform_device *device);
};

#define PLATFORM_DRIVER(entry) TABLE_ENTRY(platform_drivers, struct platform_driver, entry)

/* NULL if no driver knows this ID. */
const struct platform_driver *platform_driver_for(const char *id);

/* Reports a failure, under `name`. */
void platform_start(const struct platform_driver *driver, const struct platform_device *device,
                    const char *name);

/* Each starts the console that the firmware names, if it names one. */
void acpi_start_console(void);
void tree_start_console(void);

/* Each starts every device that is described, present and has a driver. */
void acpi_start_devices(void);
void tree_start_devices(void);
