/* Operands bound to fields: see record.h. */
#include "lib/sdf/record.h"

#include <string.h>

#include "lib/sdf/private.h"
#include "lib/text.h"

static bool is_text(const struct sdf_operand *operand)
{
    return operand->size > sizeof(uint32_t);
}

static const char *text_of(const struct sdf_operand *operand, const void *record)
{
    return (const char *)record + operand->offset;
}

static uint32_t number_of(const struct sdf_operand *operand, const void *record)
{
    uint32_t number = 0;

    memcpy(&number, text_of(operand, record), operand->size);
    return number;
}

static const char *stored_keyword(const struct sdf_form *form)
{
    return form->code ? form->keyword : "";
}

const struct sdf_form *sdf_record_form(const struct sdf_operand *operand, const void *record)
{
    const struct sdf_form *other = operand->forms;

    sdf_each_form (form, operand, 0) {
        if (form->type != SDF_KEYWORD)
            other = form;
        else if (is_text(operand) ? strcmp(stored_keyword(form), text_of(operand, record)) == 0
                                  : form->code == number_of(operand, record))
            return form;
    }
    return other;
}

static void clear(const struct sdf_operand *table, void *record)
{
    sdf_each_operand (operand, table, 0) {
        clear(sdf_record_form(operand, record)->structure, record);
        memset((char *)record + operand->offset, 0, operand->size);
    }
}

static void store(const struct sdf_value *value, void *record)
{
    const struct sdf_operand *operand = value->operand;
    char *field = (char *)record + operand->offset;
    uint32_t number = value->number;

    if (is_text(operand))
        text_copy(field, operand->size,
                  sdf_is_keyword(value) ? stored_keyword(value->form) : value->text);
    else
        memcpy(field, &number, operand->size);
}

static bool keeps(const struct sdf_value *value)
{
    return !value->form || (sdf_is_keyword(value) && value->form->code == SDF_KEEP);
}

static enum status check_complete(const struct sdf_value *value, const struct sdf_output *out)
{
    for (const struct sdf_value *member = value->members; member; member = member->sibling) {
        if (keeps(member) || (!member->given && value->operand->flags & SDF_COMPLETE)) {
            sdf_print(out, "CMD9002 A NEW VALUE OF '%s' NEEDS THE SUB-OPERAND '%s'",
                      value->operand->name, member->operand->name);
            return ERR_INCOMPLETE;
        }
    }
    return OK;
}

enum status sdf_record_apply(const struct sdf_value *operands, void *record, bool is_new,
                             const struct sdf_output *out)
{
    for (const struct sdf_value *value = operands; value; value = value->sibling) {
        if (value->operand->size == 0 || keeps(value) || (!is_new && !value->given))
            continue;

        const struct sdf_form *old = sdf_record_form(value->operand, record);
        bool changes_form = !is_new && old->structure != value->form->structure;

        if (changes_form) {
            TRY(check_complete(value, out));
            clear(old->structure, record);
        }
        store(value, record);
        TRY(sdf_record_apply(value->members, record, is_new || changes_form, out));
    }
    return OK;
}

void sdf_record_text(const struct sdf_operand *operand, const void *record,
                     char line[SDF_LINE_SIZE])
{
    const struct sdf_form *form = sdf_record_form(operand, record);
    char version[SDF_VERSION_SIZE];

    if (form->type == SDF_KEYWORD)
        sdf_append(line, "%s", form->keyword);
    else if (is_text(operand))
        sdf_append(line, "%s", text_of(operand, record));
    else if (form->type == SDF_VERSION)
        sdf_append(line, "%s", sdf_version_text(number_of(operand, record), version));
    else
        sdf_append(line, form->type == SDF_X_STRING ? "%08X" : "%u",
                   (unsigned)number_of(operand, record));
}

static void append_quoted(const char *text, char *line)
{
    sdf_append(line, "'");
    for (; *text; text++)
        sdf_append(line, "%c%s", *text, *text == '\'' ? "'" : "");
    sdf_append(line, "'");
}

bool sdf_record_source(const struct sdf_operand *operand, const void *record,
                       char line[SDF_LINE_SIZE])
{
    const struct sdf_form *form = sdf_record_form(operand, record);
    size_t start = strlen(line);

    sdf_append(line, "%s=%s", operand->name, form->type == SDF_X_STRING ? "X'" : "");
    if (form->type == SDF_C_STRING)
        append_quoted(text_of(operand, record), line);
    else
        sdf_record_text(operand, record, line);
    if (form->type == SDF_X_STRING)
        sdf_append(line, "'");
    if (sdf_record_structure(form->structure, record, line) || form != operand->forms ||
        operand->flags & SDF_REQUIRED)
        return true;
    line[start] = '\0';
    return false;
}

bool sdf_record_structure(const struct sdf_operand *table, const void *record,
                          char line[SDF_LINE_SIZE])
{
    bool any = false;

    sdf_each_operand (operand, table, 0) {
        size_t start = strlen(line);

        sdf_append(line, any ? "," : "(");
        if (sdf_record_source(operand, record, line))
            any = true;
        else
            line[start] = '\0';
    }
    if (any)
        sdf_append(line, ")");
    return any;
}
