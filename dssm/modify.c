/* MODIFY-SUBSYSTEM-PARAMETER. */
#include <string.h>

#include "dssm/dynamic.h"
#include "lib/sdf/record.h"

struct change {
    struct command *command;
    struct dssm_subsystem *s;
    struct catalog *trial;
    struct definition *before; /* as declared; both of these are in no catalog */
    struct definition *after;
    char files[COMPONENTS][CATALOG_FILE_SIZE];
    bool has_files;
};

static bool refuse(const struct change *change, const char *maincode, const char *reason)
{
    sdf_print(change->command->out, "%s SUBSYSTEM '%s': %s", maincode, change->s->title, reason);
    command_not_processed(change->command, SC1_SEMANTIC, maincode);
    return false;
}

static bool succeeds(const struct change *change, enum status status)
{
    if (status == ERR_INCOMPLETE)
        return refuse(change, "ESM0617", "A NEW VALUE NEEDS ALL ITS SUB-OPERANDS");
    if (status == ERR_NO_MEMORY) {
        sdf_print(change->command->out, "ESM0646 %s", status_text(status));
        command_not_processed(change->command, SC1_SYSTEM, "ESM0646");
        return false;
    }
    return status == OK || refuse(change, "ESM0280", "THE CATALOG WOULD BE INCONSISTENT");
}

static const struct sdf_value *given(const struct change *change, const char *name)
{
    const struct sdf_value *value = sdf_get(change->command->operands, name);

    return value->given ? value : NULL;
}

/* Checks ---------------------------------------------------------------------------------------*/

static bool asks_for_start_by_call(const struct change *change)
{
    const struct sdf_value *time = given(change, "CREATION-TIME");

    return time && time->number == AT_SUBSYSTEM_CALL;
}

static bool can_be_called(const struct definition *definition)
{
    for (size_t i = 0; i < definition->entry_count; i++) {
        if (definition->entries[i].mode == MODE_SVC || definition->entries[i].mode == MODE_ISL)
            return true;
    }
    return false;
}

static bool make_definition(struct change *change)
{
    const struct command *command = change->command;
    struct definition declared = as_declared(change->s->definition);

    if (asks_for_start_by_call(change) && !can_be_called(&declared))
        return refuse(change, "ESM0269", "IT HAS NO SVC OR ISL ENTRY");
    change->before = definition_copy(&declared);
    if (!change->before)
        return succeeds(change, ERR_NO_MEMORY);
    if (!succeeds(change, definition_make(change->before, command->statement, command->out,
                                          &change->after)))
        return false;
    if (definition_is_privileged(change->before) != definition_is_privileged(change->after))
        return refuse(change, "ESM0280", "A PRIVILEGED SUBSYSTEM CANNOT BECOME UNPRIVILEGED");
    return true;
}

/* A loaded version's routines get the new name of its information file at once. This waits. */
static bool find_info_file(struct change *change)
{
    if (change->s->state == NOT_CREATED || !given(change, "SUBSYSTEM-INFO-FILE"))
        return true;
    change->has_files = components_resolve(change->after, change->files, change->command->out);
    return change->has_files || refuse(change, "ESM0280", "A FILE CANNOT BE USED");
}

static bool keeps_file(const struct change *change, enum component component)
{
    const struct component_file *old = &change->before->files[component];
    const struct component_file *new = &change->after->files[component];
    bool relies_on_userid = old->name[0] && !strchr(old->name, '$');

    if (relies_on_userid &&
        strcmp(change->before->installation_userid, change->after->installation_userid) != 0)
        return false;
    return strcmp(old->name, new->name) == 0 && strcmp(old->logical_id, new->logical_id) == 0 &&
           strcmp(old->default_name, new->default_name) == 0;
}

static bool suits_what_is_loaded(const struct change *change)
{
    if (change->s->state == NOT_CREATED)
        return true;
    if (!keeps_file(change, FILE_MESSAGE) || !keeps_file(change, FILE_SYNTAX))
        return refuse(change, "ESM0613", "STOP IT BEFORE ITS MESSAGE OR SYNTAX FILE CHANGES");
    for (enum dssm_routine each = DSSM_INIT; change->s->symbols && each <= DSSM_DEINIT; each++) {
        const char *name = routine_symbol(change->after, each);
        const struct symbol *symbol = subsystem_symbol(change->s, name);

        if (name[0] && !routine_is_dynamic(name) && !(symbol && symbol->is_function))
            return refuse(change, "ESM0280", "THE LOADED LIBRARY HAS NO SUCH ROUTINE");
    }
    return true;
}

