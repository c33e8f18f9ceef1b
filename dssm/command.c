/* SSR dssm_command: parses a command, checks its caller's privilege, and runs it. */
#include "dssm/command.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/port/port.h"
#include "kernel/rex/run.h"
#include "lib/text.h"

#define BUFFER_MOST (16 * MIB)

TABLE(dssm_commands, struct dssm_command);

/* Output ---------------------------------------------------------------------------------------*/

static void add_line(struct text_buffer *buffer, const char *prefix, const char *text)
{
    size_t needed = buffer->length + strlen(prefix) + strlen(text) + sizeof "\n";

    if (needed > buffer->room) {
        char *grown = needed <= BUFFER_MOST ? realloc(buffer->text, 2 * needed) : NULL;

        if (!grown) {
            buffer->has_overflowed = true;
            return;
        }
        buffer->text = grown;
        buffer->room = 2 * needed;
    }
    snprintf(buffer->text + buffer->length, buffer->room - buffer->length, "%s%s\n", prefix, text);
    buffer->length = needed - 1;
}

static void print_line(void *context, const char *text)
{
    struct command *command = context;
    char line[SDF_LINE_SIZE];

    text_copy_printable(line, sizeof line, text, strlen(text));
    add_line(&command->printed, line[0] == '*' && line[1] != '*' ? "%" : "% ", line);
}

void command_return(struct command *command, unsigned sc2, unsigned sc1, const char *maincode)
{
    command->code.sc2 = sc2;
    command->code.sc1 = sc1;
    text_copy(command->code.maincode, sizeof command->code.maincode, maincode);
}

