/* Tables that the linker collects, so that adding a driver or a subsystem adds only a file.
 *
 *     TABLE_ENTRY(pci_drivers, struct pci_driver, virtio_disc) = {...};     in any file
 *     TABLE(pci_drivers, struct pci_driver);                                in one file
 *     for (const struct pci_driver *d = TABLE_FIRST(pci_drivers); d < TABLE_END(pci_drivers); d++)
 *
 * Entries are sorted by their names. */
#pragma once

#define IN_TABLE(table, type, place)                                                               \
    __attribute__((used, aligned(_Alignof(type)), section(".table." #table "." place)))

#define TABLE_ENTRY(table, type, name) static const type name IN_TABLE(table, type, "1" #name)

#define TABLE(table, type)                                                                         \
    static const type table##_first[0] IN_TABLE(table, type, "0");                                 \
    static const type table##_end[0] IN_TABLE(table, type, "2")

/* Hides the address from the compiler, which would take the bounds for empty arrays. */
static inline const void *table_bound(const void *bound)
{
    __asm__("" : "+r"(bound));
    return bound;
}

#define TABLE_FIRST(table) ((__typeof__(&table##_first[0]))table_bound(table##_first))
#define TABLE_END(table)   ((__typeof__(&table##_end[0]))table_bound(table##_end))
