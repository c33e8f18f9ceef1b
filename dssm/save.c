/* SAVE-SUBSYSTEM-CATALOG. The file is replaced in one transaction, and only the system's accounts
 * can read or change it. */
#include <stdlib.h>

#include "dssm/dynamic.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/port/port.h"
#include "kernel/rex/run.h"

enum {
    NAME_STD,
    NAME_STARTUP,
};

static const struct sdf_operand operands[] = {
    {"CATALOG-NAME",
     .forms = SDF_FORMS(SDF_WORD("*STD", NAME_STD), SDF_WORD("*STARTUP-CATALOG", NAME_STARTUP),
                        SDF_IS(SDF_FILENAME, 1, 54))},
    {"FORCED", .forms = sdf_no_yes},
    {0},
};

static const char *chosen_name(const struct command *command)
{
    const struct sdf_value *name = sdf_get(command->operands, "CATALOG-NAME");

    if (!sdf_is_keyword(name))
        return name->text;
    return name->number == NAME_STARTUP ? dssm_startup_catalog : CATALOG_STANDARD_NAME;
}

static bool file_exists(void *context, const char *name)
{
    struct file_info info;

    (void)context;
    return lu_query(system_unit(), name, &info) == OK;
}

static enum status check(const struct command *command, struct catalog *catalog)
{
    struct catalog_check result = {.file_exists = file_exists};
    enum status status = catalog_check(catalog, &result, command->out);

    if (result.missing_files > 0)
        sdf_print(command->out, "ESM1806 WARNING: FILES NOT FOUND: %zu", result.missing_files);
    catalog->forced = status == OK ? FORCED_NO : FORCED_YES;
    if (status == ERR_INCONSISTENT && sdf_get(command->operands, "FORCED")->number)
        return OK;
    return status;
}

/* The caller frees `data`. */
static enum status make_file(const struct command *command, void **data, size_t *size)
{
    struct catalog *catalog = trial_catalog();
    enum status status = catalog ? check(command, catalog) : ERR_NO_MEMORY;

    if (status == OK)
        status = catalog_store(catalog, data, size);
    catalog_free(catalog);
    return status;
}

/* A port without a terminal has nobody to ask, and goes ahead as a batch run does. */
static bool may_overwrite(struct command *command, const char *name)
{
    struct pcb *port = command->call->run->port;
    const struct typed_line *answer = &port->editor.line;

    if (port->kind == PORT_PHANTOM)
        return true;
    lock_give(&dssm_lock);
    if (command_flush(command)) {
        port_print(port, "%% ESM9087 OVERWRITE FILE '%s' (Y/N)? ", name);
        command->port_status = port_read_line(port, false);
    }
    lock_take(&dssm_lock);
    return command->port_status == OK && answer->length > 0 &&
           (answer->text[0] == 'Y' || answer->text[0] == 'y');
}

static enum status write_file(struct command *command, const char *name, const void *data,
                              size_t size)
{
    struct lu_build build = {
        .account = command->call->run->port->account.number,
        .type = TYPE_CONTIGUOUS | TYPE_PROTECT(077),
    };
    struct file_info old;

    if (lu_query(system_unit(), sdf_file_name(name), &old) == OK) {
        unsigned type = old.type & TYPE_MASK;

        if (ACCOUNT_PRIVILEGE(old.account) < PRIVILEGE_SYSTEM)
            return ERR_PROTECTED;
        if ((type != TYPE_CONTIGUOUS && type != TYPE_TEXT) || old.status & STAT_AREA)
            return ERR_NOT_CATALOG;
        if (!may_overwrite(command, name))
            return ERR_FILE_EXISTS;
        build.account = old.account;
        build.type = type | TYPE_PROTECT(077);
        build.replace = true;
    }
    return lu_store(system_unit(), sdf_file_name(name), &build, data, size);
}

static void save(struct command *command)
{
    const char *name = chosen_name(command);
    void *data = NULL;
    size_t size = 0;
    enum status status = make_file(command, &data, &size);

    if (status == OK)
        status = write_file(command, name, data, size);
    free(data);
    if (status == OK) {
        sdf_print(command->out, "ESM1200 CATALOG '%s' GENERATED", name);
        command_processed(command);
        return;
    }
    sdf_print(command->out, "ESM1806 CATALOG '%s' IS NOT SAVED: %s", name,
              system_file_fault(status));
    if (status == ERR_NO_MEMORY)
        command_not_processed(command, SC1_SYSTEM, "ESM0296");
    else
        command_not_processed(command, SC1_SEMANTIC, "ESM0648");
}

DSSM_COMMAND(save_command) = {{"SAVE-SUBSYSTEM-CATALOG", operands, .code = FOR_SM}, save};
