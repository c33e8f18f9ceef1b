/* Turns the operands of SET and MODIFY into a definition. The plain attributes are bound to their
 * fields; this file does the three lists. */
#include <stdlib.h>
#include <string.h>

#include "dssm/catalog/private.h"
#include "lib/text.h"

/* Entries or relations: an array of items that each begin with their name. */
struct named_list {
    char *items;
    size_t count;
    size_t item_size;
    size_t name_size;
    size_t most;
    const struct definition *definition;
    const struct sdf_output *out;
};

struct list_operands {
    const char *set;
    const char *add;
    const char *modify;
    const char *remove;
};

static const struct list_operands entry_lists = {"SUBSYSTEM-ENTRIES", "ADD-SUBS-ENTRIES",
                                                 "MODIFY-SUBS-ENTRIES", "REMOVE-SUBS-ENTRIES"};
static const struct list_operands reference_lists = {"REFERENCED-SUBSYSTEM", "ADD-REFER-SUBS",
                                                     "MODIFY-REFER-SUBS", "REMOVE-REFER-SUBS"};
static const struct list_operands dependence_lists = {"RELATED-SUBSYSTEM", "ADD-RELATED-SUBS",
                                                      "MODIFY-RELATED-SUBS", "REMOVE-RELATED-SUBS"};

/* NULL for *NONE and *BY-PROGRAM. */
static const struct sdf_value *items_of(const struct sdf_value *operands, const char *name)
{
    const struct sdf_value *value = sdf_get(operands, name);

    return value && !sdf_is_keyword(value) ? value : NULL;
}

static char *find(const struct named_list *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++) {
        if (strcmp(list->items + i * list->item_size, name) == 0)
            return list->items + i * list->item_size;
    }
    return NULL;
}

static enum status refuse(const struct named_list *list, const struct sdf_value *value,
                          const char *lead, const char *cause)
{
    definition_say(list->definition, list->out, lead, "'%s' IN %s %s", value->text,
                   value->operand->name, cause);
    return ERR_INCONSISTENT;
}

static enum status add_items(struct named_list *list, const struct sdf_value *values)
{
    size_t count = list->count;

    if (!values)
        return OK;
    for (const struct sdf_value *value = values; value; value = value->next) {
        if (++count > list->most)
            return refuse(list, value, "SCM9011", "IS MORE THAN THE LIST CAN HOLD");
    }

    char *items = realloc(list->items, count * list->item_size);

    if (!items)
        return ERR_NO_MEMORY;
    list->items = items;
    for (const struct sdf_value *value = values; value; value = value->next) {
        char *item = items + list->count * list->item_size;

        if (find(list, value->text))
            return refuse(list, value, "SCM9101 RULE 1,", "IS THERE ALREADY");
        memset(item, 0, list->item_size);
        text_copy(item, list->name_size, value->text);
        list->count++;
        TRY(sdf_record_apply(value->members, item, true, list->out));
    }
    return OK;
}

static enum status change_items(struct named_list *list, const struct sdf_value *values,
                                bool removes)
{
    for (const struct sdf_value *value = values; value; value = value->next) {
        char *item = find(list, value->text);

        if (!item)
            return refuse(list, value, "SCM9012", "DOES NOT EXIST");
        if (removes) {
            list->count--;
            memmove(item, item + list->item_size,
                    list->items + list->count * list->item_size - item);
        } else {
            TRY(sdf_record_apply(value->members, item, false, list->out));
        }
    }
    return OK;
}

static enum status edit_list(struct named_list *list, const struct sdf_value *operands,
                             const struct list_operands *names)
{
    TRY(change_items(list, items_of(operands, names->remove), true));
    TRY(change_items(list, items_of(operands, names->modify), false));
    return add_items(list, items_of(operands, names->set) ?: items_of(operands, names->add));
}

static enum status edit_relations(struct definition *definition, bool are_links,
                                  const struct sdf_value *operands, const struct sdf_output *out)
{
    struct relations *relations = are_links ? &definition->referenced : &definition->related;
    struct named_list list = {
        .items = (char *)relations->items,
        .count = relations->count,
        .item_size = sizeof(struct relation),
        .name_size = SUBSYSTEM_NAME_SIZE,
        .most = are_links ? REFERENCES_MOST : DEPENDENCES_MOST,
        .definition = definition,
        .out = out,
    };
    enum status status =
        edit_list(&list, operands, are_links ? &reference_lists : &dependence_lists);

    *relations = (struct relations){(struct relation *)list.items, list.count};
    return status;
}

static enum status edit_entries(struct definition *definition, const struct sdf_value *operands,
                                const struct sdf_output *out)
{
    struct named_list list = {
        .items = (char *)definition->entries,
        .count = definition->entry_count,
        .item_size = sizeof(struct subsystem_entry),
        .name_size = CATALOG_SYMBOL_SIZE,
        .most = CATALOG_ENTRIES_MOST,
        .definition = definition,
        .out = out,
    };
    enum status status = edit_list(&list, operands, &entry_lists);

    definition->entries = (struct subsystem_entry *)list.items;
    definition->entry_count = list.count;
    return status;
}

static enum status edit_by_program(struct definition *definition, const struct sdf_value *operands,
                                   bool is_new, const struct sdf_output *out)
{
    const struct sdf_value *value =
        sdf_get(operands, is_new ? entry_lists.set : entry_lists.modify);

    if (!value || !sdf_is_keyword(value) || !value->number)
        return OK;
    if (!is_new && !definition->by_program) {
        definition_say(definition, out, "SCM9012", "ITS ENTRIES ARE NOT *BY-PROGRAM");
        return ERR_INCONSISTENT;
    }
    definition->by_program = true;
    return sdf_record_apply(value->members, definition, is_new, out);
}

static enum status apply(struct definition *definition, const struct sdf_value *operands,
                         bool is_new, const struct sdf_output *out)
{
    TRY(sdf_record_apply(operands, definition, is_new, out));
    if (is_new && strcmp(definition->files[FILE_LIBRARY].name, "*CPLINK") == 0 &&
        !sdf_get(operands, "REP-FILE")->given)
        definition->files[FILE_REP] = (struct component_file){0};
    TRY(edit_by_program(definition, operands, is_new, out));
    TRY(edit_entries(definition, operands, out));
    TRY(edit_relations(definition, true, operands, out));
    return edit_relations(definition, false, operands, out);
}

static enum status keep_if(enum status status, struct definition **made)
{
    if (status != OK) {
        definition_free(*made);
        *made = NULL;
    }
    return status;
}

enum status definition_apply(const struct definition *old, const struct sdf_statement *statement,
                             const struct sdf_output *out, struct definition **made)
{
    *made = old ? definition_copy(old) : calloc(1, sizeof **made);
    if (!*made)
        return ERR_NO_MEMORY;
    return keep_if(apply(*made, statement->operands, !old, out), made);
}

enum status definition_make(const struct definition *old, const struct sdf_statement *statement,
                            const struct sdf_output *out, struct definition **made)
{
    TRY(definition_apply(old, statement, out, made));
    return keep_if(definition_obey_rules(*made, out), made);
}
