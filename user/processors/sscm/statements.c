/* SSCM's statements, and where each is allowed. Those that edit come from the catalog's code. */
#include <string.h>

#include "user/processors/sscm/sscm.h"

enum context {
    IN_NOTHING = 1,
    IN_CATALOG = 2,
    IN_SSD = 4,
    OUTSIDE_SSD = IN_NOTHING | IN_CATALOG,
    ANYWHERE = OUTSIDE_SSD | IN_SSD,
};

struct action {
    statement_handler *handle;
    enum context contexts;
};

static statement_handler end;

// clang-format off
#define OPERAND(name, ...) {name, .forms = SDF_FORMS(__VA_ARGS__)}
#define NEEDED(name, ...)  {name, SDF_FORMS(__VA_ARGS__), .flags = SDF_REQUIRED}
#define YES(name)          {name, .forms = sdf_yes_no}
#define NO(name)           {name, .forms = sdf_no_yes}
#define FILENAME(...)      SDF_IS(SDF_FILENAME, 1, CATALOG_FILE_SIZE - 1, __VA_ARGS__)
#define CURRENT(name)      OPERAND(name, SDF_WORD("*CURRENT", 0), FILENAME())
#define SYSOUT             SDF_WORD("*SYSOUT", 0)
#define SYSLST(...) SDF_WORD("*SYSLST", 1, .flags = SDF_IMPLIED, .structure = SDF_OPERANDS( \
    OPERAND("SYSLST-NUMBER", SDF_WORD("*STD", 0), SDF_IS(SDF_INTEGER, 1, 99)), ##__VA_ARGS__))
#define SUBSYSTEMS OPERAND("SUBSYSTEM-NAME", SDF_WORD("*ALL", 0), \
    SDF_IS(SDF_STRUCTURED_NAME, 1, 8, .structure = SDF_OPERANDS( \
        OPERAND("VERSION", SDF_WORD("*ALL", 0), SDF_IS(SDF_VERSION, 0, 0)))))
#define GROUPS \
    YES("GENERAL-ATTRIBUTES"), YES("INTERNAL-ENTRIES"), YES("MEMORY-ATTRIBUTES"), \
    YES("RELATED-FILES"), YES("LINK-ATTRIBUTES"), YES("REFERENCE-RELATION"), \
    YES("DEPENDENCE-RELATION"), YES("ADDR-SPACE-RELATION"), YES("HOLDER-TASK-INFO"), \
    YES("SUBSYSTEM-ENTRIES"), OPERAND("OUTPUT", SYSLST(YES("SUMMARY")), SYSOUT)
#define DOES(handler, contexts) .data = &(const struct action){handler, contexts}

