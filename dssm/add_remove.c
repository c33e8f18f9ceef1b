/* ADD-SUBSYSTEM and REMOVE-SUBSYSTEM. "Old" is what the dynamic catalog has already. */
#include <stdlib.h>
#include <string.h>

#include "dssm/dynamic.h"

enum {
    TYPE_EXTENDED,
    TYPE_NEW,
};

static const struct sdf_operand add_operands[] = {
    {"CATALOG", SDF_FORMS(SDF_IS(SDF_FILENAME, 1, 54)), .flags = SDF_REQUIRED},
    {"TYPE", .forms = SDF_FORMS(SDF_WORD("*EXTENDED-ACTIVE-CONFIGURATION", TYPE_EXTENDED),
                                SDF_WORD("*NEW-SUBSYSTEMS", TYPE_NEW))},
    {0},
};

static const struct sdf_operand remove_operands[] = {
    {"SUBSYSTEM-NAME", SDF_FORMS(SDF_IS(SDF_STRUCTURED_NAME, 1, 8)), .flags = SDF_REQUIRED},
    {"VERSION", SDF_FORMS({.type = SDF_VERSION}), .flags = SDF_REQUIRED},
    {0},
};

static bool any_was_removed;

static enum status refuse(const struct definition *definition, const struct sdf_output *out,
                          const char *fault, const char *other)
{
    char version[SDF_VERSION_SIZE];

    sdf_print(out, "ESM9080 SUBSYSTEM '%s/V%s' %s%s", definition->name,
              sdf_version_text(definition->version, version), fault, other);
    return ERR_INCONSISTENT;
}

/* What may be added ----------------------------------------------------------------------------*/

static enum status check_all_new(const struct catalog *file, const struct sdf_output *out)
{
    for (size_t i = 0; i < file->count; i++) {
        const struct definition *it = file->definitions[i];

        if (catalog_find(dssm_catalog, it->name, it->version))
            return refuse(it, out, "IS KNOWN ALREADY", "");
    }
    return OK;
}

static enum status check_superset(const struct catalog *file, const struct sdf_output *out)
{
    if (any_was_removed) {
        sdf_print(out, "ESM9081 AFTER REMOVE-SUBSYSTEM, ONLY TYPE=*NEW-SUBSYSTEMS IS POSSIBLE");
        return ERR_INCONSISTENT;
    }
    for (size_t i = 0; i < dssm_catalog->count; i++) {
        const struct definition *old = dssm_catalog->definitions[i];

        if (!catalog_find(file, old->name, old->version))
            return refuse(old, out, "IS MISSING, SO THIS NEEDS TYPE=*NEW-SUBSYSTEMS", "");
    }
    return OK;
}

static bool is_met_in(const struct catalog *catalog, const struct relation *relation)
{
    catalog_each_version (target, catalog, relation->name) {
        if (relation_covers(relation, target->version))
            return true;
    }
    return false;
}

/* A new version may serve an old relation, as long as an old version does too. */
static enum status check_needs(const struct definition *old, const struct relations *relations,
                               const struct catalog *file, const struct sdf_output *out)
{
    for (size_t i = 0; i < relations->count; i++) {
        const struct relation *relation = &relations->items[i];

        if (!is_met_in(dssm_catalog, relation) && is_met_in(file, relation))
            return refuse(old, out, "IS OLD, AND CANNOT DEPEND ON THE NEW ", relation->name);
    }
    return OK;
}

static enum status check_old_needs_no_new(const struct catalog *file, const struct sdf_output *out)
{
    for (size_t i = 0; i < dssm_catalog->count; i++) {
        const struct definition *old = dssm_catalog->definitions[i];

        old = catalog_find(file, old->name, old->version) ?: old;
        TRY(check_needs(old, &old->referenced, file, out));
        TRY(check_needs(old, &old->related, file, out));
    }
    return OK;
}

static bool may_share_holder(const char *a, const char *b)
{
    if (!catalog_first(dssm_catalog, a) && !catalog_first(dssm_catalog, b))
        return true;
    if (!catalog_first(dssm_catalog, a) || !catalog_first(dssm_catalog, b))
        return false;

    const struct sharer *first = catalog_sharer(dssm_catalog, a);
    const struct sharer *second = catalog_sharer(dssm_catalog, b);

    return first && second && first->holder == second->holder;
}

static enum status check_holders(const struct catalog *trial, const struct sdf_output *out)
{
    for (size_t i = 0; i < trial->sharer_count; i++) {
        const struct sharer *sharer = &trial->sharers[i];
        const struct sharer *first = trial->sharers;

        while (first->holder != sharer->holder)
            first++;
        if (first != sharer && !may_share_holder(first->name, sharer->name)) {
            sdf_print(out, "ESM9082 '%s' AND '%s' CANNOT SHARE A HOLDER TASK, AS ONE IS OLD",
                      first->name, sharer->name);
            return ERR_INCONSISTENT;
        }
    }
    return OK;
}

static enum status try_adding(struct catalog *trial, const struct catalog *file, bool is_extension,
                              const struct sdf_output *out)
{
    TRY(is_extension ? check_superset(file, out) : check_all_new(file, out));
    TRY(check_old_needs_no_new(file, out));
    TRY(catalog_merge(trial, file, NULL));
    if (trial->count == dssm_catalog->count) {
        sdf_print(out, "ESM9083 THE CATALOG HAS NO NEW SUBSYSTEM");
        return ERR_INCONSISTENT;
    }
    TRY(check_holders(trial, out));
    return trial_is_no_worse(trial, out);
}

