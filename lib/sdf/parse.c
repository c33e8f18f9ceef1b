/* The SDF parser: recursive descent, led by a command's tables. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/sdf/private.h"
#include "lib/text.h"

#define SHOWN_SIZE 64 /* of the user's text in a message */

struct sdf_block {
    struct sdf_block *next;
    uint64_t data[];
};

struct parser {
    const char *at;
    unsigned variant;
    const struct sdf_output *out;
    struct sdf_statement *statement;
};

/* The search for the name that a word abbreviates. */
struct choice {
    const char *word;
    size_t length;
    const void *found;
    const char *names[2]; /* the first two that match */
    bool is_exact;
};

static const struct sdf_form unchanged = SDF_WORD("*UNCHANGED", 0);

static enum status parse_operands(struct parser *parser, const struct sdf_operand *table,
                                  bool modifies, struct sdf_value **values);

static void *allocate(struct parser *parser, size_t size)
{
    struct sdf_block *block = calloc(1, sizeof *block + size);

    if (!block)
        return NULL;
    block->next = parser->statement->memory;
    parser->statement->memory = block;
    return block->data;
}

static enum status refuse(struct parser *parser, const char *what, const char *cause)
{
    sdf_print(parser->out, "CMD9001 SYNTAX ERROR IN '%s': %s", what, cause);
    return ERR_SYNTAX;
}

static enum status refuse_text(struct parser *parser, const char *text, size_t length,
                               const char *cause)
{
    char shown[SHOWN_SIZE];

    text_copy_printable(shown, sizeof shown, text, length);
    return refuse(parser, shown, cause);
}

/* Words ----------------------------------------------------------------------------------------*/

static const char *skip_blanks(const char *text)
{
    while (isspace((uint8_t)*text))
        text++;
    return text;
}

static char peek(struct parser *parser)
{
    parser->at = skip_blanks(parser->at);
    return *parser->at;
}

static bool take(struct parser *parser, char wanted)
{
    bool is_there = peek(parser) == wanted;

    parser->at += is_there;
    return is_there;
}

static size_t word_length(const char *text)
{
    size_t length = 0;

    while (!isspace((uint8_t)text[length]) && !strchr(",()='?", text[length]))
        length++;
    return length;
}

static enum status take_closing(struct parser *parser, const struct sdf_operand *operand)
{
    return take(parser, ')') ? OK : refuse(parser, operand->name, "',' OR ')' EXPECTED");
}

static enum status take_string(struct parser *parser, const char *operand, char **text)
{
    const char *end = parser->at + 1;

    for (; *end != '\'' || end[1] == '\''; end += 1 + (*end == '\'')) {
        if (*end == '\0')
            return refuse(parser, operand, "CLOSING QUOTE MISSING");
    }

    char *to = *text = allocate(parser, end - parser->at + SDF_VERSION_SIZE);

    if (!to)
        return ERR_NO_MEMORY;
    for (const char *from = parser->at + 1; from < end; from += 1 + (*from == '\''))
        *to++ = *from;
    parser->at = end + 1;
    return OK;
}

static enum status take_word(struct parser *parser, const char *operand, char **text,
                             enum sdf_quoting *quoting)
{
    char first = toupper((uint8_t)peek(parser));
    size_t length = word_length(parser->at);

    if (parser->at[length] == '\'' && (length == 0 || (length == 1 && strchr("CX", first)))) {
        *quoting = first == 'X' ? SDF_HEXADECIMAL : SDF_QUOTED;
        parser->at += length;
        return take_string(parser, operand, text);
    }
    if (length == 0)
        return refuse(parser, operand, "VALUE MISSING");
    *quoting = SDF_BARE;
    *text = allocate(parser, length + SDF_VERSION_SIZE);
    if (!*text)
        return ERR_NO_MEMORY;
    memcpy(*text, parser->at, length);
    parser->at += length;
    return OK;
}

/* Abbreviations --------------------------------------------------------------------------------*/

static bool abbreviates(const char *word, size_t length, const char *name)
{
    for (size_t i = 0; i < length; i++, name++) {
        if (word[i] == '-' && i > 0 && word[i - 1] != '-' && i + 1 < length)
            name = strchr(name, '-');
        else if (word[i] == '-')
            return false;
        if (!name || toupper((uint8_t)word[i]) != *name)
            return false;
    }
    return length > 0;
}

static void consider(struct choice *choice, const char *name, const void *item)
{
    const char *letters = name + (*name == '*');

    if (choice->is_exact || !abbreviates(choice->word, choice->length, letters))
        return;
    choice->is_exact = strlen(letters) == choice->length;
    if (choice->is_exact || !choice->found) {
        choice->found = item;
        choice->names[0] = name;
        choice->names[1] = NULL;
    } else if (!choice->names[1]) {
        choice->names[1] = name;
    }
}

