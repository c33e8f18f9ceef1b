/* The statements that change a catalog: see edit.h. */
#include "dssm/catalog/edit.h"

#include "dssm/catalog/private.h"
#include "lib/text.h"

// clang-format off
#define NAME(...)        SDF_IS(SDF_STRUCTURED_NAME, 1, SUBSYSTEM_NAME_SIZE - 1, __VA_ARGS__)
#define VERSION          SDF_IS(SDF_VERSION, 0, 0)
#define NEEDED(name, ...) {name, SDF_FORMS(__VA_ARGS__), .flags = SDF_REQUIRED}
#define NAMES(name)      {name, SDF_FORMS(NAME()), SDF_REQUIRED, .list = NAMES_A_STATEMENT}
#define TSN \
    {"TSN", .forms = SDF_FORMS(SDF_WORD("*BY-DSSM", 0), SDF_IS(SDF_ALPHANUM_NAME, 1, TSN_SIZE - 1))}

static const struct sdf_operand add_entries[] = {
    NEEDED("TO-SUBSYSTEM", NAME(.structure = SDF_OPERANDS(NEEDED("VERSION", VERSION)))),
    {"SUBSYSTEM-ENTRIES",
     SDF_FORMS(SDF_IS(SDF_SYMBOL, 1, CATALOG_SYMBOL_SIZE - 1, .structure = entry_operands)),
     SDF_REQUIRED, .list = ENTRIES_A_STATEMENT},
    {0},
};

static const struct sdf_operand assign_holder[] = {
    {"TYPE", .forms = SDF_FORMS(
        SDF_WORD("*WORK-TASK", true, .flags = SDF_IMPLIED, .structure = SDF_OPERANDS(
            NEEDED("SUBSYSTEM-NAME", NAME()), NEEDED("SUBSYSTEM-VERSION", VERSION), TSN)),
        SDF_WORD("*SHARED-HOLDER", false, .structure = SDF_OPERANDS(NAMES("BY-SUBSYSTEMS"), TSN)))},
    {0},
};

static const struct sdf_operand modify_work_task[] = {
    NEEDED("SUBSYSTEM-NAME", NAME()),
    NEEDED("SUBSYSTEM-VERSION", VERSION),
    {"WORK-TASK", .forms = SDF_FORMS(
        SDF_WORD("*UNCHANGED", true, .flags = SDF_IMPLIED, .structure = SDF_OPERANDS(TSN)),
        SDF_WORD("*NO", false))},
    {0},
};

static const struct sdf_operand separation[] = {
    NEEDED("SUBSYSTEM-NAME", NAME()),
    NAMES("FROM-SUBSYSTEMS"),
    {0},
};

static const struct sdf_operand remove_entry[] = {
    NEEDED("SUBSYSTEM-NAME",
           NAME(.structure = SDF_OPERANDS(NEEDED("VERSION", SDF_WORD("*ALL", 0), VERSION)))),
    {0},
};

const struct sdf_command catalog_edits[CATALOG_EDITS] = {
    {"SET-SUBSYSTEM-ATTRIBUTES", definition_operands, .variant = VARIANT_SET, .code = EDIT_SET},
    {"MODIFY-SUBSYSTEM-ATTRIBUTES", definition_operands, .variant = VARIANT_MODIFY,
     .modifies = true, .code = EDIT_MODIFY},
    {"ADD-SUBSYSTEM-ENTRIES", add_entries, .code = EDIT_ADD_ENTRIES},
    {"ASSIGN-HOLDER-TASK", assign_holder, .code = EDIT_ASSIGN_HOLDER},
    {"MODIFY-WORK-TASK-ATTRIBUTE", modify_work_task, .code = EDIT_MODIFY_WORK_TASK},
    {"SEPARATE-ADDRESS-SPACE", separation, .code = EDIT_SEPARATE},
    {"REMOVE-ADDR-SPACE-SEPARATION", separation, .code = EDIT_REMOVE_SEPARATION},
    {"REMOVE-CATALOG-ENTRY", remove_entry, .code = EDIT_REMOVE},
};
// clang-format on

struct edit {
    struct catalog *catalog;
    const struct sdf_statement *statement;
    const struct sdf_value *operands;
    const struct sdf_output *out;
    bool is_loading;
};

/* The lowest version, if `version` is NULL or *ALL. */
static enum status find(const struct edit *edit, const struct sdf_value *name,
                        const struct sdf_value *version, struct definition **definition)
{
    bool any = !version || sdf_is_keyword(version);

    *definition = any ? catalog_first(edit->catalog, name->text)
                      : catalog_find(edit->catalog, name->text, version->number);
    if (*definition)
        return OK;
    sdf_print(edit->out, "SCM9010 SUBSYSTEM '%s%s%s' IS NOT DECLARED", name->text, any ? "" : "/V",
              any ? "" : version->text);
    return ERR_INCONSISTENT;
}

static enum status make(const struct edit *edit, const struct definition *old,
                        struct definition **made)
{
    return (edit->is_loading ? definition_apply : definition_make)(old, edit->statement, edit->out,
                                                                   made);
}

static enum status set(const struct edit *edit)
{
    struct definition *made;

