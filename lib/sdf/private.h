/* What the files of the SDF parser share. */
#pragma once

#include "lib/sdf/sdf.h"

#define sdf_each_form(form, operand, variant)                                                      \
    for (const struct sdf_form *(form) = (operand)->forms; (form)->type; (form)++)                 \
        if (!((form)->hidden & (variant)))

#define sdf_each_operand(operand, table, variant)                                                  \
    for (const struct sdf_operand *(operand) = (table); (operand) && (operand)->name; (operand)++) \
        if (!((operand)->hidden & (variant)))

enum sdf_quoting {
    SDF_BARE,
    SDF_QUOTED,
    SDF_HEXADECIMAL,
};

/* Whether a word is a value of a form that is no keyword. If it is, `text` becomes its usual
 * spelling, for which it must have room for SDF_VERSION_SIZE bytes. */
bool sdf_accepts(const struct sdf_form *form, enum sdf_quoting quoting, char *text,
                 int64_t *number);

/* Adds what an operand takes to a line: *NO / <name 1..8> */
void sdf_describe(const struct sdf_operand *operand, unsigned variant, char line[SDF_LINE_SIZE]);

void sdf_help_operand(const struct sdf_operand *operand, unsigned variant, bool modifies,
                      unsigned depth, const struct sdf_output *out);
void sdf_help_command(const struct sdf_command *command, const struct sdf_output *out);

/* Whether an operand may be *UNCHANGED, where its command or structure modifies. */
static inline bool sdf_may_stay(const struct sdf_operand *operand, bool modifies)
{
    return modifies && !(operand->flags & (SDF_KEY | SDF_WHOLE));
}

static inline bool sdf_structure_modifies(const struct sdf_operand *operand, bool modifies)
{
    return modifies && !(operand->flags & SDF_WHOLE);
}