static enum status refuse_choice(struct parser *parser, const char *what,
                                 const struct choice *choice, const char *unknown)
{
    char cause[SDF_LINE_SIZE] = "";

    if (choice->found)
        sdf_append(cause, "AMBIGUOUS, COULD BE %s OR %s", choice->names[0], choice->names[1]);
    else
        sdf_append(cause, "%s", unknown);
    return what ? refuse(parser, what, cause)
                : refuse_text(parser, choice->word, choice->length, cause);
}

/* Values ---------------------------------------------------------------------------------------*/

static enum status refuse_value(struct parser *parser, const struct sdf_operand *operand,
                                const char *text)
{
    char cause[SDF_LINE_SIZE] = "";
    char shown[SHOWN_SIZE];

    text_copy_printable(shown, sizeof shown, text, strlen(text));
    sdf_append(cause, "'%s' IS NOT ", shown);
    sdf_describe(operand, parser->variant, cause);
    parser->statement->refused = operand;
    return refuse(parser, operand->name, cause);
}

static void set_keyword(struct sdf_value *value, const struct sdf_form *form)
{
    value->form = form;
    value->text = form->keyword;
    value->number = form->code;
}

/* A word without a star is a keyword only if it can be nothing else. */
__attribute__((noinline)) static enum status take_form(struct parser *parser, bool may_stay,
                                                       struct sdf_value *value)
{
    const struct sdf_operand *operand = value->operand;
    enum sdf_quoting quoting = SDF_BARE;
    char *text = NULL;

    TRY(take_word(parser, operand->name, &text, &quoting));

    bool has_star = quoting == SDF_BARE && *text == '*';
    struct choice choice = {.word = text + has_star, .length = strlen(text + has_star)};

    sdf_each_form (form, operand, parser->variant) {
        if (!has_star && sdf_accepts(form, quoting, text, &value->number)) {
            value->form = form;
            value->text = text;
            return OK;
        }
        if (form->type == SDF_KEYWORD)
            consider(&choice, form->keyword, form);
    }
    if (may_stay)
        consider(&choice, unchanged.keyword, &unchanged);
    if (quoting != SDF_BARE || !choice.found)
        return refuse_value(parser, operand, text);
    if (choice.names[1])
        return refuse_choice(parser, operand->name, &choice, "");
    set_keyword(value, choice.found);
    return OK;
}

static enum status default_structure(struct parser *parser, bool modifies, struct sdf_value *value)
{
    struct parser nothing = *parser;

    ASSERT(value->form);
    nothing.at = "";
    return parse_operands(&nothing, value->form->structure,
                          sdf_structure_modifies(value->operand, modifies), &value->members);
}

static enum status parse_structure(struct parser *parser, bool modifies, struct sdf_value *value)
{
    ASSERT(value->form);
    if (!take(parser, '('))
        return default_structure(parser, modifies, value);
    if (!value->form->structure)
        return refuse(parser, value->operand->name, "THIS VALUE TAKES NO SUB-OPERANDS");
    TRY(parse_operands(parser, value->form->structure,
                       sdf_structure_modifies(value->operand, modifies), &value->members));
    return take_closing(parser, value->operand);
}

static enum status parse_list(struct parser *parser, bool modifies, struct sdf_value *value)
{
    const struct sdf_operand *operand = value->operand;

    for (unsigned count = 1; count <= operand->list; count++) {
        TRY(take_form(parser, false, value));
        if (sdf_is_keyword(value))
            return refuse(parser, operand->name, "A KEYWORD CANNOT BE PART OF A LIST");
        TRY(parse_structure(parser, modifies, value));
        if (!take(parser, ','))
            return take_closing(parser, operand);
        value = value->next = allocate(parser, sizeof *value);
        if (!value)
            return ERR_NO_MEMORY;
        *value = (struct sdf_value){.operand = operand, .given = true};
    }
    return refuse(parser, operand->name, "TOO MANY VALUES IN THE LIST");
}

static enum status parse_value(struct parser *parser, bool modifies, struct sdf_value *value)
{
    const struct sdf_operand *operand = value->operand;

    if (value->given || value->form)
        return refuse(parser, operand->name, "OPERAND GIVEN TWICE");
    if (take(parser, '?')) {
        sdf_help_operand(operand, parser->variant, modifies, 0, parser->out);
        return ERR_HELP_GIVEN;
    }
    value->given = true;
    if (operand->list && take(parser, '('))
        return parse_list(parser, modifies, value);
    sdf_each_form (form, operand, parser->variant) {
        if (form->flags & SDF_IMPLIED && peek(parser) == '(')
            set_keyword(value, form);
    }
    if (!value->form)
        TRY(take_form(parser, sdf_may_stay(operand, modifies), value));
    value->given = value->form != &unchanged;
    return parse_structure(parser, modifies, value);
}

static enum status fill_default(struct parser *parser, bool modifies, struct sdf_value *value)
{
    const struct sdf_operand *operand = value->operand;

