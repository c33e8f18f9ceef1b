/* SHOW-SUBSYSTEM-ATTRIBUTES and SHOW-SUBSYSTEM-INFO: the definitions as they are declared, and
 * what is known of a version while it is loaded. */
#include <stdio.h>
#include <string.h>

#include "dssm/dynamic.h"
#include "dssm/pools.h"

#define VALUE_SIZE 40
#define ALL_GROUPS (GROUP_ALL & ~GROUP_ADDRESS_SPACE)

enum {
    TO_SYSOUT,
    TO_SYSLST,
    TO_NOWHERE,
};

// clang-format off
#define GROUP(name) {name, .forms = sdf_no_yes}

static const struct sdf_operand attribute_operands[] = {
    {"SUBSYSTEM-NAME", .forms = SDF_FORMS(SDF_WORD("*ALL", 0), SDF_IS(SDF_STRUCTURED_NAME, 1, 8))},
    {"VERSION", .forms = SDF_FORMS(SDF_WORD("*ALL", 0), {.type = SDF_VERSION})},
    {"INFORMATION", .forms = SDF_FORMS(
        SDF_WORD("*MINIMUM", 0),
        SDF_WORD("*ALL-ATTRIBUTES", ALL_GROUPS),
        SDF_WORD("*PARAMETERS", 0, .flags = SDF_IMPLIED, .structure = SDF_OPERANDS(
            GROUP("GENERAL-ATTRIBUTES"), GROUP("INTERNAL-ENTRIES"), GROUP("MEMORY-ATTRIBUTES"),
            GROUP("RELATED-FILES"), GROUP("LINK-ATTRIBUTES"), GROUP("REFERENCE-RELATION"),
            GROUP("DEPENDENCE-RELATION"), GROUP("HOLDER-TASK-INFO"), GROUP("SUBSYSTEM-ENTRIES"))))},
    {"OUTPUT", .forms = SDF_FORMS(
        SDF_WORD("*SYSOUT", TO_SYSOUT),
        SDF_WORD("*SYSLST", TO_SYSLST, .structure = SDF_OPERANDS(
            {"SYSLST-NUMBER", .forms = SDF_FORMS(SDF_WORD("*STD", 0), SDF_IS(SDF_INTEGER, 1, 99))},
            {"LINES-PER-PAGE", .forms = SDF_FORMS(SDF_WORD("*STD", SYSLST_PAGE_LINES),
                                                  SDF_IS(SDF_INTEGER, 1, 99))})),
        SDF_WORD("*NONE", TO_NOWHERE))},
    {0},
};

static const struct sdf_operand info_operands[] = {
    {"SUBSYSTEM-NAME", .forms = SDF_FORMS(SDF_WORD("*ALL", 0))},
    {0},
};
// clang-format on

struct query {
    struct command *command;
    const struct sdf_output *out; /* NULL for none */
    const char *name;             /* NULL for all */
    uint32_t version;             /* 0 for all */
    unsigned groups;
    size_t elements; /* so far */
    bool knows_name;
    bool has_variables;
};

static void variable(void *context, const char *label, const char *value)
{
    const struct query *query = context;

    if (query->has_variables)
        command_variable(query->command, query->elements, label, value);
}

/* One version ----------------------------------------------------------------------------------*/

static void show_state(struct query *query, enum state state, enum sub_state sub_state)
{
    static const char *const keywords[] = {
        [NOT_CREATED] = "*NOT-CRE", [IN_CREATE] = "*IN-CRE", [CREATED] = "*CRE",
        [IN_DELETE] = "*IN-DEL",    [IN_HOLD] = "*IN-HOLD",  [NOT_RESUMED] = "*NOT-RESUMED",
        [IN_RESUME] = "*IN-RESUME", [LOCKED] = "*LOCK",
    };
    const char *inner = state == CREATED && !sub_state ? "CONNECTABLE" : sub_state_text(sub_state);
    char keyword[VALUE_SIZE];

    sdf_print(query->out, "STATUS OF THE SUBSYSTEM : %s%s%s", state_text(state),
              inner[0] ? " / " : "", inner);
    variable(query, "SUBSYS-STA", keywords[state]);
    snprintf(keyword, sizeof keyword, "*%s", inner);
    if (inner[0])
        variable(query, "SUBSYS-INT-STA", keyword);
}