/* A version that loses the attribute goes on getting the calls while it is loaded. */
static void take_start_by_call(const struct change *change, const struct catalog *catalog)
{
    const struct definition *taker = change->after;

    catalog_each_version (other, catalog, taker->name) {
        if (asks_for_start_by_call(change) && other->version != taker->version &&
            other->creation_time == AT_SUBSYSTEM_CALL &&
            !(other->coexistence && taker->coexistence)) {
            other->creation_time = AT_CREATION_REQUEST;
            other->on_action = 0;
        }
    }
}

/* The lists stay where they are: this command cannot change them, and callers point into them. */
static void put_into(struct catalog *catalog, struct definition *definition,
                     struct definition attributes)
{
    attributes.entries = definition->entries;
    attributes.referenced = definition->referenced;
    attributes.related = definition->related;

    enum status status = catalog_swap(catalog, definition, &attributes, NULL);

    ASSERT(status == OK);
}

static bool suits_catalog(struct change *change)
{
    struct catalog *trial = change->trial = trial_catalog();

    if (!trial)
        return succeeds(change, ERR_NO_MEMORY);
    put_into(trial, trial->definitions[change->s->definition->index], *change->after);
    take_start_by_call(change, trial);
    return succeeds(change, trial_is_no_worse(trial, change->command->out));
}

/* The change -----------------------------------------------------------------------------------*/

static void tell_of(const struct change *change, const char *operand, const char *value,
                    bool is_new)
{
    if (is_new)
        report("%% ESM9086 SUBSYSTEM '%s' NOW HAS %s=%s", change->s->title, operand, value);
    else
        sdf_print(change->command->out, "ESM0647 WARNING: %s IS %s ALREADY", operand, value);
}

static void tell_of_attribute(const struct change *change, const struct sdf_operand *operand)
{
    char before[SDF_LINE_SIZE] = "";
    char after[SDF_LINE_SIZE] = "";
    char value[SDF_LINE_SIZE] = "";

    sdf_record_source(operand, change->before, before);
    sdf_record_source(operand, change->after, after);
    sdf_record_text(operand, change->after, value);
    tell_of(change, operand->name, after[0] ? strchr(after, '=') + 1 : value,
            strcmp(before, after) != 0);
}

static void carry_out(struct change *change)
{
    const struct sdf_value *may_change_state = given(change, "CHANGE-STATE");
    struct dssm_subsystem *s = change->s;
    struct definition at_once = *change->after;

    copy_load_attributes(&at_once, s->definition);
    put_into(dssm_catalog, s->definition, at_once);
    take_start_by_call(change, dssm_catalog);
    if (change->has_files)
        memcpy(s->files[FILE_INFO], change->files[FILE_INFO], CATALOG_FILE_SIZE);
    for (const struct sdf_value *value = change->command->operands; value; value = value->sibling) {
        if (value->given && value->operand->size > 0)
            tell_of_attribute(change, value->operand);
    }
    if (may_change_state) {
        tell_of(change, "CHANGE-STATE", may_change_state->text,
                s->is_frozen != !may_change_state->number);
        s->is_frozen = !may_change_state->number;
    }
    definition_free(s->next_start);
    s->next_start = change->after;
    change->after = NULL;
    take_waiting_changes(s);
}

static void modify(struct command *command)
{
    struct definition *definition = named_version(command);
    struct change change = {.command = command, .s = definition ? subsystem_of(definition) : NULL};

    if (!definition) {
        command_not_processed(command, SC1_SEMANTIC, "ESM0201");
    } else if (!change.s) {
        succeeds(&change, ERR_NO_MEMORY);
    } else if (make_definition(&change) && find_info_file(&change) && suits_catalog(&change) &&
               suits_what_is_loaded(&change)) {
        carry_out(&change);
        command_processed(command);
    }
    catalog_free(change.trial);
    definition_free(change.before);
    definition_free(change.after);
}

DSSM_COMMAND(modify_command) = {{"MODIFY-SUBSYSTEM-PARAMETER", definition_operands,
                                 .variant = VARIANT_PARAMETER, .modifies = true, .code = FOR_SM},
                                modify};
