/* Finds ACPI's tables or the device tree, and reads them within their bounds. */
#include "kernel/sir/firmware.h"

#include <libfdt.h>
#include <string.h>

#include "kernel/rex/memory.h"
#include "lib/env.h"

#define TABLES_MAX     128
#define TABLE_SIZE_MAX (16 * MIB)
#define FADT_DSDT      40
#define FADT_WIDE_DSDT 140
#define MADT_ENTRIES   44

struct root_pointer {
    char signature[8];
    uint8_t checksum;
    char maker[6];
    uint8_t revision;
    uint32_t rsdt;
    uint32_t length;
    uint64_t xsdt; /* from revision 2 */
} PACKED;

static const struct acpi_header *tables[TABLES_MAX];
static size_t table_count;
static const void *tree;

const struct acpi_header *acpi_table(const char *signature, unsigned index)
{
    for (size_t i = 0; i < table_count; i++) {
        if (memcmp(tables[i]->signature, signature, 4) == 0 && index-- == 0)
            return tables[i];
    }
    return NULL;
}

uint64_t acpi_field(const struct acpi_header *table, size_t offset, size_t size)
{
    uint64_t value = 0;

    if (range_fits(offset, size, table->length))
        memcpy(&value, (const char *)table + offset, MIN(size, sizeof value));
    return value;
}

size_t madt_next(const struct acpi_header *madt, size_t offset, uint8_t type, size_t least)
{
    for (;;) {
        offset = offset ? offset + acpi_field(madt, offset + 1, 1) : MADT_ENTRIES;

        size_t length = acpi_field(madt, offset + 1, 1);

        if (length < 2 || !range_fits(offset, length, madt->length))
            return 0;
        if (acpi_field(madt, offset, 1) == type && length >= least)
            return offset;
    }
}

/* Checksums are not checked: boards ship with wrong ones, and every read is bounded anyway. */
static const struct acpi_header *add_table(uint64_t address)
{
    const struct acpi_header *table = address ? map_firmware(address, sizeof *table) : NULL;

    if (!table || table->length < sizeof *table || table->length > TABLE_SIZE_MAX ||
        table_count == TABLES_MAX)
        return NULL;
    table = map_firmware(address, table->length);
    if (table)
        tables[table_count++] = table;
    return table;
}

static void find_tables(uint64_t address)
{
    const struct root_pointer *root = map_firmware(address, sizeof *root);

    if (!root || memcmp(root->signature, "RSD PTR ", sizeof root->signature) != 0)
        return;

    size_t width = root->revision >= 2 && root->xsdt ? 8 : 4;
    const struct acpi_header *list = add_table(width == 8 ? root->xsdt : root->rsdt);

    for (size_t at = sizeof *list; list && at < list->length; at += width)
        add_table(acpi_field(list, at, width));

    const struct acpi_header *fadt = acpi_table("FACP", 0);

    if (fadt && !add_table(acpi_field(fadt, FADT_WIDE_DSDT, 8)))
        add_table(acpi_field(fadt, FADT_DSDT, 4));
}

const void *device_tree(void)
{
    return tree;
}

uint64_t device_tree_cells(const void *cells, int count)
{
    uint64_t value = 0;

    for (int i = 0; i < count; i++)
        value = value << 32 | fdt32_to_cpu(((const fdt32_t *)cells)[i]);
    return value;
}

/* Turns an address on a bus into one on the bus above. An empty `ranges` means that they agree. */
static bool translate(int bus, int above, uint64_t *address)
{
    int inner = fdt_address_cells(tree, bus);
    int outer = fdt_address_cells(tree, above);
    int size = fdt_size_cells(tree, bus);
    int length;
    const fdt32_t *range = fdt_getprop(tree, bus, "ranges", &length);

    if (!range || inner < 0 || outer < 0 || size < 0)
        return false;
    for (int left = length / 4; left >= inner + outer + size; left -= inner + outer + size) {
        uint64_t offset = *address - device_tree_cells(range, inner);

        if (offset < device_tree_cells(range + inner + outer, size)) {
            *address = device_tree_cells(range + inner, outer) + offset;
            return true;
        }
        range += inner + outer + size;
    }
    return length == 0;
}

bool device_tree_reg(int node, unsigned index, uint64_t *address, uint64_t *size)
{
    int bus = fdt_parent_offset(tree, node);
    int address_cells = fdt_address_cells(tree, bus);
    int size_cells = fdt_size_cells(tree, bus);
    int length;
    const fdt32_t *reg = fdt_getprop(tree, node, "reg", &length);

    if (!reg || address_cells < 0 || size_cells < 0 ||
        (index + 1UL) * (address_cells + size_cells) * sizeof *reg > (size_t)length)
        return false;
    reg += index * (address_cells + size_cells);
    *address = device_tree_cells(reg, address_cells);
    *size = device_tree_cells(reg + address_cells, size_cells);
    for (int above; (above = fdt_parent_offset(tree, bus)) >= 0; bus = above) {
        if (!translate(bus, above, address))
            return false;
    }
    return true;
}

void firmware_init(const struct handover *handover)
{
    const void *offered = handover->device_tree ? direct_map(handover->device_tree) : NULL;

    if (handover->acpi)
        find_tables(handover->acpi);
    if (acpi_table("APIC", 0))
        return;
    table_count = 0;
    if (offered && fdt_check_full(offered, fdt_totalsize(offered)) == 0)
        tree = offered;
}