/* ADD-SUBSYSTEM --------------------------------------------------------------------------------*/

static void announce_added(const struct definition *it, const struct sdf_output *out)
{
    char version[SDF_VERSION_SIZE];

    sdf_version_text(it->version, version);
    sdf_print(out, "ESM9084 SUBSYSTEM '%s/V%s' ADDED", it->name, version);
    if (it->creation_time < AT_CREATION_REQUEST) {
        sdf_print(out, "ESM9085 WARNING: ITS CREATION-TIME HAS PASSED, SO '%s/V%s' IS NOT STARTED",
                  it->name, version);
    }
}

/* Moves the new definitions over, and the placement. The trial has shown that they fit. */
static void adopt(struct catalog *trial, const struct sdf_output *out)
{
    size_t old_count = dssm_catalog->count;
    struct sharer *old_sharers = dssm_catalog->sharers;

    for (size_t i = old_count; i < trial->count; i++) {
        enum status status = catalog_add(dssm_catalog, trial->definitions[i], NULL);

        ASSERT(status == OK);
        announce_added(trial->definitions[i], out);
    }
    trial->count = old_count;
    dssm_catalog->sharers = trial->sharers;
    dssm_catalog->sharer_count = trial->sharer_count;
    trial->sharers = old_sharers;
    memcpy(dssm_catalog->separations, trial->separations, sizeof trial->separations);
    dssm_catalog->separation_count = trial->separation_count;
}

static enum status read_catalog(const char *name, const struct sdf_output *out,
                                struct catalog **file)
{
    void *data;
    size_t size;

    TRY(system_file_load(name, CATALOG_FILE_MOST, &data, &size));

    enum status status = catalog_load(data, size, KIND_CATALOG, out, file);

    free(data);
    return status;
}

static const char *maincode_of(enum status status)
{
    switch (status) {
    case ERR_NO_MEMORY:
        return "ESM0296";
    case ERR_CATALOG_FULL:
        return "ESM0261";
    case ERR_NOT_CATALOG:
    case ERR_DAMAGED:
        return "ESM0262";
    case ERR_RELATIONS_FULL:
        return "ESM0322";
    case ERR_INCONSISTENT:
        return "ESM0325";
    case ERR_VERSION:
        return "ESM0332";
    default:
        return "ESM0260";
    }
}

static void add_subsystem(struct command *command)
{
    const char *name = sdf_get(command->operands, "CATALOG")->text;
    bool is_extension = sdf_get(command->operands, "TYPE")->number == TYPE_EXTENDED;
    struct catalog *file = NULL;
    struct catalog *trial = NULL;
    enum status status = read_catalog(name, command->out, &file);

    if (status == OK) {
        trial = trial_catalog();
        status = trial ? try_adding(trial, file, is_extension, command->out) : ERR_NO_MEMORY;
    }
    if (status == OK) {
        adopt(trial, command->out);
        command_processed(command);
    } else {
        sdf_print(command->out, "%s CATALOG '%s': %s", maincode_of(status), name,
                  system_file_fault(status));
        command_not_processed(command, status == ERR_NO_MEMORY ? SC1_SYSTEM : SC1_SEMANTIC,
                              maincode_of(status));
    }
    catalog_free(trial);
    catalog_free(file);
}

/* REMOVE-SUBSYSTEM -----------------------------------------------------------------------------*/

/* A version is needed if the catalog would be the worse without it. */
static enum status check_unneeded(const struct definition *definition, const struct sdf_output *out)
{
    struct catalog *trial = trial_catalog();

    if (!trial)
        return ERR_NO_MEMORY;
    catalog_remove(trial, trial->definitions[definition->index]);

    enum status status = trial_is_no_worse(trial, out);

    catalog_free(trial);
    return status == ERR_INCONSISTENT ? refuse(definition, out, "IS NEEDED BY ANOTHER", "")
                                      : status;
}

static enum status remove_version(struct definition *definition, const struct sdf_output *out)
{
    struct dssm_subsystem *s = definition->owner;

    if (s && s->is_frozen)
        return refuse(definition, out, "HAS CHANGE-STATE=*NO", "");
    if (state_of(definition) != NOT_CREATED)
        return refuse(definition, out, "IS ", state_text(state_of(definition)));
    TRY(check_unneeded(definition, out));
    if (s)
        take_waiting_changes(s);
    if (!subsystem_forget(definition))
        return refuse(definition, out, "IS STILL BEING UNLOADED", "");
    catalog_remove(dssm_catalog, definition);
    any_was_removed = true;
    return OK;
}

static void remove_subsystem(struct command *command)
{
    struct definition *definition = named_version(command);
    enum status status = definition ? remove_version(definition, command->out) : ERR_NO_SUBSYSTEM;

    if (status == OK) {
        command_processed(command);
    } else if (status == ERR_NO_MEMORY) {
        sdf_print(command->out, "ESM0646 %s", status_text(status));
        command_not_processed(command, SC1_SYSTEM, "ESM0646");
    } else {
        command_not_processed(command, SC1_SEMANTIC, "ESM0642");
    }
}

DSSM_COMMAND(add_command) = {{"ADD-SUBSYSTEM", add_operands, .code = FOR_SM}, add_subsystem};
DSSM_COMMAND(remove_command) = {{"REMOVE-SUBSYSTEM", remove_operands, .code = FOR_SM},
                                remove_subsystem};
