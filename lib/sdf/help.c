/* Lines of output, and help made from the tables. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "lib/sdf/private.h"

void sdf_print(const struct sdf_output *out, const char *format, ...)
{
    char line[SDF_LINE_SIZE];
    va_list arguments;

    if (!out)
        return;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    out->line(out->context, line);
}

void sdf_append(char line[SDF_LINE_SIZE], const char *format, ...)
{
    size_t length = strlen(line);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line + length, SDF_LINE_SIZE - length, format, arguments);
    va_end(arguments);
}

static void describe_form(const struct sdf_form *form, char *line)
{
    static const char *const names[] = {
        [SDF_NAME] = "name",
        [SDF_ALPHANUM_NAME] = "alphanum-name",
        [SDF_STRUCTURED_NAME] = "structured-name",
        [SDF_FILENAME] = "filename",
        [SDF_SYMBOL] = "symbol",
        [SDF_TEXT] = "text",
        [SDF_C_STRING] = "c-string",
        [SDF_X_STRING] = "x-string",
        [SDF_INTEGER] = "integer",
    };

    if (form->type == SDF_KEYWORD)
        sdf_append(line, "%s", form->keyword);
    else if (form->type == SDF_VERSION)
        sdf_append(line, "<version mm.n or mm.naso>");
    else
        sdf_append(line, "<%s %ld..%ld>", names[form->type], (long)form->least, (long)form->most);
    if (form->structure)
        sdf_append(line, "(...)");
}

void sdf_describe(const struct sdf_operand *operand, unsigned variant, char line[SDF_LINE_SIZE])
{
    const char *between = "";

    sdf_each_form (form, operand, variant) {
        sdf_append(line, "%s", between);
        if (operand->list && form->type != SDF_KEYWORD)
            sdf_append(line, "list-poss(%u): ", operand->list);
        describe_form(form, line);
        between = " / ";
    }
}

/* Not in line, so that the recursion does not carry its buffer. */
__attribute__((noinline)) static void help_line(const struct sdf_operand *operand,
                                                const struct sdf_form *form, unsigned variant,
                                                bool may_stay, unsigned depth,
                                                const struct sdf_output *out)
{
    char line[SDF_LINE_SIZE] = "";

    sdf_append(line, "%*s", 2 * (int)depth, "");
    if (form) {
        describe_form(form, line);
    } else {
        sdf_append(line, "%s = %s", operand->name, may_stay ? "*UNCHANGED / " : "");
        sdf_describe(operand, variant, line);
        if (operand->flags & SDF_REQUIRED && !may_stay)
            sdf_append(line, "  (required)");
    }
    out->line(out->context, line);
}

void sdf_help_operand(const struct sdf_operand *operand, unsigned variant, bool modifies,
                      unsigned depth, const struct sdf_output *out)
{
    if (!out)
        return;
    help_line(operand, NULL, variant, sdf_may_stay(operand, modifies), depth, out);
    modifies = sdf_structure_modifies(operand, modifies);
    sdf_each_form (form, operand, variant) {
        if (form->structure)
            help_line(operand, form, variant, false, depth + 1, out);
        sdf_each_operand (member, form->structure, variant)
            sdf_help_operand(member, variant, modifies, depth + 2, out);
    }
}

void sdf_help_command(const struct sdf_command *command, const struct sdf_output *out)
{
    sdf_print(out, "%s", command->name);
    sdf_each_operand (operand, command->operands, command->variant)
        sdf_help_operand(operand, command->variant, command->modifies, 1, out);
}
