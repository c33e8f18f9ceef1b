/* The commands that concern only the caller's task: those for local subsystems,
 * SELECT-PRODUCT-VERSION and RELEASE-SUBSYSTEM-SPACE. */
#include <string.h>

#include "dssm/command.h"
#include "dssm/pools.h"
#include "kernel/rex/run.h"
#include "lib/text.h"

enum {
    VERSION_STD,
    VERSION_HIGHEST,
};

// clang-format off
#define NAME(name) {name, SDF_FORMS(SDF_IS(SDF_STRUCTURED_NAME, 1, 8)), .flags = SDF_REQUIRED}

static const struct sdf_operand catalog_operands[] = {
    {"CATALOG-NAME", SDF_FORMS(SDF_IS(SDF_FILENAME, 1, 54)), .flags = SDF_REQUIRED},
    {0},
};

static const struct sdf_operand subsystem_operands[] = {
    NAME("SUBSYSTEM-NAME"),
    {"VERSION", .forms = SDF_FORMS(SDF_WORD("*STD", VERSION_STD), {.type = SDF_VERSION},
                                   SDF_WORD("*HIGHEST", VERSION_HIGHEST))},
    {0},
};

static const struct sdf_operand select_operands[] = {
    NAME("PRODUCT-NAME"),
    {"VERSION", .forms = SDF_FORMS(SDF_WORD("*STD", VERSION_STD), {.type = SDF_VERSION})},
    {"SCOPE", .forms = SDF_FORMS(SDF_WORD("*PROGRAM", false), SDF_WORD("*TASK", true))},
    {0},
};
// clang-format on

static void not_processed(struct command *command, unsigned sc1)
{
    command_fail(command, sc1, "ESM0255 '%s' COMMAND NOT PROCESSED",
                 command->statement->command->name);
}

static void processed(struct command *command)
{
    sdf_print(command->out, "ESM0254 COMMAND '%s' COMPLETELY PROCESSED",
              command->statement->command->name);
}

static struct local *own_tables(struct command *command, unsigned sc1)
{
    struct local *local = local_make();

    if (!local) {
        sdf_print(command->out, "ESM0296 %s", status_text(ERR_NO_MEMORY));
        not_processed(command, sc1);
    }
    return local;
}

/* Local subsystems -----------------------------------------------------------------------------*/

/* NULL once the command has been refused. */
static struct local *admit(struct command *command, bool needs_catalog, unsigned sc1)
{
    const struct run *run = command->call->run;
    struct local *local = own_tables(command, sc1);

    if (!local)
        return NULL;
    if (run->parent || strcmp(run->name, "SCOPE") != 0)
        sdf_print(command->out, "ESM9102 NOT POSSIBLE WHILE PROGRAM '%s' IS LOADED", run->name);
    else if (needs_catalog && !local->catalog)
        sdf_print(command->out, "ESM0341 NO LOCAL SUBSYSTEM CATALOG LOADED");
    else if (!needs_catalog && local->catalog)
        sdf_print(command->out, "ESM0344 A LOCAL CATALOG IS ALREADY LOADED");
    else
        return local;
    not_processed(command, sc1);
    return NULL;
}

static void end_abnormally(struct command *command, unsigned sc1)
{
    command_fail(command, sc1, "ESM0326 COMMAND '%s' ENDED ABNORMALLY",
                 command->statement->command->name);
}

static void load_catalog(struct command *command)
{
    const char *name = sdf_get(command->operands, "CATALOG-NAME")->text;
    struct local *local = admit(command, false, SC1_SEMANTIC);

    if (!local)
        return;
    if (local_load_catalog(local, command->call->run->port, name, command->out) == OK)
        processed(command);
    else
        end_abnormally(command, SC1_SEMANTIC);
}

static void unload_catalog(struct command *command)
{
    struct local *local = admit(command, true, SC1_SYSTEM);

    if (local) {
        local_unload_catalog(local);
        processed(command);
    }
}

static struct definition *started_version(const struct catalog *catalog, const char *name)
{
    catalog_each_version (version, catalog, name) {
        if (version->owner)
            return version;
    }
    return NULL;
}

/* *STD is the lowest. NULL once the command has been refused. */
static struct definition *named_version(struct command *command, const struct catalog *catalog,
                                        unsigned sc1)
{
    const char *name = sdf_get(command->operands, "SUBSYSTEM-NAME")->text;
    const struct sdf_value *version = sdf_get(command->operands, "VERSION");
    struct definition *found = catalog_first(catalog, name);

    if (!found) {
        sdf_print(command->out, "ESM0201 SUBSYSTEM '%s' NOT FOUND", name);
    } else if (!sdf_is_keyword(version)) {
        found = catalog_find(catalog, name, version->number);
        if (!found)
            sdf_print(command->out, "ESM0608 SUBSYSTEM VERSION NOT FOUND. FUNCTION ABORTED");
    } else if (version->number == VERSION_HIGHEST) {
        while (catalog_next(found))
            found = catalog_next(found);
    }
    if (!found)
        not_processed(command, sc1);
    return found;
}

static void tell_done(struct command *command, const struct definition *definition,
                      enum function function)
{
    char version[SDF_VERSION_SIZE];

    sdf_print(command->out, "ESM0220 FUNCTION '%s' FOR SUBSYSTEM '%s/%s' COMPLETELY PROCESSED",
              function_text(function), definition->name,
              sdf_version_text(definition->version, version));
}