    value->form = NULL;
    if (operand->flags & SDF_REQUIRED)
        return sdf_may_stay(operand, modifies) ? OK
                                               : refuse(parser, operand->name, "OPERAND MISSING");
    sdf_each_form (form, operand, parser->variant) {
        if (!value->form)
            set_keyword(value, form);
    }
    ASSERT(value->form);
    return default_structure(parser, modifies, value);
}

/* Operands -------------------------------------------------------------------------------------*/

static enum status make_values(struct parser *parser, const struct sdf_operand *table,
                               struct sdf_value **values)
{
    size_t count = 0;

    sdf_each_operand (operand, table, parser->variant)
        count++;
    if (count == 0)
        return OK;

    struct sdf_value *value = allocate(parser, count * sizeof *value);

    if (!value)
        return ERR_NO_MEMORY;
    sdf_each_operand (operand, table, parser->variant) {
        value->operand = operand;
        *values = value++;
        values = &(*values)->sibling;
    }
    return OK;
}

/* Takes `NAME=` if that is what follows, and otherwise leaves `named` alone. */
__attribute__((noinline)) static enum status
take_name(struct parser *parser, struct sdf_value *values, struct sdf_value **named)
{
    struct choice choice = {.word = parser->at, .length = word_length(parser->at)};
    const char *after = skip_blanks(parser->at + choice.length);

    if (*after != '=')
        return OK;
    for (struct sdf_value *value = values; value; value = value->sibling)
        consider(&choice, value->operand->name, value);
    if (!choice.found || choice.names[1])
        return refuse_choice(parser, NULL, &choice, "UNKNOWN OPERAND");
    *named = (struct sdf_value *)choice.found;
    parser->at = after + 1;
    return OK;
}

static enum status parse_operands(struct parser *parser, const struct sdf_operand *table,
                                  bool modifies, struct sdf_value **values)
{
    TRY(make_values(parser, table, values));

    struct sdf_value *position = *values;
    const char *no_position = "TOO MANY OPERANDS";

    while (peek(parser) != '\0' && peek(parser) != ')') {
        struct sdf_value *named = NULL;

        TRY(take_name(parser, *values, &named));
        if (named) {
            position = NULL;
            no_position = "A POSITIONAL OPERAND CANNOT FOLLOW A KEYWORD OPERAND";
            TRY(parse_value(parser, modifies, named));
        } else if (!position) {
            return refuse_text(parser, parser->at, strlen(parser->at), no_position);
        } else {
            if (peek(parser) != ',')
                TRY(parse_value(parser, modifies, position));
            position = position->sibling;
        }
        if (!take(parser, ','))
            break;
    }
    if (peek(parser) != '\0' && peek(parser) != ')')
        return refuse_text(parser, parser->at, strlen(parser->at), "',' EXPECTED BEFORE THIS");
    for (struct sdf_value *value = *values; value; value = value->sibling) {
        if (!value->given)
            TRY(fill_default(parser, modifies, value));
    }
    return OK;
}

/* Statements -----------------------------------------------------------------------------------*/

static enum status parse_statement(struct parser *parser, const struct sdf_command *commands,
                                   size_t count)
{
    while (take(parser, '/'))
        continue;

    struct choice choice = {.word = parser->at, .length = word_length(parser->at)};

    for (size_t i = 0; i < count; i++) {
        if (*parser->at == '?')
            sdf_print(parser->out, "%s", commands[i].name);
        consider(&choice, commands[i].name, &commands[i]);
        if (commands[i].alias && strlen(commands[i].alias) == choice.length)
            consider(&choice, commands[i].alias, &commands[i]);
    }
    if (*parser->at == '?')
        return ERR_HELP_GIVEN;
    if (!choice.found || choice.names[1])
        return refuse_choice(parser, NULL, &choice, "UNKNOWN COMMAND OR STATEMENT");

    const struct sdf_command *command = parser->statement->command = choice.found;

    parser->variant = command->variant;
    parser->at += choice.length;
    if (take(parser, '?')) {
        sdf_help_command(command, parser->out);
        return ERR_HELP_GIVEN;
    }
    TRY(parse_operands(parser, command->operands, command->modifies, &parser->statement->operands));
    return peek(parser) == '\0' ? OK : refuse(parser, command->name, "')' WITHOUT '('");
}

enum status sdf_parse(const struct sdf_command *commands, size_t count, const char *text,
                      const struct sdf_output *out, struct sdf_statement *statement)
{
    struct parser parser = {.at = text, .out = out, .statement = statement};

    *statement = (struct sdf_statement){0};

    enum status status = parse_statement(&parser, commands, count);

    if (status != OK)
        sdf_free(statement);
    return status;
}

void sdf_free(struct sdf_statement *statement)
{
    while (statement->memory) {
        struct sdf_block *block = statement->memory;

        statement->memory = block->next;
        free(block);
    }
    statement->operands = NULL;
}

const struct sdf_value *sdf_get(const struct sdf_value *operands, const char *name)
{
    while (operands && strcmp(operands->operand->name, name) != 0)
        operands = operands->sibling;
    return operands;
}
