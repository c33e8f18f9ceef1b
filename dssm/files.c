/* Finds a version's component files, through IMON where the catalog says *INSTALLED. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "dssm/manager.h"
#include "kernel/iocs/accounts.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "lib/text.h"

#define IMON_FILE "SYS.IMON"
#define IMON_MOST (1 * MIB)

#define LOWEST_ACCOUNT 0 /* has the rights of every privilege below the owner's */

static enum status system_file_check(const char *name)
{
    struct file_info info;

    TRY(lu_query(system_unit(), sdf_file_name(name), &info));
    if (ACCOUNT_PRIVILEGE(info.account) < PRIVILEGE_SYSTEM)
        return ERR_PROTECTED;
    return lu_rights(&info, LOWEST_ACCOUNT) & RIGHT_WRITE ? ERR_PROTECTED : OK;
}

const char *system_file_fault(enum status status)
{
    return status == ERR_PROTECTED ? "not a system account's file, or others may write it"
                                   : status_text(status);
}

enum status system_file_load(const char *name, size_t most, void **data, size_t *size)
{
    TRY(system_file_check(name));
    return lu_load(system_unit(), sdf_file_name(name), most, data, size);
}

char *take_line(char **text)
{
    while (isspace((unsigned char)**text))
        ++*text;

    char *line = *text;
    char *end = strchr(line, '\n');

    if (!*line)
        return NULL;
    *text = end ? end + 1 : line + strlen(line);
    for (end = *text; isspace((unsigned char)end[-1]); end--)
        end[-1] = '\0';
    return line;
}

char *take_word(char **line)
{
    char *word = *line;

    while (**line && !isspace((unsigned char)**line))
        ++*line;
    while (isspace((unsigned char)**line))
        *(*line)++ = '\0';
    return *word ? word : NULL;
}

bool take_format_line(char **text, const char *kind)
{
    char *line = take_line(text);

    return line && strcmp(take_word(&line), kind) == 0 && strcmp(line, "1") == 0;
}

/* IMON -----------------------------------------------------------------------------------------*/

/* A line is: unit, version, logical ID, file. Says whether the unit has any line at all. */
static bool imon_search(char *table, const struct definition *definition, const char *logical_id,
                        char path[CATALOG_FILE_SIZE])
{
    const char *unit = definition->installation_unit;
    bool is_known = false;

    if (strcmp(unit, "*STD") == 0)
        unit = definition->name;
    if (!take_format_line(&table, "IMON"))
        return false;
    for (char *line; (line = take_line(&table));) {
        const char *its_unit = take_word(&line);
        const char *its_version = take_word(&line);
        const char *its_id = take_word(&line);
        uint32_t version;

        if (!its_id || !text_equal_blind(its_unit, unit) ||
            !sdf_version_parse(its_version, &version) || version != definition->version)
            continue;
        is_known = true;
        if (text_equal_blind(its_id, logical_id))
            text_copy(path, CATALOG_FILE_SIZE, line);
    }
    return is_known;
}

static bool imon_knows(const struct definition *definition, const char *logical_id,
                       char path[CATALOG_FILE_SIZE])
{
    void *table;
    size_t size;

    path[0] = '\0';
    if (system_file_load(IMON_FILE, IMON_MOST, &table, &size) != OK)
        return false;

    bool is_known = imon_search(table, definition, logical_id, path);

    free(table);
    return is_known;
}

/* Components -----------------------------------------------------------------------------------*/

/* OK with an empty name if it needs none. */
static enum status resolve(const struct definition *definition, enum component component,
                           char name[CATALOG_FILE_SIZE], const struct sdf_output *out)
{
    const struct component_file *file = &definition->files[component];
    bool is_installed = strcmp(file->name, "*INSTALLED") == 0;

    if (is_installed && imon_knows(definition, file->logical_id, name)) {
        if (name[0])
            return system_file_check(name);
        text_copy(name, CATALOG_FILE_SIZE, file->logical_id);
        return ERR_NO_FILE;
    }
    if (!definition_file(definition, component, name)) {
        name[0] = '\0';
        return OK;
    }
    if (is_installed) {
        sdf_print(out, "ESM0665 IMON HAS NO PATH FOR '%s'. DEFAULT NAME '%s' IS USED",
                  file->logical_id, name);
    }
    return system_file_check(name);
}

bool components_resolve(const struct definition *definition,
                        char files[COMPONENTS][CATALOG_FILE_SIZE], const struct sdf_output *out)
{
    static const char *const kinds[] = {
        [FILE_LIBRARY] = "LIBRARY", [FILE_MESSAGE] = "MESSAGE FILE",  [FILE_SYNTAX] = "SYNTAX FILE",
        [FILE_REP] = "REP FILE",    [FILE_INFO] = "INFORMATION FILE",
    };

    for (enum component component = 0; component < COMPONENTS; component++) {
        enum status status = resolve(definition, component, files[component], out);
        bool is_optional =
            component == FILE_MESSAGE || (component == FILE_REP && !definition->rep_file_mandatory);

        if (status == OK)
            continue;
        sdf_print(out, "%s %s '%s' OF SUBSYSTEM '%s': %s",
                  is_optional ? "ESM9032 WARNING:" : "ESM9033", kinds[component], files[component],
                  definition->name, system_file_fault(status));
        if (!is_optional)
            return false;
        files[component][0] = '\0';
    }
    return true;
}
