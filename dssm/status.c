/* SHOW-SUBSYSTEM-STATUS. */
#include <stdio.h>
#include <string.h>

#include "dssm/command.h"
#include "kernel/port/port.h"
#include "kernel/rex/domain.h"
#include "lib/text.h"

#define TASKS_A_ROW 6
#define STATE_SIZE  40

enum {
    NAME_ALL,
    NAME_CLASS_5,
};

enum {
    VERSION_STD,
    VERSION_ALL,
};

struct task_ids {
    char tid[9];
    char tsn[TSN_SIZE];
};

TABLE(status_prefaces, struct status_preface);

static const struct sdf_operand operands[] = {
    {"SUBSYSTEM-NAME", .forms = SDF_FORMS(SDF_WORD("*ALL", NAME_ALL),
                                          SDF_WORD("*NON-PRIVILEGED-CLASS-5", NAME_CLASS_5),
                                          SDF_IS(SDF_STRUCTURED_NAME, 1, 8))},
    {"VERSION", .forms = SDF_FORMS(SDF_WORD("*STD", VERSION_STD), SDF_WORD("*ALL", VERSION_ALL),
                                   {.type = SDF_VERSION})},
    {0},
};

static void variable(const struct status_query *query, const char *label, const char *value)
{
    command_variable(query->command, query->elements, label, value);
}

static void keyword_variable(const struct status_query *query, const char *label, const char *text)
{
    char keyword[STATE_SIZE];

    snprintf(keyword, sizeof keyword, "*%s", text);
    for (char *blank; (blank = strchr(keyword, ' '));)
        *blank = '-';
    variable(query, label, keyword);
}

static void begin_element(struct status_query *query, bool is_local, const char *name,
                          const char *version, enum state state, enum sub_state sub_state)
{
    query->elements++;
    variable(query, "SUBSYS-TYPE", is_local ? "*LOC" : "*GLB");
    variable(query, "SUBSYS-NAME", name);
    variable(query, "SUBSYS-VERSION", version);
    keyword_variable(query, "SUBSYS-STA", state_text(state));
    if (sub_state)
        keyword_variable(query, "SUBSYS-INT-STA", sub_state_text(sub_state));
    if (query->is_class_5)
        variable(query, "SUBSYS-ADDR-SPACE", "*RESERVED");
}

static const char *describe(enum state state, enum sub_state sub_state, char text[STATE_SIZE])
{
    snprintf(text, STATE_SIZE, "%s%s%s", state_text(state), sub_state ? " / " : "",
             sub_state_text(sub_state));
    return text;
}

void status_line(struct status_query *query, bool is_local, const char *name, const char *version,
                 enum state state, enum sub_state sub_state)
{
    char text[STATE_SIZE];

    begin_element(query, is_local, name, version, state, sub_state);
    sdf_print(query->command->out, "%sSUBSYSTEM %-8s %s%-7s IS %s%s", is_local ? "LOCAL " : "",
              name, version[0] ? "/V" : "  ", version, describe(state, sub_state, text),
              query->is_class_5 ? " IN CL5" : "");
}

/* Tasks ----------------------------------------------------------------------------------------*/

/* A port's task has the port's number as its TSN. The TID is where the task's node lies. */
static struct task_ids ids_of(const struct task *task)
{
    const struct pcb *port = port_of_task(task);
    const char *holder = holder_tsn_of_task(task);
    struct task_ids ids;

    snprintf(ids.tid, sizeof ids.tid, "%08X", (uint32_t)((uintptr_t)task >> 4));
    if (port)
        snprintf(ids.tsn, sizeof ids.tsn, "%04u", port->number);
    else
        text_copy(ids.tsn, sizeof ids.tsn, holder ? holder : "SYS");
    return ids;
}

static bool is_listed(const struct connection *connection)
{
    return connection->scope != SCOPE_OPTIMAL && connection_is_first_of_task(connection);
}

static size_t count_tasks(const struct dssm_subsystem *s)
{
    size_t count = 0;

    list_each (link, &s->connections)
        count += is_listed(OWNER_OF(link, struct connection, link));
    return count;
}

static void task_variables(const struct status_query *query, size_t number,
                           const struct task_ids *ids)
{
    char label[STATE_SIZE];

    snprintf(label, sizeof label, "USED-TASK-LIST(%zu).TID", number);
    variable(query, label, ids->tid);
    snprintf(label, sizeof label, "USED-TASK-LIST(%zu).TSN", number);
    variable(query, label, ids->tsn);
}

static void show_tasks(const struct status_query *query, const struct dssm_subsystem *s)
{
    char tids[TASKS_A_ROW * 9 + 1];
    char tsns[TASKS_A_ROW * 9 + 1];
    size_t total = count_tasks(s);
    size_t done = 0;

    list_each (link, &s->connections) {
        const struct connection *connection = OWNER_OF(link, struct connection, link);

        if (!is_listed(connection))
            continue;

        struct task_ids ids = ids_of(connection->task);
        size_t column = done++ % TASKS_A_ROW * 9;

        task_variables(query, done, &ids);
        snprintf(tids + column, sizeof tids - column, " %8s", ids.tid);
        snprintf(tsns + column, sizeof tsns - column, " %8s", ids.tsn);
        if (done % TASKS_A_ROW == 0 || done == total) {
            sdf_print(query->command->out, "  TASKID%s", tids);
            sdf_print(query->command->out, "  TSN   %s", tsns);
        }
    }
}