static void nothing_to_do(struct command *command, const struct definition *definition)
{
    sdf_print(command->out, "ESM9000 SUBSYSTEM '%s' IS %s ALREADY", definition->name,
              state_text(state_of(definition)));
    command_return(command, 1, 0, "CMD0001");
}

static void start(struct command *command)
{
    struct local *local = admit(command, true, SC1_SEMANTIC);
    struct definition *definition =
        local ? named_version(command, local->catalog, SC1_SEMANTIC) : NULL;

    if (!definition)
        return;
    if (definition->owner) {
        nothing_to_do(command, definition);
    } else if (started_version(local->catalog, definition->name)) {
        sdf_print(command->out, "ESM9103 ANOTHER LOCAL VERSION OF '%s' IS CREATED",
                  definition->name);
        not_processed(command, SC1_SEMANTIC);
    } else if (local_start(definition, command->call->run->port, command->out) == OK) {
        tell_done(command, definition, FUNCTION_CREATE);
    } else {
        end_abnormally(command, SC1_SEMANTIC);
    }
}

static void stop(struct command *command)
{
    const struct sdf_value *version = sdf_get(command->operands, "VERSION");
    struct local *local = admit(command, true, SC1_SYSTEM);
    struct definition *definition =
        local ? named_version(command, local->catalog, SC1_SYSTEM) : NULL;

    if (!definition)
        return;
    if (sdf_is_keyword(version) && version->number == VERSION_STD)
        definition = started_version(local->catalog, definition->name) ?: definition;
    if (definition->owner) {
        local_stop(definition);
        tell_done(command, definition, FUNCTION_DELETE);
    } else {
        nothing_to_do(command, definition);
    }
}

static void list_local(struct status_query *query)
{
    const struct local *local = local_find();
    const struct catalog *catalog = local && !query->is_class_5 ? local->catalog : NULL;
    char version[SDF_VERSION_SIZE];

    for (size_t i = 0; catalog && i < catalog->count; i++) {
        const struct definition *definition = catalog->definitions[i];

        if (query->name && strcmp(definition->name, query->name) != 0)
            continue;
        query->knows_name = true;
        if (query->version && definition->version != query->version)
            continue;
        if (!query->name || !query->is_standard || definition->owner) {
            status_line(query, true, definition->name,
                        sdf_version_text(definition->version, version), state_of(definition),
                        NO_SUB_STATE);
        }
    }
}

STATUS_PREFACE(local_subsystems) = {list_local};

/* Versions and the strip -----------------------------------------------------------------------*/

static bool is_on_offer(const struct catalog *catalog, const char *name, uint32_t version)
{
    const struct definition *definition = catalog ? catalog_find(catalog, name, version) : NULL;

    return definition && !definition_is_privileged(definition);
}

static void select_version(struct command *command)
{
    const char *name = sdf_get(command->operands, "PRODUCT-NAME")->text;
    const struct sdf_value *version = sdf_get(command->operands, "VERSION");
    struct local *local = own_tables(command, SC1_SYSTEM);

    if (!local)
        return;

    struct selection *selection = local_selection(local, name) ?: local_selection(local, "");

    if (sdf_is_keyword(version)) {
        if (selection && strcmp(selection->name, name) == 0)
            selection->name[0] = '\0';
    } else if (!is_on_offer(local->catalog, name, version->number) &&
               !is_on_offer(dssm_catalog, name, version->number)) {
        command_fail(command, SC1_SEMANTIC, "ESM9104 THERE IS NO UNPRIVILEGED SUBSYSTEM '%s/V%s'",
                     name, version->text);
    } else if (!selection) {
        command_fail(command, SC1_RESOURCE, "ESM9105 AT MOST %d VERSIONS CAN BE SELECTED",
                     SELECTIONS_MOST);
    } else {
        text_copy(selection->name, sizeof selection->name, name);
        selection->version = version->number;
        selection->is_for_task = sdf_get(command->operands, "SCOPE")->number;
    }
}

static void leave_strip_pool(struct dssm_subsystem *s, const struct run *innermost)
{
    struct connection *connection = connection_find(s);

    if (connection)
        connection_release(connection);
    for (const struct run *run = innermost; run; run = run->parent)
        shared_revoke(run, s->loaded);
}

static void release_space(struct command *command)
{
    struct local *local = local_make();

    if (!local) {
        command_fail(command, SC1_SYSTEM, "ESM0423 %s", status_text(ERR_NO_MEMORY));
        return;
    }
    local->has_released_strip = true;
    each_subsystem(s)
    {
        if (is_in_strip(s))
            leave_strip_pool(s, command->call->run);
    }
}

#define FOR_ALL(name, operands)                                                                    \
    {                                                                                              \
        name, operands, .code = FOR_STD                                                            \
    }

DSSM_COMMAND(load_local) = {FOR_ALL("LOAD-LOCAL-SUBSYSTEM-CATALOG", catalog_operands),
                            load_catalog};
DSSM_COMMAND(unload_local) = {FOR_ALL("UNLOAD-LOCAL-SUBSYSTEM-CATALOG", NULL), unload_catalog};
DSSM_COMMAND(start_local) = {FOR_ALL("START-LOCAL-SUBSYSTEM", subsystem_operands), start};
DSSM_COMMAND(stop_local) = {FOR_ALL("STOP-LOCAL-SUBSYSTEM", subsystem_operands), stop};
DSSM_COMMAND(select_product) = {FOR_ALL("SELECT-PRODUCT-VERSION", select_operands), select_version};
DSSM_COMMAND(release_strip) = {FOR_ALL("RELEASE-SUBSYSTEM-SPACE", NULL), release_space};
