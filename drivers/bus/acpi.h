/* The machine's ACPI namespace, for the drivers that need more of it than a platform device. */
#pragma once

#include "drivers/bus/aml/device.h"
#include "drivers/bus/irq.h"

/* NULL on a machine without ACPI. */
struct aml *acpi_namespace(void);

struct irq acpi_irq(const struct aml_resource *interrupt);

/* The interpreter's way to this machine's hardware. */
extern const struct aml_host acpi_hardware;

/* Announces the MCFG table's configuration space, which AML may use as soon as it is loaded. */
void acpi_add_ecams(void);
