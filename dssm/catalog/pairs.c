/* Definitions as S-variables, with the manual's names and its short keywords. */
#include <stdio.h>
#include <string.h>

#include "dssm/catalog/private.h"

struct pairs {
    void (*pair)(void *context, const char *label, const char *value);
    void *context;
    char prefix[64];
};

static const char *const short_keywords[][2] = {
    {"*ADVANCED", "*ADV"},
    {"*AFTER-SYSTEM-READY", "*AFTER-SYS-READY"},
    {"*ALLOWED", "*ALLOW"},
    {"*AT-CREATION-REQUEST", "*AT-CRE-REQ"},
    {"*AT-SUBSYSTEM-CALL", "*AT-SUBSYS-CALL"},
    {"*BEFORE-SYSTEM-READY", "*BEFORE-SYS-READY"},
    {"*BY-ADMINISTRATOR-ONLY", "*BY-ADM-ONLY"},
    {"*DEFAULT-USERID", "*DEF"},
    {"*DYNAMIC", "*DYN"},
    {"*FORBIDDEN", "*FORBID"},
    {"*HIGHEST-EXISTING", "*HIGH"},
    {"*INSTALLED", "*INSTALL"},
    {"*LOCAL-PRIVILEGED", "*LOC-PRIVIL"},
    {"*LOCAL-UNPRIVILEGED", "*LOC-UNPRIVIL"},
    {"*LOWEST-EXISTING", "*LOW"},
    {"*OPTIMAL", "*OPTIM"},
    {"*PROGRAM", "*PROG"},
    {"*SYSTEM", "*SYS"},
    {"*SYSTEM-EXIT", "*SYS-EXIT"},
    {"*SYSTEM-GLOBAL", "*SYS-GBL"},
    {"*YEAR-1990", "1990"},
};

static void give(const struct pairs *pairs, const char *variable, const char *value)
{
    char label[2 * sizeof pairs->prefix];

    snprintf(label, sizeof label, "%s%s", pairs->prefix, variable);
    pairs->pair(pairs->context, label, value);
}

__attribute__((noinline)) static void
give_value(const struct pairs *pairs, const struct sdf_operand *operand, const void *record)
{
    const char *keyword = sdf_record_form(operand, record)->keyword;
    char text[SDF_LINE_SIZE] = "";
    const char *value = text;

    sdf_record_text(operand, record, text);
    for (size_t i = 0; keyword && i < COUNT_OF(short_keywords); i++) {
        if (strcmp(keyword, short_keywords[i][0]) == 0)
            value = short_keywords[i][1];
    }
    give(pairs, operand->variable, value);
}

static void give_operand(const struct pairs *pairs, const struct sdf_operand *operand,
                         const void *record)
{
    give_value(pairs, operand, record);
    each_attribute (member, sdf_record_form(operand, record)->structure)
        give_operand(pairs, member, record);
}

/* An item begins with its name. */
static void give_item(struct pairs pairs, const char *list, size_t index, const char *variable,
                      const char *name, const struct sdf_operand *structure)
{
    snprintf(pairs.prefix, sizeof pairs.prefix, "%s(%u).", list, (unsigned)index + 1);
    give(&pairs, variable, name);
    each_attribute (operand, structure)
        give_operand(&pairs, operand, name);
}

static void give_relations(const struct pairs *pairs, const char *list,
                           const struct relations *relations)
{
    for (size_t i = 0; i < relations->count; i++)
        give_item(*pairs, list, i, "SUBSYS-NAME", relations->items[i].name, range_operands);
}

static void give_holder(const struct pairs *pairs, const struct catalog *catalog,
                        const struct definition *definition)
{
    static const char list[] = "HOLDER-TASK.SHARED-WITH-SUBSYS";
    const struct sharer *own =
        definition->work_task ? NULL : catalog_sharer(catalog, definition->name);
    const char *tsn = own ? own->tsn : definition->tsn;
    size_t count = 0;

    if (tsn[0])
        give(pairs, "HOLDER-TASK.TSN", tsn);
    if (definition->work_task)
        give_item(*pairs, list, 0, "SUBSYS-NAME", "*WORK-TASK", NULL);
    for (size_t i = 0; own && i < catalog->sharer_count; i++) {
        if (&catalog->sharers[i] != own && catalog->sharers[i].holder == own->holder)
            give_item(*pairs, list, count++, "SUBSYS-NAME", catalog->sharers[i].name, NULL);
    }
}

void definition_pairs(const struct catalog *catalog, const struct definition *definition,
                      unsigned groups,
                      void (*pair)(void *context, const char *label, const char *value),
                      void *context)
{
    const struct pairs pairs = {pair, context, ""};

    each_attribute (operand, definition_operands) {
        char name[CATALOG_FILE_SIZE];

        if (!(operand->group & groups))
            continue;
        if (definition_standard_name(definition, operand, name))
            give(&pairs, operand->variable, name);
        else
            give_operand(&pairs, operand, definition);
    }
    if (groups & GROUP_REFERENCES)
        give_relations(&pairs, "REF-SUBSYS", &definition->referenced);
    if (groups & GROUP_DEPENDENCES)
        give_relations(&pairs, "RELATED-SUBSYS", &definition->related);
    if (groups & GROUP_HOLDER)
        give_holder(&pairs, catalog, definition);
    for (size_t i = 0; groups & GROUP_ENTRIES && i < definition->entry_count; i++)
        give_item(pairs, "SUBSYS-ENTRIES", i, "NAME", definition->entries[i].name, entry_operands);
}