static const struct sdf_command own_statements[] = {
    {"START-CATALOG-CREATION", SDF_OPERANDS(
        OPERAND("CATALOG-NAME", SDF_WORD("*STD", 0), SDF_IS(SDF_FILENAME, 1, 51))),
     DOES(start_catalog_creation, OUTSIDE_SSD)},
    {"START-CATALOG-MODIFICATION", SDF_OPERANDS(
        NEEDED("CATALOG-NAME", SDF_WORD("*STD", 0), FILENAME())),
     DOES(start_catalog_modification, OUTSIDE_SSD)},
    {"START-SSD-CREATION", SDF_OPERANDS(
        NEEDED("SSD-NAME", SDF_IS(SDF_NAME, 1, 8)),
        NEEDED("VERSION", SDF_IS(SDF_INTEGER, 1, 999)),
        NEEDED("DOMAIN", SDF_IS(SDF_STRUCTURED_NAME, 1, 13)),
        {"CORRECTION", SDF_FORMS(SDF_WORD("*NONE", 0), SDF_IS(SDF_ALPHANUM_NAME, 8, 8)),
         .list = 20},
        NEEDED("SSD-FILE-NAME", FILENAME())),
     DOES(start_ssd_creation, OUTSIDE_SSD)},
    {"SAVE-SSD", DOES(save_ssd, IN_SSD)},
    {"ADD-CATALOG-ENTRY", SDF_OPERANDS(
        NEEDED("FROM-FILE", FILENAME()),
        OPERAND("INSTALLATION-USERID", SDF_WORD("*UNCHANGED", 0), SDF_WORD("*DEFAULT-USERID", 1),
                SDF_IS(SDF_NAME, 1, 8)),
        OPERAND("CORRECTION-STATE", SDF_WORD("*UNCHANGED", 0), SDF_IS(SDF_C_STRING, 3, 3),
                SDF_IS(SDF_TEXT, 3, 3))),
     DOES(add_catalog_entry, IN_CATALOG)},
    {"CHECK-CATALOG", SDF_OPERANDS(
        CURRENT("CATALOG-NAME"), YES("DEPENDENCE-RELATION"), YES("LINK-RELATION"),
        NO("RELATED-FILES"), OPERAND("OUTPUT", SYSOUT, SYSLST())),
     DOES(check_catalog, OUTSIDE_SSD)},
    {"SAVE-CATALOG", SDF_OPERANDS(
        OPERAND("CATALOG-NAME", SDF_WORD("*CURRENT", 0),
                FILENAME(.structure = SDF_OPERANDS(NO("REPLACE-OLD-FILE")))),
        OPERAND("FORCED", SDF_WORD("*NO", FORCED_NO), SDF_WORD("*YES", FORCED_YES),
                SDF_WORD("*FOR-ADD-SUBSYSTEM", FORCED_FOR_ADD))),
     DOES(save_catalog, IN_CATALOG)},
    {"SHOW-CATALOG", SDF_OPERANDS(
        CURRENT("CATALOG-NAME"), NO("CONTAINED-SUBSYSTEMS"), SUBSYSTEMS, GROUPS),
     DOES(show_catalog, OUTSIDE_SSD)},
    {"SHOW-SSD", SDF_OPERANDS(CURRENT("SSD-FILE-NAME"), GROUPS), DOES(show_ssd, ANYWHERE)},
    {"GENERATE-CATALOG-SOURCE", SDF_OPERANDS(
        CURRENT("CATALOG-NAME"), SUBSYSTEMS, OPERAND("OUTPUT", SYSLST())),
     DOES(generate_catalog_source, OUTSIDE_SSD)},
    {"END", DOES(end, ANYWHERE)},
};
// clang-format on

static const enum context edit_contexts[CATALOG_EDITS] = {
    [EDIT_SET] = IN_CATALOG | IN_SSD,      [EDIT_MODIFY] = IN_CATALOG,
    [EDIT_ADD_ENTRIES] = IN_SSD,           [EDIT_ASSIGN_HOLDER] = IN_CATALOG | IN_SSD,
    [EDIT_MODIFY_WORK_TASK] = IN_CATALOG,  [EDIT_SEPARATE] = IN_CATALOG | IN_SSD,
    [EDIT_REMOVE_SEPARATION] = IN_CATALOG, [EDIT_REMOVE] = IN_CATALOG,
};

static enum status end(const struct sdf_value *operands)
{
    (void)operands;
    sscm.has_ended = true;
    return OK;
}

static enum status check_context(const char *name, enum context allowed)
{
    enum context now = sscm.catalog_is_open ? IN_CATALOG : IN_NOTHING;
    const char *reason = allowed == IN_SSD ? "NEEDS AN OPEN SSD OBJECT" : "NEEDS AN OPEN CATALOG";

    if (sscm.ssd_is_open) {
        now = IN_SSD;
        reason = "IS NOT ALLOWED WHILE AN SSD OBJECT IS OPEN";
    }
    if (allowed & now)
        return OK;
    sdf_print(&sysout, "SCM9009 '%s' %s", name, reason);
    return ERR_INCONSISTENT;
}

static enum status carry_out(const struct sdf_statement *statement, bool syntax_only)
{
    const struct sdf_command *command = statement->command;
    const struct action *action = command->data;

    if (syntax_only && !(action && action->handle == end))
        return OK;
    TRY(check_context(command->name, action ? action->contexts : edit_contexts[command->code]));
    if (action)
        return action->handle(statement->operands);
    if (sscm.ssd_is_open)
        return catalog_edit(sscm.ssd, statement, &sysout);
    TRY(catalog_edit(sscm.catalog, statement, &sysout));
    void_checks();
    return OK;
}

enum status run_statement(const char *text, bool syntax_only)
{
    struct sdf_command all[CATALOG_EDITS + COUNT_OF(own_statements)];
    struct sdf_statement statement;

    memcpy(all, own_statements, sizeof own_statements);
    memcpy(all + COUNT_OF(own_statements), catalog_edits, sizeof catalog_edits);
    TRY(sdf_parse(all, COUNT_OF(all), text, &sysout, &statement));

    enum status status = carry_out(&statement, syntax_only);

    sdf_free(&statement);
    return status;
}
