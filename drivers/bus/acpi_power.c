/* Power-off and reset through the fixed registers of ACPI's FADT. A machine that has none, or on
 * which they do nothing, is left to the architecture's own way. */
#include "drivers/bus/acpi.h"
#include "kernel/rex/clock.h"
#include "kernel/sir/firmware.h"
#include "kernel/sir/sir.h"

enum {
    FADT_SMI_COMMAND = 48,
    FADT_ACPI_ENABLE = 52,
    FADT_PM1A_CONTROL = 64, /* PM1B's follows */
    FADT_FLAGS = 112,
    FADT_RESET_SPACE = 116,
    FADT_RESET_ADDRESS = 120,
    FADT_RESET_VALUE = 128,
};

#define FLAG_HAS_RESET   (1 << 10)
#define CONTROL_IS_ACPI  1
#define SLEEP_TYPE_SHIFT 10
#define SLEEP_TYPE_MASK  (7 << SLEEP_TYPE_SHIFT)
#define SLEEP_ENABLE     (1 << 13)
#define SOFT_OFF         5
#define PATIENCE         SECOND

static uint64_t read_control(uint64_t port)
{
    uint64_t value = 0;

    acpi_hardware.read(AML_SPACE_PORTS, port, 2, &value);
    return value;
}

/* Until it is asked to, the firmware of a PC may keep the registers to itself. */
static void take_over(const struct acpi_header *fadt, uint64_t control)
{
    uint64_t command = acpi_field(fadt, FADT_SMI_COMMAND, 4);
    uint64_t deadline = clock_now() + PATIENCE;

    if (!command || read_control(control) & CONTROL_IS_ACPI)
        return;
    acpi_hardware.write(AML_SPACE_PORTS, command, 1, acpi_field(fadt, FADT_ACPI_ENABLE, 1));
    while (!(read_control(control) & CONTROL_IS_ACPI) && clock_now() < deadline)
        continue;
}

static bool switch_off(const struct acpi_header *fadt, struct aml *aml)
{
    struct aml_value state = aml_integer(SOFT_OFF);
    struct aml_value types;
    struct aml_value unused;

    if (!aml || !acpi_field(fadt, FADT_PM1A_CONTROL, 4) ||
        aml_evaluate(aml, NULL, "_S5", NULL, 0, &types) != OK || types.type != AML_PACKAGE)
        return false;
    take_over(fadt, acpi_field(fadt, FADT_PM1A_CONTROL, 4));
    aml_evaluate(aml, NULL, "_PTS", &state, 1, &unused);
    for (size_t i = 0; i < MIN(types.length, 2); i++) {
        uint64_t port = acpi_field(fadt, FADT_PM1A_CONTROL + 4 * i, 4);
        uint64_t type = types.elements[i].integer << SLEEP_TYPE_SHIFT & SLEEP_TYPE_MASK;

        if (port)
            acpi_hardware.write(AML_SPACE_PORTS, port, 2,
                                (read_control(port) & ~SLEEP_TYPE_MASK) | type | SLEEP_ENABLE);
    }
    return true;
}

static bool reset(const struct acpi_header *fadt)
{
    uint64_t space = acpi_field(fadt, FADT_RESET_SPACE, 1);

    return acpi_field(fadt, FADT_FLAGS, 4) & FLAG_HAS_RESET && space <= AML_SPACE_PORTS &&
           acpi_hardware.write(space, acpi_field(fadt, FADT_RESET_ADDRESS, 8), 1,
                               acpi_field(fadt, FADT_RESET_VALUE, 1)) == OK;
}

void drivers_power_off(bool restart)
{
    const struct acpi_header *fadt = acpi_table("FACP", 0);

    clock_delay(20 * MILLISECOND); /* for the last words in the console's FIFO */
    if (fadt && (restart ? reset(fadt) : switch_off(fadt, acpi_namespace())))
        clock_delay(PATIENCE);
}
