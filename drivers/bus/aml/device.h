/* What ACPI's standard objects say about a device. */
#pragma once

#include "drivers/bus/aml/resource.h"

#define AML_ID_SIZE 16

/* A device's IDs as text: _HID is number 0, and those of _CID follow. False after the last. */
bool aml_device_id(struct aml *aml, struct aml_node *device, size_t number, char id[AML_ID_SIZE]);

/* Whether _STA finds the device present and enabled. Runs _INI, once, for it and all above it. */
bool aml_device_prepare(struct aml *aml, struct aml_node *device);

/* The child of a PCI bridge's node that stands for this function, or NULL. */
struct aml_node *aml_pci_child(struct aml *aml, struct aml_node *bridge, unsigned slot,
                               unsigned function);

/* Finds a slot's pin, 0 for INTA, in `routes`: the value of a _PRT. A link device that the
 * firmware has left off is given an interrupt. */
enum status aml_pci_route(struct aml *aml, struct aml_value routes, unsigned slot, unsigned pin,
                          struct aml_resource *interrupt);
