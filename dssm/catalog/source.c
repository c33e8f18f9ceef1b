/* Writes the statements that rebuild a catalog, with a line for each operand and list element. */
#include <string.h>

#include "dssm/catalog/edit.h"
#include "dssm/catalog/private.h"

#define INDENT "//  "

/* Holds a line back until it is known whether a comma must continue it. */
struct writer {
    const struct sdf_output *out;
    char line[SDF_LINE_SIZE];
};

static void flush(struct writer *writer, const char *ending)
{
    sdf_print(writer->out, "%s%s", writer->line, ending);
    writer->line[0] = '\0';
}

static void write_item(struct writer *writer, const char *operand, size_t position, size_t count,
                       const char *name, const struct sdf_operand *structure)
{
    flush(writer, ",");
    if (position == 0)
        sdf_append(writer->line, INDENT "%s=(%s", operand, name);
    else
        sdf_append(writer->line, INDENT "  %s", name);
    /* An item begins with its name. */
    sdf_record_structure(structure, name, writer->line);
    if (position == count - 1)
        sdf_append(writer->line, ")");
}

static void write_relations(struct writer *writer, const char *operand,
                            const struct relations *relations)
{
    for (size_t i = 0; i < relations->count; i++)
        write_item(writer, operand, i, relations->count, relations->items[i].name, range_operands);
}

static void write_entries(struct writer *writer, const char *operand,
                          const struct definition *definition, size_t first)
{
    size_t count = MIN(definition->entry_count - first, ENTRIES_A_STATEMENT);

    for (size_t i = 0; i < count; i++)
        write_item(writer, operand, i, count, definition->entries[first + i].name, entry_operands);
}

static void write_attributes(struct writer *writer, const struct definition *definition)
{
    each_attribute (operand, definition_operands + 1) {
        char line[SDF_LINE_SIZE] = INDENT;

        if (operand->size && sdf_record_source(operand, definition, line)) {
            flush(writer, ",");
            sdf_append(writer->line, "%s", line);
        }
    }
    if (definition->by_program) {
        flush(writer, ",");
        sdf_append(writer->line, INDENT "SUBSYSTEM-ENTRIES=*BY-PROGRAM(CONNECTION-SCOPE=%s)",
                   definition->by_program_scope == SCOPE_TASK ? "*TASK" : "*PROGRAM");
    }
}

static void begin(struct writer *writer, enum catalog_edit edit,
                  const struct definition *definition)
{
    sdf_append(writer->line, "//%s ", catalog_edits[edit].name);
    sdf_record_source(definition_operands, definition, writer->line);
}

void definition_source(const struct definition *definition, const struct sdf_output *out)
{
    struct writer writer = {.out = out};
    char version[SDF_VERSION_SIZE];

    begin(&writer, EDIT_SET, definition);
    write_attributes(&writer, definition);
    write_entries(&writer, "SUBSYSTEM-ENTRIES", definition, 0);
    write_relations(&writer, "REFERENCED-SUBSYSTEM", &definition->referenced);
    write_relations(&writer, "RELATED-SUBSYSTEM", &definition->related);
    flush(&writer, "");
    for (size_t i = ENTRIES_A_STATEMENT; i < definition->entry_count; i += ENTRIES_A_STATEMENT) {
        begin(&writer, EDIT_MODIFY, definition);
        write_entries(&writer, "ADD-SUBS-ENTRIES", definition, i);
        flush(&writer, "");
    }
    if (definition->work_task)
        sdf_print(out,
                  "//ASSIGN-HOLDER-TASK TYPE=*WORK-TASK(SUBSYSTEM-NAME=%s,SUBSYSTEM-VERSION=%s,"
                  "TSN=%s)",
                  definition->name, sdf_version_text(definition->version, version),
                  definition->tsn[0] ? definition->tsn : "*BY-DSSM");
}

/* Statements that begin with the same subsystem add to the same holder. */
static void write_holder(const struct catalog *catalog, const struct sharer *leader,
                         const struct sdf_output *out)
{
    size_t next = 0;

    for (bool is_first = true; next < catalog->sharer_count; is_first = false) {
        char others[SDF_LINE_SIZE] = "";

        for (size_t count = 1; count < NAMES_A_STATEMENT && next < catalog->sharer_count; next++) {
            const struct sharer *sharer = &catalog->sharers[next];

            if (sharer != leader && sharer->holder == leader->holder) {
                sdf_append(others, ",%s", sharer->name);
                count++;
            }
        }
        if (is_first || others[0])
            sdf_print(out, "//ASSIGN-HOLDER-TASK TYPE=*SHARED-HOLDER(BY-SUBSYSTEMS=(%s%s),TSN=%s)",
                      leader->name, others, leader->tsn[0] ? leader->tsn : "*BY-DSSM");
    }
}

/* The first of a holder's subsystems that is declared. */
static const struct sharer *leader_of(const struct catalog *catalog, unsigned holder)
{
    for (size_t i = 0; i < catalog->sharer_count; i++) {
        const struct sharer *sharer = &catalog->sharers[i];

        if (sharer->holder == holder && catalog_first(catalog, sharer->name))
            return sharer;
    }
    return NULL;
}

void catalog_placement_source(const struct catalog *catalog, const char *name,
                              const struct sdf_output *out)
{
    for (size_t i = 0; i < catalog->sharer_count; i++) {
        const struct sharer *sharer = &catalog->sharers[i];

        if (name ? strcmp(sharer->name, name) == 0 : sharer == leader_of(catalog, sharer->holder))
            write_holder(catalog, sharer, out);
    }
    for (size_t i = 0; i < catalog->separation_count; i++) {
        const struct separation *pair = &catalog->separations[i];
        bool is_second = name && strcmp(pair->names[1], name) == 0;

        if (!name || is_second || strcmp(pair->names[0], name) == 0)
            sdf_print(out, "//SEPARATE-ADDRESS-SPACE SUBSYSTEM-NAME=%s,FROM-SUBSYSTEMS=%s",
                      pair->names[is_second], pair->names[!is_second]);
    }
}
