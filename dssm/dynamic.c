/* The dynamic catalog as it is declared, and trials of changes to it: see dynamic.h. */
#include "dssm/dynamic.h"

#include <string.h>

void copy_load_attributes(struct definition *to, const struct definition *from)
{
    memcpy(to->copyright, from->copyright, sizeof to->copyright);
    memcpy(to->year, from->year, sizeof to->year);
    memcpy(to->link_entry, from->link_entry, sizeof to->link_entry);
    to->files[FILE_LIBRARY] = from->files[FILE_LIBRARY];
    to->files[FILE_REP] = from->files[FILE_REP];
    to->rep_file_mandatory = from->rep_file_mandatory;
    to->load_mode = from->load_mode;
    to->autolink = from->autolink;
    to->memory_class = from->memory_class;
    to->access = from->access;
    to->size = from->size;
    to->start_address = from->start_address;
}

void take_waiting_changes(struct dssm_subsystem *s)
{
    if (!s->next_start || s->state != NOT_CREATED)
        return;
    copy_load_attributes(s->definition, s->next_start);
    definition_free(s->next_start);
    s->next_start = NULL;
}

struct definition as_declared(const struct definition *definition)
{
    const struct dssm_subsystem *s = definition->owner;
    struct definition declared = *definition;

    if (s && s->next_start)
        copy_load_attributes(&declared, s->next_start);
    return declared;
}

struct catalog *trial_catalog(void)
{
    struct catalog *trial = catalog_copy(dssm_catalog);

    each_subsystem(s)
    {
        if (trial && s->next_start)
            copy_load_attributes(trial->definitions[s->definition->index], s->next_start);
    }
    return trial;
}

/* A catalog that was saved by force may have errors, and commands must be able to mend them. */
enum status trial_is_no_worse(const struct catalog *trial, const struct sdf_output *out)
{
    struct catalog_check before = {0};
    struct catalog_check after = {0};
    enum status status = catalog_check(trial, &after, NULL);

    if (status != ERR_INCONSISTENT)
        return status;

    struct catalog *declared = trial_catalog();

    status = declared ? catalog_check(declared, &before, NULL) : ERR_NO_MEMORY;
    catalog_free(declared);
    if (status == ERR_NO_MEMORY)
        return status;
    return after.errors <= before.errors ? OK : catalog_check(trial, &after, out);
}

struct definition *named_version(const struct command *command)
{
    const char *name = sdf_get(command->operands, "SUBSYSTEM-NAME")->text;
    const struct sdf_value *version = sdf_get(command->operands, "VERSION");
    struct definition *found = catalog_find(dssm_catalog, name, version->number);

    if (!found)
        sdf_print(command->out, "ESM0201 SUBSYSTEM '%s/V%s' NOT FOUND", name, version->text);
    return found;
}

void command_processed(struct command *command)
{
    sdf_print(command->out, "ESM0254 COMMAND '%s' COMPLETELY PROCESSED",
              command->statement->command->name);
}

void command_not_processed(struct command *command, unsigned sc1, const char *maincode)
{
    sdf_print(command->out, "ESM0255 '%s' COMMAND NOT PROCESSED",
              command->statement->command->name);
    command_return(command, 0, sc1, maincode);
}
