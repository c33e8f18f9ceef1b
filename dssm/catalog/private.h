/* What the files of the catalog share. */
#pragma once

#include "dssm/catalog/catalog.h"
#include "lib/sdf/record.h"

#define ENTRIES_A_STATEMENT 100
#define NAMES_A_STATEMENT   15
#define REFERENCES_MOST     15
#define DEPENDENCES_MOST    100
#define NO_FUNCTION         256

#define each_entry(entry, definition)                                                              \
    for (const struct subsystem_entry *(entry) = (definition)->entries;                            \
         (entry) && (entry) < (definition)->entries + (definition)->entry_count; (entry)++)

#define each_relation(relation, list)                                                              \
    for (const struct relation *(relation) = (list)->items;                                        \
         (relation) && (relation) < (list)->items + (list)->count; (relation)++)

/* The attributes as SET-SUBSYSTEM-ATTRIBUTES has them, which is each of them once. */
#define each_attribute(operand, table)                                                             \
    for (const struct sdf_operand *(operand) = (table); (operand) && (operand)->name; (operand)++) \
        if (!((operand)->hidden & VARIANT_SET))

/* attributes.c */
extern const struct sdf_operand entry_operands[], range_operands[];

/* Prints "`lead` SUBSYSTEM 'name/Vversion': " and the rest. */
void definition_say(const struct definition *definition, const struct sdf_output *out,
                    const char *lead, const char *format, ...) PRINTF_LIKE(4);

/* The message for a broken rule. `other` names whatever else is involved, or is empty. */
void definition_broke(const struct definition *definition, const struct sdf_output *out,
                      unsigned rule, const char *fault, const char *other);

/* The file name, if the operand is a component that is *STD. */
bool definition_standard_name(const struct definition *definition,
                              const struct sdf_operand *operand, char name[CATALOG_FILE_SIZE]);

/* definition_make() without the rules. */
enum status definition_apply(const struct definition *old, const struct sdf_statement *statement,
                             const struct sdf_output *out, struct definition **made);

/* Rules 1 to 13. Rules 5 and 8 correct the definition instead of refusing it. */
enum status definition_obey_rules(struct definition *definition, const struct sdf_output *out);

/* What is wrong with its routines, given its holder; or NULL. */
const char *definition_holder_fault(const struct definition *definition);

/* placement.c */
enum status catalog_share(struct catalog *catalog, const char *const *names, size_t count,
                          const char *tsn, const struct sdf_output *out);
enum status catalog_separate(struct catalog *catalog, const char *name, const char *const *others,
                             size_t count, const struct sdf_output *out);
void catalog_unseparate(struct catalog *catalog, const char *a, const char *b);
void catalog_forget_placement(struct catalog *catalog, const char *name);
enum status catalog_merge_placement(struct catalog *catalog, const struct catalog *from,
                                    const struct sdf_output *out);

/* edit.c. While a file is loaded, a definition is incomplete, and the rules have to wait. */
enum status catalog_edit_unchecked(struct catalog *catalog, const struct sdf_statement *statement,
                                   const struct sdf_output *out);
