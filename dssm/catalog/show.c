/* Definitions as text: by groups, and in one line. */
#include <string.h>

#include "dssm/catalog/private.h"

#define NOT_SPECIFIED "**** NOT SPECIFIED ****"
#define NONE          "     **** NONE ****"

static const struct {
    const char *operand;
    const char *heading;
} group_names[] = {
    {"GENERAL-ATTRIBUTES", "GENERAL ATTRIBUTES:"},
    {"INTERNAL-ENTRIES", "INTERNAL ENTRIES:"},
    {"MEMORY-ATTRIBUTES", "MEMORY ATTRIBUTES:"},
    {"RELATED-FILES", "RELATED FILES:"},
    {"LINK-ATTRIBUTES", "LINK ATTRIBUTES:"},
    {"REFERENCE-RELATION", "REFERENCED SUBSYSTEMS:"},
    {"DEPENDENCE-RELATION", "FUNCTIONAL DEPENDENCE WITH SUBSYSTEMS:"},
    {"ADDR-SPACE-RELATION", "ADDRESS SPACE SEPARATED FROM SUBSYSTEMS:"},
    {"HOLDER-TASK-INFO", "HOLDER TASK:"},
    {"SUBSYSTEM-ENTRIES", "SUBSYSTEM ENTRIES:"},
};

unsigned definition_groups(const struct sdf_value *operands)
{
    unsigned groups = 0;

    for (size_t i = 0; i < COUNT_OF(group_names); i++) {
        const struct sdf_value *value = sdf_get(operands, group_names[i].operand);

        if (value && value->number)
            groups |= 1U << i;
    }
    return groups;
}

void definition_show_banner(const struct definition *definition, const char *kind,
                            const struct sdf_output *out)
{
    char version[SDF_VERSION_SIZE];
    char line[SDF_LINE_SIZE] = "";
    char rule[SDF_LINE_SIZE] = "";

    sdf_append(line, "*%4u * %s NAME: %-12s VERSION: %-9s *", (unsigned)definition->index + 1, kind,
               definition->name, sdf_version_text(definition->version, version));
    memset(rule, '*', strlen(line));
    sdf_print(out, "%s", rule);
    sdf_print(out, "%s", line);
    sdf_print(out, "%s", rule);
}

void definition_show_line(const char *label, const char *value, const struct sdf_output *out)
{
    sdf_print(out, " %-23s : %s", label, value);
}

/* As in the manual, a choice is shown without its star, and a stand-in for a name with it. */
__attribute__((noinline)) static void show_value(const struct sdf_operand *operand,
                                                 const void *record, const struct sdf_output *out)
{
    const struct sdf_form *form = sdf_record_form(operand, record);
    bool is_text = operand->size > sizeof(uint32_t);
    char text[SDF_LINE_SIZE] = "";
    const char *value = text;

    sdf_record_text(operand, record, text);
    if (form->type == SDF_KEYWORD && !is_text)
        value++;
    else if (form->type == SDF_KEYWORD && form->code == 0)
        value = strcmp(operand->name, "YEAR") == 0 ? "1990" : NOT_SPECIFIED;
    definition_show_line(operand->name, value, out);
}

static void show_operand(const struct sdf_operand *operand, const void *record,
                         const struct sdf_output *out)
{
    show_value(operand, record, out);
    each_attribute (member, sdf_record_form(operand, record)->structure)
        show_operand(member, record, out);
}

static void show_attributes(const struct definition *definition, unsigned group,
                            const struct sdf_output *out)
{
    each_attribute (operand, definition_operands) {
        char name[CATALOG_FILE_SIZE];

        if (operand->group != group)
            continue;
        if (definition_standard_name(definition, operand, name))
            definition_show_line(operand->name, name, out);
        else
            show_operand(operand, definition, out);
    }
}

static void show_relations(const struct relations *relations, const struct sdf_output *out)
{
    sdf_print(out, "     NAME      LOWEST VERSION      HIGHEST VERSION");
    sdf_print(out, "     ----      --------------      ---------------");
    each_relation (relation, relations) {
        char lowest[SDF_LINE_SIZE] = "";
        char highest[SDF_LINE_SIZE] = "";

        sdf_record_text(&range_operands[0], relation, lowest);
        sdf_record_text(&range_operands[1], relation, highest);
        sdf_print(out, "     %-9s %-19s %s", relation->name, lowest, highest);
    }
    if (relations->count == 0)
        sdf_print(out, NONE);
}

