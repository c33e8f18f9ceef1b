/* Operands that are bound to the fields of a C structure, so that one table parses the structure,
 * shows it, and writes it out as operands again.
 *
 * A bool or a 32-bit field holds a keyword's code, or the number given. A longer field is text: it
 * is empty for a keyword of code 0, and holds any other keyword as it is spelled. Fields of a
 * structure whose form is not chosen are 0. */
#pragma once

#include "lib/sdf/sdf.h"

#define SDF_FIELD(type, field) .offset = offsetof(type, field), .size = sizeof(((type *)0)->field)

#define SDF_KEEP (-1) /* the code of a keyword that leaves its field alone */

/* Stores the bound ones of these operands: all of them if the record `is_new`, else those given.
 * ERR_INCOMPLETE, with the record half changed, if a change of form lacks a sub-operand. */
enum status sdf_record_apply(const struct sdf_value *operands, void *record, bool is_new,
                             const struct sdf_output *out);

/* The form that a field is in. */
const struct sdf_form *sdf_record_form(const struct sdf_operand *operand, const void *record);

/* Adds a field's value to a line, without quotes or structure. */
void sdf_record_text(const struct sdf_operand *operand, const void *record,
                     char line[SDF_LINE_SIZE]);

/* Adds NAME=value(structure) to a line. False, and adds nothing, if all of it is the default. */
bool sdf_record_source(const struct sdf_operand *operand, const void *record,
                       char line[SDF_LINE_SIZE]);

/* Adds (operands), or nothing if all are defaults. */
bool sdf_record_structure(const struct sdf_operand *table, const void *record,
                          char line[SDF_LINE_SIZE]);
