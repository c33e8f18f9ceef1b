/* Joins lines into statements. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/sdf/sdf.h"

static enum status make_room(struct sdf_input *input, size_t more)
{
    if (input->length + more > SDF_STATEMENT_MOST)
        return ERR_AREA_SMALL;

    char *text = realloc(input->text, round_up(input->length + more + 1, KIB));

    if (!text)
        return ERR_NO_MEMORY;
    input->text = text;
    return OK;
}

static const char *skip_slashes(const char *line, bool in_string)
{
    while (!in_string && isspace((uint8_t)*line))
        line++;
    line += *line == '/';
    return line + (*line == '/');
}

/* Returns the line's last character that is no blank, or 0. After a failure nothing is kept, but
 * the nesting is still followed, so that the rest of the statement is not taken for new ones. */
static char take(struct sdf_input *input, const char *line)
{
    bool in_comment = false;
    size_t end = input->length;
    char last = '\0';

    for (; *line; line++) {
        bool is_mark = *line == '"' && !input->in_string;

        in_comment ^= is_mark;
        if (in_comment || is_mark)
            continue;
        input->in_string ^= *line == '\'';
        if (!input->in_string && *line == '(')
            input->depth++;
        if (!input->in_string && *line == ')' && input->depth > 0)
            input->depth--;
        if (input->status == OK)
            input->text[input->length++] = *line;
        if (!isspace((uint8_t)*line)) {
            last = *line;
            end = input->length;
        }
    }
    input->length = end;
    return last;
}

enum status sdf_input_add(struct sdf_input *input, const char *line)
{
    line = skip_slashes(line, input->in_string);
    if (input->status == OK)
        input->status = make_room(input, strlen(line));

    char last = take(input, line);

    if (input->status == OK) {
        input->length -= last == '-';
        input->text[input->length] = '\0';
        if (!last && input->length > 0 && input->text[input->length - 1] == ',')
            last = ',';
    }
    if (last == '-' || (!input->in_string && (last == ',' || input->depth > 0)))
        return ERR_WOULD_WAIT;
    return input->status;
}

void sdf_input_clear(struct sdf_input *input)
{
    free(input->text);
    *input = (struct sdf_input){0};
}
