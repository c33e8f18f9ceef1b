/* The statements that change a catalog or an SSD object. SSCM offers them, and a stored catalog
 * consists of them. */
#pragma once

#include "dssm/catalog/catalog.h"

enum catalog_edit {
    EDIT_SET,
    EDIT_MODIFY,
    EDIT_ADD_ENTRIES,
    EDIT_ASSIGN_HOLDER,
    EDIT_MODIFY_WORK_TASK,
    EDIT_SEPARATE,
    EDIT_REMOVE_SEPARATION,
    EDIT_REMOVE,
    CATALOG_EDITS,
};

/* Indexed by their `code`, which is the enum above. */
extern const struct sdf_command catalog_edits[CATALOG_EDITS];

/* Carries one out, wholly or not at all. */
enum status catalog_edit(struct catalog *catalog, const struct sdf_statement *statement,
                         const struct sdf_output *out);

/* Rule 7 for work tasks, which can only be judged once the holders are assigned. */
enum status catalog_check_holders(const struct catalog *catalog, const struct sdf_output *out);

/* source.c: statements that rebuild a definition, and the shared holders and separations. With a
 * `name`, only those of that subsystem. */
void definition_source(const struct definition *definition, const struct sdf_output *out);
void catalog_placement_source(const struct catalog *catalog, const char *name,
                              const struct sdf_output *out);
