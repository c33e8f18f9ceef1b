/* Rules 1 to 13, which concern one definition. Each gives the fault that it finds, or NULL. */
#include <string.h>

#include "dssm/catalog/private.h"

#define LAST_USER_SVC 191
#define POOL_BOUNDARY 0x100000

static bool names(const struct relations *relations, const char *name)
{
    each_relation (relation, relations) {
        if (strcmp(relation->name, name) == 0)
            return true;
    }
    return false;
}

static bool has_mode(const struct definition *it, enum entry_mode mode)
{
    each_entry (entry, it) {
        if (entry->mode == mode)
            return true;
    }
    return false;
}

static bool has_file(const struct definition *it, enum component component)
{
    return it->files[component].name[0] != '\0';
}

static bool has_closing_routine(const struct definition *it)
{
    return it->close_ctrl[0] || it->stopcom[0] || it->deinit[0];
}

static bool has_dynamic_routine(const struct definition *it)
{
    return routine_is_dynamic(it->close_ctrl) || routine_is_dynamic(it->stopcom) ||
           routine_is_dynamic(it->deinit);
}

/* Repeated entries and relations are refused as they are added. */
static const char *identity(const struct definition *it)
{
    if (strcmp(it->name, "CP") == 0)
        return "THE NAME CP IS RESERVED";
    if (names(&it->referenced, it->name) || names(&it->related, it->name))
        return "RELATION TO ITSELF";
    return NULL;
}

static const char *installed_files(const struct definition *it)
{
    unsigned declared = 0;
    unsigned installed = 0;

    for (enum component file = 0; file < COMPONENTS; file++) {
        declared += has_file(it, file) && strcmp(it->files[file].name, "*CPLINK") != 0;
        installed += strcmp(it->files[file].name, "*INSTALLED") == 0;
    }
    if (installed && installed != declared)
        return "IF ONE FILE IS *INSTALLED, ALL MUST BE";
    if (installed && !it->installation_unit[0])
        return "*INSTALLED NEEDS AN INSTALLATION-UNIT";
    return NULL;
}

static const char *linked_in(const struct definition *it)
{
    if (strcmp(it->files[FILE_LIBRARY].name, "*CPLINK") != 0)
        return NULL;
    if (it->creation_time != BEFORE_DSSM_LOAD)
        return "*CPLINK NEEDS *BEFORE-DSSM-LOAD";
    return has_file(it, FILE_REP) ? "*CPLINK EXCLUDES A REP FILE" : NULL;
}

static const char *early_files(const struct definition *it)
{
    enum creation_time time = it->creation_time;

    if (time <= AT_DSSM_LOAD && has_file(it, FILE_SYNTAX))
        return "THIS CREATION-TIME EXCLUDES A SYNTAX FILE";
    if (time == BEFORE_DSSM_LOAD && has_file(it, FILE_MESSAGE))
        return "*BEFORE-DSSM-LOAD EXCLUDES A MESSAGE FILE";
    if (time == BEFORE_DSSM_LOAD && !it->check_entry[0])
        return "*BEFORE-DSSM-LOAD NEEDS A DYNAMIC-CHECK-ENTRY";
    if (time == AT_DSSM_LOAD && has_file(it, FILE_MESSAGE) && !names(&it->related, "MIP"))
        return "A MESSAGE FILE AT *AT-DSSM-LOAD NEEDS A DEPENDENCE ON MIP";
    if (time == MANDATORY_AT_STARTUP && has_file(it, FILE_SYNTAX) && !names(&it->related, "SDF"))
        return "A SYNTAX FILE AT *MANDATORY-AT-STARTUP NEEDS A DEPENDENCE ON SDF";
    return NULL;
}

static const char *creation(const struct definition *it)
{
    enum creation_time time = it->creation_time;

    if ((time == AT_DSSM_LOAD || time == MANDATORY_AT_STARTUP) && !definition_is_privileged(it))
        return "THIS CREATION-TIME NEEDS A PRIVILEGED SUBSYSTEM";
    if (time == AT_SUBSYSTEM_CALL && !(it->on_action & ON_SVC_CALL && has_mode(it, MODE_SVC)) &&
        !(it->on_action & ON_ISL_CALL && has_mode(it, MODE_ISL)))
        return "*AT-SUBSYSTEM-CALL NEEDS AN ENTRY THAT MATCHES ON-ACTION";
    return NULL;
}

static const char *privilege(const struct definition *it)
{
    bool has_routine = it->init[0] || has_closing_routine(it);

    if (has_routine && !it->interface_version[0])
        return "A ROUTINE NEEDS AN INTERFACE-VERSION";
    if (!definition_is_privileged(it) &&
        (has_routine || has_mode(it, MODE_SVC) || has_mode(it, MODE_ISL)))
        return "ROUTINES, SVC AND ISL ENTRIES NEED A PRIVILEGED SUBSYSTEM";
    return NULL;
}

static const char *routines(const struct definition *it)
{
    if (has_dynamic_routine(it) && !it->init[0])
        return "A *DYNAMIC ROUTINE NEEDS AN INIT-ROUTINE";
    if (it->init[0] && it->close_ctrl[0] &&
        (!it->deinit[0] || routine_is_dynamic(it->deinit) != routine_is_dynamic(it->close_ctrl)))
        return "INIT AND CLOSE-CTRL NEED A DEINIT-ROUTINE OF THE SAME KIND";
    return NULL;
}

static bool is_named(const char *routine)
{
    return routine[0] && !routine_is_dynamic(routine);
}