static void show_with_users(struct status_query *query, const struct dssm_subsystem *s)
{
    const struct sdf_output *out = query->command->out;
    const char *name = s->definition->name;
    size_t tasks = count_tasks(s);
    size_t channels = s->domain ? domain_channels(s->domain) : 0;
    char text[STATE_SIZE];

    if (tasks == 0) {
        status_line(query, false, name, s->version, s->state, s->sub_state);
    } else {
        begin_element(query, false, name, s->version, s->state, s->sub_state);
        sdf_print(out, "SUBSYSTEM %-8s /V%-7s IS USED BY %zu TASK%s", name, s->version, tasks,
                  tasks == 1 ? "" : "S");
        show_tasks(query, s);
        if (s->state != CREATED)
            sdf_print(out, "%29sIS %s", "", describe(s->state, s->sub_state, text));
    }
    if (channels > 0)
        sdf_print(out, "  %zu OPEN CHANNELS", channels);
    sdf_print(out, "  %lu CONNECTIONS SINCE STARTUP", s->connections_ever);
    snprintf(text, sizeof text, "%lu", s->connections_ever);
    variable(query, "CONN-NUM-SINCE-START", text);
}

/* Choosing -------------------------------------------------------------------------------------*/

static bool is_manager(const struct status_query *query)
{
    return query->command->privileges & (FOR_SM | FOR_OP);
}

static bool has_only_free_entries(const struct definition *definition)
{
    for (size_t i = 0; i < definition->entry_count; i++) {
        if (definition->entries[i].scope != SCOPE_FREE)
            return false;
    }
    return definition->entry_count > 0 && definition->memory_class == CLASS_SYSTEM_GLOBAL;
}

static void show_version(struct status_query *query, const struct definition *definition)
{
    const struct dssm_subsystem *s = definition->owner;
    enum state state = state_of(definition);
    char version[SDF_VERSION_SIZE];

    if (query->name && is_manager(query) && (state == CREATED || state_is_closing(state)) &&
        !has_only_free_entries(definition)) {
        show_with_users(query, s);
        return;
    }
    status_line(query, false, definition->name, sdf_version_text(definition->version, version),
                state, s ? s->sub_state : NO_SUB_STATE);
}

static void list_global(struct status_query *query)
{
    for (size_t i = 0; i < dssm_catalog->count; i++) {
        const struct definition *definition = dssm_catalog->definitions[i];

        if ((definition_is_privileged(definition) && !is_manager(query)) ||
            (query->name && strcmp(definition->name, query->name) != 0) ||
            (query->is_class_5 && definition->memory_class != CLASS_LOCAL_PRIVILEGED))
            continue;
        query->knows_name = true;
        if (query->version && definition->version != query->version)
            continue;
        if (!query->name || !query->is_standard || state_of(definition) != NOT_CREATED)
            show_version(query, definition);
    }
}

static void explain_nothing(struct status_query *query)
{
    struct command *command = query->command;

    if (query->is_class_5)
        command_fail(command, SC1_SEMANTIC, "ESM0610 THERE IS NO CLASS-5 SUBSYSTEM");
    else if (query->name && !query->knows_name)
        command_fail(command, SC1_SEMANTIC, "ESM0601 SUBSYSTEM '%s' NOT FOUND", query->name);
    else if (query->version)
        command_fail(command, SC1_SEMANTIC,
                     "ESM0608 SUBSYSTEM VERSION NOT FOUND. FUNCTION ABORTED");
    else if (query->name)
        status_line(query, false, query->name, "", NOT_CREATED, NO_SUB_STATE);
}

static void show_status(struct command *command)
{
    const struct sdf_value *name = sdf_get(command->operands, "SUBSYSTEM-NAME");
    const struct sdf_value *version = sdf_get(command->operands, "VERSION");
    struct status_query query = {
        .command = command,
        .name = sdf_is_keyword(name) ? NULL : name->text,
        .is_class_5 = sdf_is_keyword(name) && name->number == NAME_CLASS_5,
        .is_standard = sdf_is_keyword(version) && version->number == VERSION_STD,
        .version = sdf_is_keyword(version) ? 0 : version->number,
    };

    if (query.is_class_5 && !query.is_standard) {
        command_fail(command, SC1_SEMANTIC, "ESM0604 NO VERSION CAN BE GIVEN WITH CLASS 5");
        return;
    }
    if (!query.name && !sdf_is_keyword(version)) {
        command_fail(command, SC1_SEMANTIC, "ESM0600 NO VERSION CAN BE GIVEN WITH *ALL");
        return;
    }
    for (const struct status_preface *preface = TABLE_FIRST(status_prefaces);
         preface < TABLE_END(status_prefaces); preface++)
        preface->list(&query);
    list_global(&query);
    if (query.elements == 0)
        explain_nothing(&query);
}

DSSM_COMMAND(show_subsystem_status) = {{"SHOW-SUBSYSTEM-STATUS", operands, .code = FOR_STD},
                                       show_status};