static void show_separations(const struct catalog *catalog, const char *name,
                             const struct sdf_output *out)
{
    bool any = false;

    for (size_t i = 0; i < catalog->separation_count; i++) {
        for (int side = 0; side < 2; side++) {
            if (strcmp(catalog->separations[i].names[side], name) == 0) {
                sdf_print(out, "     %s", catalog->separations[i].names[!side]);
                any = true;
            }
        }
    }
    if (!any)
        sdf_print(out, NONE);
}

static void show_holder(const struct catalog *catalog, const struct definition *definition,
                        const struct sdf_output *out)
{
    const struct sharer *own =
        definition->work_task ? NULL : catalog_sharer(catalog, definition->name);
    const char *tsn = own ? own->tsn : definition->tsn;
    const char *type = own ? "SHARED-HOLDER" : NOT_SPECIFIED;

    definition_show_line("TYPE", definition->work_task ? "WORK-TASK" : type, out);
    definition_show_line("TSN", tsn[0] ? tsn : "*BY-DSSM", out);
    for (size_t i = 0; own && i < catalog->sharer_count; i++) {
        if (&catalog->sharers[i] != own && catalog->sharers[i].holder == own->holder)
            definition_show_line("SHARED WITH", catalog->sharers[i].name, out);
    }
}

static void show_entries(const struct definition *definition, const struct sdf_output *out)
{
    each_entry (entry, definition) {
        definition_show_line("NAME", entry->name, out);
        each_attribute (operand, entry_operands)
            show_operand(operand, entry, out);
    }
    if (definition->by_program) {
        definition_show_line("NAME", "*BY-PROGRAM", out);
        definition_show_line("CONNECTION-SCOPE",
                             definition->by_program_scope == SCOPE_TASK ? "TASK" : "PROGRAM", out);
    } else if (definition->entry_count == 0) {
        sdf_print(out, NONE);
    }
}

void definition_show(const struct catalog *catalog, const struct definition *definition,
                     unsigned groups, const struct sdf_output *out)
{
    for (size_t i = 0; i < COUNT_OF(group_names); i++) {
        unsigned group = groups & 1U << i;

        if (!group)
            continue;
        sdf_print(out, "%s", group_names[i].heading);
        if (group == GROUP_REFERENCES)
            show_relations(&definition->referenced, out);
        else if (group == GROUP_DEPENDENCES)
            show_relations(&definition->related, out);
        else if (group == GROUP_ADDRESS_SPACE)
            show_separations(catalog, definition->name, out);
        else if (group == GROUP_HOLDER)
            show_holder(catalog, definition, out);
        else if (group == GROUP_ENTRIES)
            show_entries(definition, out);
        else
            show_attributes(definition, group, out);
    }
}

const char definition_summary_heading[] =
    "NAME     VERSION CRE CLASS ACC INIT CLOSE STOPCOM DEINIT CMDS LIB REP";

static const char *brief(const char *value)
{
    if (routine_is_dynamic(value))
        return "DYN";
    if (strcmp(value, "*INSTALLED") == 0)
        return "IMO";
    return value[0] ? "YES" : "NO";
}

void definition_show_summary(const struct definition *it, const struct sdf_output *out)
{
    static const char *const times[] = {"BDL", "ADL", "MAS", "BSR", "ASR", "ACR", "ASC"};
    static const char *const commands[] = {"YES", "NO", "ADM"};
    char version[SDF_VERSION_SIZE];

    sdf_print(out, "%-8s %-7s %s %-5c %s %-4s %-5s %-7s %-6s %-4s %-3s %s", it->name,
              sdf_version_text(it->version, version), times[it->creation_time],
              "SPUB"[it->memory_class], definition_is_privileged(it) ? "SYS" : "ALL",
              brief(it->init), brief(it->close_ctrl), brief(it->stopcom), brief(it->deinit),
              commands[it->state_change_cmds], brief(it->files[FILE_LIBRARY].name),
              it->rep_file_mandatory ? "MAN" : brief(it->files[FILE_REP].name));
}