static void show_address(struct query *query, const struct dssm_subsystem *s, const char *stem,
                         const char *name)
{
    const struct symbol *symbol = name[0] ? subsystem_symbol(s, name) : NULL;
    char label[2 * VALUE_SIZE];
    char address[VALUE_SIZE];

    if (!symbol)
        return;
    snprintf(address, sizeof address, "%016lX", symbol->address);
    snprintf(label, sizeof label, "ADDRESS OF %s", name);
    definition_show_line(label, address, query->out);
    snprintf(label, sizeof label, "%s.ADDR", stem);
    variable(query, label, address);
}

static void show_loaded(struct query *query, const struct dssm_subsystem *s, unsigned group)
{
    const struct definition *it = s->definition;
    char stem[VALUE_SIZE];

    if (group == GROUP_INTERNAL_ENTRIES) {
        show_address(query, s, "DYN-CHECK-ENTRY-NAME", definition_check_entry(it));
        show_address(query, s, "INIT-ROUT", it->init);
        show_address(query, s, "CLOSE-CTRL-ROUT", it->close_ctrl);
        show_address(query, s, "STOPCOM-ROUT", it->stopcom);
        show_address(query, s, "DEINIT-ROUT", it->deinit);
        show_address(query, s, "INTERF-VERSION", it->interface_version);
    } else if (group == GROUP_LINK) {
        show_address(query, s, "LINK-ENTRY", it->link_entry);
    } else if (group == GROUP_HOLDER && holder_tsn(s)) {
        definition_show_line("RUNNING WITH TSN", holder_tsn(s), query->out);
        variable(query, "HOLDER-TASK.RUNNING-TSN", holder_tsn(s));
    }
    for (size_t i = 0; group == GROUP_ENTRIES && i < it->entry_count; i++) {
        snprintf(stem, sizeof stem, "SUBSYS-ENTRIES(%zu)", i + 1);
        show_address(query, s, stem, it->entries[i].name);
    }
}

static void begin_element(struct query *query, const struct definition *it, bool is_local)
{
    char version[SDF_VERSION_SIZE];

    query->elements++;
    definition_show_banner(it, is_local ? "LOCAL SUBSYSTEM" : "SUBSYSTEM", query->out);
    variable(query, "SUBSYS-TYPE", is_local ? "*LOC" : "*GLB");
    variable(query, "SUBSYS-NAME", it->name);
    variable(query, "SUBSYS-VERSION", sdf_version_text(it->version, version));
}

static void show_version(struct query *query, const struct catalog *catalog,
                         const struct definition *definition)
{
    const struct dssm_subsystem *s = definition->owner;
    struct definition declared = as_declared(definition);

    begin_element(query, definition, catalog != dssm_catalog);
    show_state(query, state_of(definition), s ? s->sub_state : NO_SUB_STATE);
    definition_pairs(catalog, &declared, query->groups, variable, query);
    for (unsigned group = 1; group <= query->groups; group <<= 1) {
        definition_show(catalog, &declared, query->groups & group, query->out);
        if (s && s->symbols)
            show_loaded(query, s, query->groups & group);
    }
}

/* SHOW-SUBSYSTEM-ATTRIBUTES --------------------------------------------------------------------*/

static bool is_wanted(struct query *query, const struct definition *it)
{
    if ((definition_is_privileged(it) && !(query->command->privileges & FOR_SM)) ||
        (query->name && strcmp(it->name, query->name) != 0))
        return false;
    query->knows_name = true;
    return !query->version || it->version == query->version;
}