void command_fail(struct command *command, unsigned sc1, const char *format, ...)
{
    char text[SDF_LINE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    print_line(command, text);
    command_return(command, 0, sc1, text);
}

void command_variable(struct command *command, size_t element, const char *label, const char *value)
{
    char prefix[SDF_LINE_SIZE];

    snprintf(prefix, sizeof prefix, "(%zu).%s=", element, label);
    add_line(&command->variables, prefix, value);
}

/* A steward may print more while this waits, so the text is taken out of the buffer first. */
bool command_flush(struct command *command)
{
    struct text_buffer taken = command->printed;
    bool is_quiet = command->call->block.dssm_command.quiet;

    command->printed = (struct text_buffer){.has_overflowed = taken.has_overflowed};
    if (taken.length > 0 && !is_quiet && command->port_status == OK)
        command->port_status = port_write(command->call->run->port, taken.text, taken.length);
    free(taken.text);
    return command->port_status == OK;
}

bool command_await(struct command *command, struct dssm_subsystem *s, bool *has_succeeded)
{
    struct pcb *port = command->call->run->port;
    struct listener listener = {.out = command->out, .wake = &port->changed};

    list_append(&s->listeners, &listener.link);
    lock_give(&dssm_lock);
    while (command_flush(command) && !listener.is_done)
        command->port_status = port_wait(port, FOREVER);
    list_remove(&listener.link);
    lock_take(&dssm_lock);
    *has_succeeded = listener.has_succeeded;
    return listener.is_done;
}

/* The commands of subsystems -------------------------------------------------------------------*/

static bool adds_commands(const struct dssm_subsystem *s)
{
    if (!s->texts || !s->loader)
        return false;
    catalog_each_version (other, dssm_catalog, s->definition->name) {
        const struct dssm_subsystem *rival = other->owner;

        if (rival && rival->is_open && (!s->is_open || other->version > s->definition->version))
            return false;
    }
    return true;
}

static struct dssm_subsystem *owner_of_command(const struct sdf_command *syntax)
{
    each_subsystem(s)
    {
        size_t count;
        const struct sdf_command *commands = texts_commands(s, &count);

        for (size_t i = 0; i < count && adds_commands(s); i++) {
            if (commands[i].name == syntax->name)
                return s;
        }
    }
    return NULL;
}

/* The subsystem may call others, which may have to be started, so the lock is given up. */
static void run_added(struct command *command, struct dssm_subsystem *s)
{
    struct dssm_user_command user = {0};
    size_t count = 0;

    if (!s->is_open || has_failed(s)) {
        command_fail(command, SC1_SEMANTIC, "ESM9001 SUBSYSTEM '%s' IS %s", s->title,
                     state_text(s->state));
        return;
    }
    for (const struct sdf_value *value = command->operands; value; value = value->sibling)
        user.values[count++] = sdf_is_keyword(value) ? NULL : value->text;
    lock_give(&dssm_lock);

    enum status status =
        connected_call(s, SCOPE_CALL, (void *)command->statement->command->data, &user);

    lock_take(&dssm_lock);
    user.answer[sizeof user.answer - 1] = '\0';
    if (user.answer[0])
        print_line(command, user.answer);
    if (status != OK)
        command_fail(command, SC1_SEMANTIC, "ESM9070 COMMAND FAILED: %s", status_text(status));
}

/* Parsing and running --------------------------------------------------------------------------*/

/* Fills `table` unless it is NULL, and counts. */
static size_t gather_commands(struct sdf_command *table)
{
    size_t total = 0;

    for (const struct dssm_command *own = TABLE_FIRST(dssm_commands);
         own < TABLE_END(dssm_commands); own++, total++) {
        if (table)
            table[total] = own->syntax;
    }
    each_subsystem(s)
    {
        size_t count;
        const struct sdf_command *commands = texts_commands(s, &count);

        for (size_t i = 0; i < count && adds_commands(s); i++, total++) {
            if (table)
                table[total] = commands[i];
        }
    }
    return total;
}

static void run_parsed(struct command *command, const struct sdf_command *table)
{
    const struct sdf_command *syntax = command->statement->command;
    struct dssm_subsystem *owner = owner_of_command(syntax);

    if (!(syntax->code & command->privileges))
        command_fail(command, SC1_SEMANTIC, "CMD0216 NO PRIVILEGE FOR COMMAND '%s'", syntax->name);
    else if (owner)
        run_added(command, owner);
    else
        TABLE_FIRST(dssm_commands)[syntax - table].run(command);
}

static void parse_and_run(struct command *command, const char *text)
{
    struct sdf_command *table = calloc(gather_commands(NULL) + 1, sizeof *table);
    struct sdf_statement statement = {0};
    enum status status = ERR_NO_MEMORY;

    if (table && dssm_catalog)
        status = sdf_parse(table, gather_commands(table), text, command->out, &statement);
    if (status == OK) {
        command->statement = &statement;
        command->operands = statement.operands;
        run_parsed(command, table);
        sdf_free(&statement);
        command->statement = NULL;
    } else if (status == ERR_SYNTAX) {
        bool is_version = statement.refused && strcmp(statement.refused->name, "VERSION") == 0;

        command_return(command, 0, SC1_SYNTAX, is_version ? "ESM0414" : "CMD0202");
    } else if (status != ERR_HELP_GIVEN) {
        command_fail(command, SC1_SYSTEM, "ESM0296 %s", status_text(status));
    }
    free(table);
}

static unsigned privileges_of(const struct call *call)
{
    unsigned privileges = FOR_STD;

    if (caller_privilege(call) >= PRIVILEGE_MANAGER && call->run->port->kind == PORT_CONSOLE)
        privileges |= FOR_OP;
    if (caller_privilege(call) >= PRIVILEGE_SYSTEM)
        privileges |= FOR_SM;
    return privileges;
}

static enum status give_results(struct command *command)
{
    struct call *call = command->call;
    const struct ssr_dssm_command *block = &call->block.dssm_command;
    const char *variables = command->variables.text ? command->variables.text : "";
    size_t size = sizeof command->code;

    call->rq = size + command->variables.length + 1;
    if (block->length > 0)
        TRY(user_result(call, block->area, block->length, &command->code, size));
    if (block->length > size)
        TRY(user_result(call, block->area + size, block->length - size, variables,
                        call->rq - size));
    return command->code.sc1 == 0 ? OK : ERR_COMMAND_FAILED;
}

static enum status carry_out(struct call *call, const char *text)
{
    struct command command = {.call = call, .privileges = privileges_of(call)};

    command.output = (struct sdf_output){print_line, &command};
    command.out = &command.output;
    command_return(&command, 0, 0, "CMD0001");
    lock_take(&dssm_lock);
    if (command.privileges & (FOR_SM | FOR_OP))
        trace("%s: %s", caller_account(call), text);
    parse_and_run(&command, text);
    lock_give(&dssm_lock);
    logs_write(false);
    command_flush(&command);
    if (command.printed.has_overflowed || command.variables.has_overflowed) {
        command_fail(&command, SC1_RESOURCE, "OPS0001 NO MEMORY FOR ALL OF THE OUTPUT");
        command_flush(&command);
    }

    enum status status = command.port_status == OK ? give_results(&command) : command.port_status;

    free(command.variables.text);
    return status;
}

static enum status ssr_dssm_command(struct call *call)
{
    const struct ssr_dssm_command *block = &call->block.dssm_command;
    const void *text;
    void *area;

    if (block->text_length > SDF_STATEMENT_MOST)
        return bad_field(call, &block->text_length);
    TRY(user_readable(call, block->text, block->text_length, &text));
    if (block->length > 0)
        TRY(user_writable(call, block->area, block->length, &area));

    char *copy = calloc(block->text_length + 1, 1);

    if (!copy)
        return ERR_NO_MEMORY;
    memcpy(copy, text, block->text_length);

    enum status status = carry_out(call, copy);

    free(copy);
    return status;
}

SSR_HANDLER(dssm_command);
