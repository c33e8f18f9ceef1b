/* The firmware's description of the machine: ACPI tables, or a device tree. ACPI is used when the
 * firmware offers both. */
#pragma once

#include "kernel/handover.h"

struct acpi_header {
    char signature[4];
    uint32_t length; /* of the whole table */
    uint8_t revision;
    uint8_t checksum;
    char maker[26];
} PACKED;

/* The index-th table with this signature, "DSDT" included, wholly mapped; or NULL. */
const struct acpi_header *acpi_table(const char *signature, unsigned index);

/* A little-endian field of up to 8 bytes. It reads as 0 where an older table is too short. */
uint64_t acpi_field(const struct acpi_header *table, size_t offset, size_t size);

/* Steps through the MADT's entries of one type and gives the next one's offset, or 0 at the end.
 * Start with offset 0. Entries shorter than `least` bytes are passed over. */
size_t madt_next(const struct acpi_header *madt, size_t offset, uint8_t type, size_t least);

/* For libfdt, already checked as a whole; or NULL. */
const void *device_tree(void);

/* The CPU's address of a node's index-th `reg`, translated through the `ranges` above it. */
bool device_tree_reg(int node, unsigned index, uint64_t *address, uint64_t *size);

/* Joins up to two big-endian cells into a number. */
uint64_t device_tree_cells(const void *cells, int count);

void firmware_init(const struct handover *handover);