/* routines() has seen to it that a *DYNAMIC CLOSE-CTRL comes with a *DYNAMIC DEINIT. */
const char *definition_holder_fault(const struct definition *it)
{
    if (!it->work_task)
        return has_dynamic_routine(it) ? "A *DYNAMIC ROUTINE NEEDS A WORK TASK" : NULL;
    if (is_named(it->close_ctrl) || is_named(it->stopcom) || is_named(it->deinit))
        return "THE CLOSING ROUTINES OF A WORK TASK MUST BE *DYNAMIC OR *NO";
    return NULL;
}

static const char *restart(const struct definition *it)
{
    return it->restart_required && !it->init[0] ? "RESTART-REQUIRED NEEDS AN INIT-ROUTINE" : NULL;
}

static const char *hold(const struct definition *it)
{
    if (!it->hold && (it->forced_state_change || it->reset))
        return "SUBSYSTEM-HOLD=*FORBIDDEN EXCLUDES FORCED-STATE-CHANGE AND RESET";
    return NULL;
}

static const char *entry_access(const struct definition *it)
{
    if (it->by_program && definition_is_privileged(it))
        return "*BY-PROGRAM NEEDS AN UNPRIVILEGED SUBSYSTEM";
    if (it->by_program && it->entry_count)
        return "*BY-PROGRAM EXCLUDES NAMED ENTRIES";
    each_entry (entry, it) {
        if (entry->access != CONNECT_ALL)
            continue;
        if (entry->mode == MODE_ISL || entry->mode == MODE_SYSTEM_EXIT ||
            entry->number > LAST_USER_SVC)
            return "CONNECTION-ACCESS=*ALL IS BARRED FOR ISL, EXITS AND SVCS ABOVE 191";
        if (entry->mode == MODE_LINK && definition_is_privileged(it))
            return "CONNECTION-ACCESS=*ALL IS BARRED FOR *LINK IN A PRIVILEGED SUBSYSTEM";
    }
    return NULL;
}

static const char *entry_scope(const struct definition *it)
{
    bool has_link = has_mode(it, MODE_LINK);

    each_entry (entry, it) {
        if (entry->access == CONNECT_SIH &&
            (entry->mode != MODE_ISL || entry->function_version || entry->scope != SCOPE_OPTIMAL))
            return "*SIH NEEDS *ISL WITHOUT A FUNCTION NUMBER, AND *OPTIMAL";
        if (entry->scope == SCOPE_CALL && entry->mode != MODE_ISL && entry->mode != MODE_SVC)
            return "CONNECTION-SCOPE=*CALL NEEDS *ISL OR *SVC";
        if (entry->scope == SCOPE_OPTIMAL && has_link)
            return "AN *OPTIMAL ENTRY EXCLUDES *LINK ENTRIES";
    }
    return NULL;
}

static const char *first_connection(const struct definition *it)
{
    bool has_first = it->entry_count == 0;

    each_entry (entry, it) {
        if (!entry->first_connection &&
            (entry->mode == MODE_LINK || entry->mode == MODE_SYSTEM_EXIT ||
             entry->access == CONNECT_SIH))
            return "*LINK, EXIT AND *SIH ENTRIES MUST ALLOW A FIRST CONNECTION";
        has_first |= entry->first_connection;
    }
    if (!has_first)
        return "NO ENTRY ALLOWS A FIRST CONNECTION";
    if (it->coexistence && has_mode(it, MODE_SYSTEM_EXIT))
        return "VERSION-COEXISTENCE EXCLUDES EXIT ENTRIES";
    return NULL;
}

static const char *memory(const struct definition *it)
{
    bool is_pool = it->memory_class == CLASS_LOCAL_UNPRIVILEGED;
    bool is_sliced = it->memory_class == CLASS_BY_SLICE;

    if (it->start_address % POOL_BOUNDARY)
        return "START-ADDRESS MUST BE A MULTIPLE OF X'100000'";
    if (is_sliced && it->load_mode != LOAD_MODE_ADVANCED)
        return "*BY-SLICE NEEDS SUBSYSTEM-LOAD-MODE=*ADVANCED";
    if (is_pool && it->by_program && it->by_program_scope != SCOPE_PROGRAM)
        return "*LOCAL-UNPRIVILEGED NEEDS CONNECTION-SCOPE=*PROGRAM";
    each_entry (entry, it) {
        if (is_pool && (entry->access != CONNECT_ALL || entry->scope != SCOPE_PROGRAM))
            return "*LOCAL-UNPRIVILEGED NEEDS ENTRIES WITH *ALL AND *PROGRAM";
        if (is_sliced && (entry->mode != MODE_LINK || entry->access != CONNECT_ALL ||
                          entry->scope > SCOPE_PROGRAM))
            return "*BY-SLICE NEEDS ENTRIES WITH *LINK, *ALL, AND *TASK OR *PROGRAM";
    }
    return NULL;
}

static const char *(*const rules[])(const struct definition *) = {
    identity,    installed_files,  linked_in, early_files, creation,
    privilege,   routines,         restart,   hold,        entry_access,
    entry_scope, first_connection, memory,
};

enum status definition_obey_rules(struct definition *it, const struct sdf_output *out)
{
    for (unsigned number = 1; number <= COUNT_OF(rules); number++) {
        const char *fault = rules[number - 1](it);

        if (fault) {
            definition_broke(it, out, number, fault, "");
            return ERR_INCONSISTENT;
        }
    }
    if (it->creation_time == BEFORE_SYSTEM_READY && !definition_is_privileged(it)) {
        it->creation_time = AFTER_SYSTEM_READY;
        definition_say(it, out, "SCM9205", "UNPRIVILEGED, SO CREATED *AFTER-SYSTEM-READY");
    }
    if (it->stop_at_shutdown && !has_closing_routine(it)) {
        it->stop_at_shutdown = false;
        definition_say(it, out, "SCM9208", "NO CLOSING ROUTINE, SO STOP-AT-SHUTDOWN IS IGNORED");
    }
    return OK;
}
