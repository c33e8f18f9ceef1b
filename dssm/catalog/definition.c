/* One subsystem's definition: its memory, and what follows from its attributes. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dssm/catalog/private.h"
#include "lib/text.h"

bool routine_is_dynamic(const char *routine)
{
    return strcmp(routine, "*DYNAMIC") == 0;
}

/* As a bound, a short version covers all its corrections. */
bool relation_covers(const struct relation *relation, uint32_t version)
{
    uint32_t highest = relation->highest;

    if (!(highest & SDF_VERSION_LONG_PART))
        highest |= SDF_VERSION_LONG_PART;
    return version >= relation->lowest && version <= highest;
}

const char *definition_check_entry(const struct definition *definition)
{
    return definition->check_entry[0] == '*' ? definition->link_entry : definition->check_entry;
}

bool definition_file(const struct definition *definition, enum component component,
                     char name[CATALOG_FILE_SIZE])
{
    const struct component_file *file = &definition->files[component];

    if (strcmp(file->name, "*STD") == 0)
        snprintf(name, CATALOG_FILE_SIZE, "%s.%s.%02u%u",
                 component == FILE_REP ? "SYSREP" : "SYSLNK", definition->name,
                 (unsigned)definition->version >> 24, (unsigned)definition->version >> 16 & 0xff);
    else
        text_copy(name, CATALOG_FILE_SIZE, file->name[0] == '*' ? file->default_name : file->name);
    return name[0] != '\0';
}

void definition_say(const struct definition *definition, const struct sdf_output *out,
                    const char *lead, const char *format, ...)
{
    char version[SDF_VERSION_SIZE];
    char text[SDF_LINE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    sdf_print(out, "%s SUBSYSTEM '%s/V%s': %s", lead, definition->name,
              sdf_version_text(definition->version, version), text);
}

static void *duplicate(const void *data, size_t size, bool *failed)
{
    void *copy = size ? malloc(size) : NULL;

    if (copy)
        memcpy(copy, data, size);
    *failed |= size && !copy;
    return copy;
}

struct definition *definition_copy(const struct definition *definition)
{
    bool failed = false;
    struct definition *copy = duplicate(definition, sizeof *copy, &failed);

    if (!copy)
        return NULL;
    copy->owner = NULL;
    copy->next_in_bucket = NULL;
    copy->entries = duplicate(copy->entries, copy->entry_count * sizeof *copy->entries, &failed);
    copy->referenced.items = duplicate(copy->referenced.items,
                                       copy->referenced.count * sizeof(struct relation), &failed);
    copy->related.items =
        duplicate(copy->related.items, copy->related.count * sizeof(struct relation), &failed);
    if (!failed)
        return copy;
    definition_free(copy);
    return NULL;
}

void definition_free(struct definition *definition)
{
    if (!definition)
        return;
    free(definition->entries);
    free(definition->referenced.items);
    free(definition->related.items);
    free(definition);
}

void definition_broke(const struct definition *definition, const struct sdf_output *out,
                      unsigned rule, const char *fault, const char *other)
{
    char lead[40];

    snprintf(lead, sizeof lead, "SCM91%02u RULE %u,", rule, rule);
    definition_say(definition, out, lead, "%s%s%s", fault, other[0] ? " " : "", other);
}

bool definition_standard_name(const struct definition *definition,
                              const struct sdf_operand *operand, char name[CATALOG_FILE_SIZE])
{
    const char *field = (const char *)definition + operand->offset;

    for (enum component file = 0; file < COMPONENTS; file++) {
        if (field == definition->files[file].name && strcmp(field, "*STD") == 0)
            return definition_file(definition, file, name);
    }
    return false;
}
