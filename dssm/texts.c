/* A version's message file and syntax file, which count from its loading to its unloading.
 *
 *     MESSAGES 1                SYNTAX 1
 *     KEY the text              COMMAND-NAME function STD|SM OPERAND... */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dssm/command.h"
#include "lib/text.h"

#define TEXT_FILE_MOST (256 * KIB)
#define COMMANDS_MOST  16

struct texts {
    char *messages;    /* the file, cut into lines and words */
    const char **keys; /* each is followed by its text */
    size_t key_count;
    char *syntax;
    struct sdf_command commands[COMMANDS_MOST];
    struct sdf_operand operands[COMMANDS_MOST][DSSM_OPERANDS_MOST + 1];
    size_t command_count;
};

static const struct sdf_form operand_forms[] = {
    SDF_WORD("*NONE", 0),
    SDF_IS(SDF_C_STRING, 1, 254),
    SDF_IS(SDF_TEXT, 1, 254),
    {0},
};

static const char *read_text(const char *name, const char *kind, char **file, char **rest)
{
    size_t size;
    enum status status = system_file_load(name, TEXT_FILE_MOST, (void **)file, &size);

    if (status != OK)
        return status_text(status);
    *rest = *file;
    return take_format_line(rest, kind) ? NULL : "its first line does not name this format";
}

/* These give the fault, or NULL. */

static const char *read_messages(struct texts *texts, const char *name)
{
    char *rest = "";
    const char *fault = read_text(name, "MESSAGES", &texts->messages, &rest);
    size_t lines = 1;

    if (fault)
        return fault;
    for (const char *at = rest; *at; at++)
        lines += *at == '\n';
    texts->keys = calloc(2 * lines, sizeof(char *));
    if (!texts->keys)
        return status_text(ERR_NO_MEMORY);
    for (char *line; (line = take_line(&rest)); texts->key_count++) {
        texts->keys[2 * texts->key_count] = take_word(&line);
        texts->keys[2 * texts->key_count + 1] = line;
    }
    return NULL;
}

static const char *read_command(struct dssm_subsystem *s, char *line)
{
    struct texts *texts = s->texts;
    char *name = take_word(&line);
    const char *function = take_word(&line);
    const char *privilege = take_word(&line);
    const struct symbol *symbol = function ? subsystem_symbol(s, function) : NULL;

    if (texts->command_count == COMMANDS_MOST)
        return "too many commands";
    if (!symbol || !symbol->is_function || !definition_is_privileged(s->definition))
        return "a command names no function of a privileged library";
    if (!privilege || (strcmp(privilege, "STD") != 0 && strcmp(privilege, "SM") != 0))
        return "a command's privilege is neither STD nor SM";

    struct sdf_operand *operands = texts->operands[texts->command_count];

    text_to_upper(name);
    text_to_upper(line);
    for (size_t i = 0; *line; i++) {
        if (i == DSSM_OPERANDS_MOST)
            return "too many operands";
        operands[i] = (struct sdf_operand){.name = take_word(&line), .forms = operand_forms};
    }
    texts->commands[texts->command_count++] = (struct sdf_command){
        .name = name,
        .operands = operands,
        .code = strcmp(privilege, "SM") == 0 ? FOR_SM : FOR_STD,
        .data = (const void *)symbol->address,
    };
    return NULL;
}

static const char *read_syntax(struct dssm_subsystem *s)
{
    char *rest = "";
    const char *fault = read_text(s->files[FILE_SYNTAX], "SYNTAX", &s->texts->syntax, &rest);

    for (char *line; !fault && (line = take_line(&rest));)
        fault = read_command(s, line);
    return fault;
}

enum status texts_load(struct dssm_subsystem *s, char reason[DSSM_REASON_SIZE])
{
    const char *messages = s->files[FILE_MESSAGE];
    const char *syntax = s->files[FILE_SYNTAX];

    if (!messages[0] && !syntax[0])
        return OK;
    s->texts = calloc(1, sizeof *s->texts);
    if (!s->texts)
        return ERR_NO_MEMORY;

    const char *fault = messages[0] ? read_messages(s->texts, messages) : NULL;

    if (fault)
        tell_requester(s, "ESM9032 WARNING: MESSAGE FILE '%s': %s", messages, fault);
    fault = syntax[0] ? read_syntax(s) : NULL;
    if (!fault)
        return OK;
    snprintf(reason, DSSM_REASON_SIZE, "%s: %s", syntax, fault);
    return ERR_SYNTAX;
}

void texts_free(struct dssm_subsystem *s)
{
    if (!s->texts)
        return;
    free(s->texts->messages);
    free(s->texts->keys);
    free(s->texts->syntax);
    free(s->texts);
    s->texts = NULL;
}

const struct sdf_command *texts_commands(const struct dssm_subsystem *s, size_t *count)
{
    *count = s->texts ? s->texts->command_count : 0;
    return s->texts ? s->texts->commands : NULL;
}

const char *dssm_message_text(const char *key)
{
    const char *found = NULL;

    each_subsystem(s)
    {
        for (size_t i = 0; s->texts && i < s->texts->key_count; i++) {
            if (text_equal_blind(s->texts->keys[2 * i], key) && (!found || s->is_open))
                found = s->texts->keys[2 * i + 1];
        }
    }
    return found;
}