static void show_wanted(struct query *query, const struct catalog *catalog)
{
    for (size_t i = 0; i < catalog->count; i++) {
        if (is_wanted(query, catalog->definitions[i]))
            show_version(query, catalog, catalog->definitions[i]);
    }
}

static void refuse(struct command *command, const char *maincode, const char *reason)
{
    sdf_print(command->out, "%s %s", maincode, reason);
    command_not_processed(command, SC1_SEMANTIC, maincode);
}

static void show_attributes(struct command *command)
{
    const struct sdf_value *name = sdf_get(command->operands, "SUBSYSTEM-NAME");
    const struct sdf_value *information = sdf_get(command->operands, "INFORMATION");
    const struct sdf_value *output = sdf_get(command->operands, "OUTPUT");
    const struct local *local = local_find();
    struct query query = {
        .command = command,
        .out = output->number == TO_NOWHERE ? NULL : command->out,
        .name = sdf_is_keyword(name) ? NULL : name->text,
        .version = sdf_get(command->operands, "VERSION")->number,
        .groups = information->number | definition_groups(information->members),
        .has_variables = true,
    };

    if (!query.name && query.version) {
        refuse(command, "ESM0600", "NO VERSION CAN BE GIVEN WITH *ALL");
        return;
    }
    if (local && local->catalog)
        show_wanted(&query, local->catalog);
    show_wanted(&query, dssm_catalog);
    if (query.name && !query.knows_name) {
        refuse(command, "ESM0601", "SUBSYSTEM NOT FOUND");
    } else if (query.name && query.elements == 0) {
        refuse(command, "ESM0608", "SUBSYSTEM VERSION NOT FOUND. FUNCTION ABORTED");
    } else if (output->number == TO_SYSLST) {
        printed_to_syslst(command, sdf_get(output->members, "SYSLST-NUMBER")->number,
                          sdf_get(output->members, "LINES-PER-PAGE")->number);
    }
}

/* SHOW-SUBSYSTEM-INFO --------------------------------------------------------------------------*/

static void show_use(const struct definition *it, const struct sdf_output *out)
{
    const struct dssm_subsystem *s = it->owner;
    char version[SDF_VERSION_SIZE];
    char address[VALUE_SIZE] = "-";

    if (s && s->loader)
        snprintf(address, sizeof address, "%016lX", s->address);
    sdf_print(out, "%-8s %-7s %-11s %-16s %10lu %11lu", it->name,
              sdf_version_text(it->version, version), state_text(state_of(it)), address,
              s ? s->size : 0, s ? s->connections_ever : 0);
}

static void show_info(struct command *command)
{
    struct query query = {.command = command, .out = command->out, .groups = GROUP_ALL};

    sdf_print(command->out, "%-8s %-7s %-11s %-16s %10s %11s", "NAME", "VERSION", "STATE",
              "ADDRESS", "BYTES", "CONNECTIONS");
    for (size_t i = 0; i < dssm_catalog->count; i++)
        show_use(dssm_catalog->definitions[i], command->out);
    sdf_print(command->out, "%s", definition_summary_heading);
    for (size_t i = 0; i < dssm_catalog->count; i++) {
        struct definition declared = as_declared(dssm_catalog->definitions[i]);

        definition_show_summary(&declared, command->out);
    }
    for (size_t i = 0; i < dssm_catalog->count; i++)
        show_version(&query, dssm_catalog, dssm_catalog->definitions[i]);
    printed_to_syslst(command, 0, SYSLST_PAGE_LINES);
}

DSSM_COMMAND(attributes_command) = {
    {"SHOW-SUBSYSTEM-ATTRIBUTES", attribute_operands, .code = FOR_STD}, show_attributes};
DSSM_COMMAND(info_command) = {{"SHOW-SUBSYSTEM-INFO", info_operands, .code = FOR_SM}, show_info};