    TRY(make(edit, NULL, &made));

    enum status status = catalog_add(edit->catalog, made, edit->out);

    if (status != OK)
        definition_free(made);
    return status;
}

static enum status modify(const struct edit *edit)
{
    struct definition *old;
    struct definition *made;

    TRY(find(edit, edit->operands, edit->operands->members, &old));
    TRY(make(edit, old, &made));

    enum status status = catalog_swap(edit->catalog, old, made, edit->out);

    definition_free(made);
    return status;
}

static const char *tsn_of(const struct sdf_value *operands)
{
    const struct sdf_value *tsn = sdf_get(operands, "TSN");

    return !tsn || sdf_is_keyword(tsn) ? "" : tsn->text;
}

static size_t collect(const struct sdf_value *list, const char *names[NAMES_A_STATEMENT])
{
    size_t count = 0;

    for (; list; list = list->next)
        names[count++] = list->text;
    return count;
}

static enum status check_unassigned(const struct edit *edit, const char *name)
{
    const struct definition *definition = catalog_first(edit->catalog, name);

    if (edit->catalog->kind != KIND_SSD || edit->is_loading ||
        !(catalog_sharer(edit->catalog, name) || (definition && definition->work_task)))
        return OK;
    sdf_print(edit->out, "SCM9015 '%s' HAS A HOLDER TASK IN THIS SSD OBJECT ALREADY", name);
    return ERR_INCONSISTENT;
}

static enum status assign(const struct edit *edit)
{
    const struct sdf_value *members = edit->operands->members;
    const char *names[NAMES_A_STATEMENT];
    size_t count = collect(members, names);
    struct definition *definition;

    TRY(find(edit, members, sdf_get(members, "SUBSYSTEM-VERSION"), &definition));
    for (size_t i = 0; i < count; i++)
        TRY(check_unassigned(edit, names[i]));
    if (!edit->operands->number)
        return catalog_share(edit->catalog, names, count, tsn_of(members), edit->out);
    definition->work_task = true;
    text_copy(definition->tsn, TSN_SIZE, tsn_of(members));
    return OK;
}

static enum status change_work_task(const struct edit *edit)
{
    const struct sdf_value *work_task = sdf_get(edit->operands, "WORK-TASK");
    struct definition *definition;

    TRY(find(edit, edit->operands, edit->operands->sibling, &definition));
    if (!definition->work_task) {
        definition_say(definition, edit->out, "SCM9016", "HAS NO WORK TASK");
        return ERR_INCONSISTENT;
    }
    definition->work_task = work_task->number;
    text_copy(definition->tsn, TSN_SIZE, tsn_of(work_task->members));
    return OK;
}

static enum status separate(const struct edit *edit)
{
    const char *names[NAMES_A_STATEMENT];
    size_t count = collect(edit->operands->sibling, names);
    struct definition *definition;

    TRY(find(edit, edit->operands, NULL, &definition));
    return catalog_separate(edit->catalog, definition->name, names, count, edit->out);
}

static enum status unseparate(const struct edit *edit)
{
    struct definition *definition;

    TRY(find(edit, edit->operands, NULL, &definition));
    for (const struct sdf_value *other = edit->operands->sibling; other; other = other->next)
        catalog_unseparate(edit->catalog, definition->name, other->text);
    return OK;
}

static enum status remove_versions(const struct edit *edit)
{
    const struct sdf_value *version = edit->operands->members;
    struct definition *definition;

    TRY(find(edit, edit->operands, version, &definition));
    while (definition) {
        struct definition *next = sdf_is_keyword(version) ? catalog_next(definition) : NULL;

        catalog_remove(edit->catalog, definition);
        definition = next;
    }
    return OK;
}

static enum status (*const handlers[CATALOG_EDITS])(const struct edit *) = {
    [EDIT_SET] = set,
    [EDIT_MODIFY] = modify,
    [EDIT_ADD_ENTRIES] = modify,
    [EDIT_ASSIGN_HOLDER] = assign,
    [EDIT_MODIFY_WORK_TASK] = change_work_task,
    [EDIT_SEPARATE] = separate,
    [EDIT_REMOVE_SEPARATION] = unseparate,
    [EDIT_REMOVE] = remove_versions,
};

enum status catalog_edit(struct catalog *catalog, const struct sdf_statement *statement,
                         const struct sdf_output *out)
{
    return handlers[statement->command->code](
        &(struct edit){catalog, statement, statement->operands, out, false});
}

enum status catalog_edit_unchecked(struct catalog *catalog, const struct sdf_statement *statement,
                                   const struct sdf_output *out)
{
    return handlers[statement->command->code](
        &(struct edit){catalog, statement, statement->operands, out, true});
}

enum status catalog_check_holders(const struct catalog *catalog, const struct sdf_output *out)
{
    enum status status = OK;

    for (size_t i = 0; i < catalog->count; i++) {
        const char *fault = definition_holder_fault(catalog->definitions[i]);

        if (fault) {
            definition_broke(catalog->definitions[i], out, 7, fault, "");
            status = ERR_INCONSISTENT;
        }
    }
    return status;
}
