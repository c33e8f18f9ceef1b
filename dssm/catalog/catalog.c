/* The definitions of a catalog, hashed by name. A bucket is sorted by name and then by version, so
 * the versions of a subsystem follow each other in it. */
#include <stdlib.h>
#include <string.h>

#include "dssm/catalog/private.h"
#include "lib/checksum.h"

static size_t bucket_of(const struct catalog *catalog, const char *name)
{
    return checksum(name, strlen(name), 0) % COUNT_OF(catalog->buckets);
}

static bool is_before(const struct definition *a, const struct definition *b)
{
    int order = strcmp(a->name, b->name);

    return order ? order < 0 : a->version < b->version;
}

/* The link that leads to a definition, or would. */
static struct definition **place_of(struct catalog *catalog, const struct definition *definition)
{
    struct definition **place = &catalog->buckets[bucket_of(catalog, definition->name)];

    while (*place && is_before(*place, definition))
        place = &(*place)->next_in_bucket;
    return place;
}

static size_t relations_of(const struct definition *definition)
{
    return definition->referenced.count + definition->related.count;
}

struct catalog *catalog_new(enum catalog_kind kind)
{
    struct catalog *catalog = calloc(1, sizeof *catalog);

    if (catalog)
        catalog->kind = kind;
    return catalog;
}

struct catalog *catalog_copy(const struct catalog *catalog)
{
    struct catalog *copy = catalog_new(catalog->kind);

    if (!copy || catalog_merge(copy, catalog, NULL) != OK) {
        catalog_free(copy);
        return NULL;
    }
    copy->forced = catalog->forced;
    copy->ssd = catalog->ssd;
    return copy;
}

void catalog_free(struct catalog *catalog)
{
    if (!catalog)
        return;
    for (size_t i = 0; i < catalog->count; i++)
        definition_free(catalog->definitions[i]);
    free(catalog->sharers);
    free(catalog);
}

struct definition *catalog_first(const struct catalog *catalog, const char *name)
{
    struct definition *definition = catalog->buckets[bucket_of(catalog, name)];

    while (definition && strcmp(definition->name, name) != 0)
        definition = definition->next_in_bucket;
    return definition;
}

struct definition *catalog_next(const struct definition *definition)
{
    struct definition *next = definition->next_in_bucket;

    return next && strcmp(next->name, definition->name) == 0 ? next : NULL;
}

struct definition *catalog_find(const struct catalog *catalog, const char *name, uint32_t version)
{
    catalog_each_version (definition, catalog, name) {
        if (definition->version == version)
            return definition;
    }
    return NULL;
}

/* Books the entries and relations of `added` in place of those of `dropped`, which may be NULL. */
static enum status book(struct catalog *catalog, const struct definition *added,
                        const struct definition *dropped, const struct sdf_output *out)
{
    size_t entries = catalog->entry_count + added->entry_count;
    size_t relations = catalog->relation_count + relations_of(added);

    if (dropped) {
        entries -= dropped->entry_count;
        relations -= relations_of(dropped);
    }
    if (entries > CATALOG_ENTRIES_MOST) {
        definition_broke(added, out, 20, "MORE THAN 16000 ENTRIES IN THE CATALOG", "");
        return ERR_CATALOG_FULL;
    }
    if (relations > CATALOG_RELATIONS_MOST) {
        definition_broke(added, out, 20, "MORE THAN 16000 RELATIONS IN THE CATALOG", "");
        return ERR_RELATIONS_FULL;
    }
    catalog->entry_count = entries;
    catalog->relation_count = relations;
    return OK;
}

enum status catalog_add(struct catalog *catalog, struct definition *definition,
                        const struct sdf_output *out)
{
    if (catalog_find(catalog, definition->name, definition->version)) {
        definition_broke(definition, out, 1, "DECLARED ALREADY", "");
        return ERR_DECLARED;
    }
    if (catalog->kind == KIND_SSD && catalog_first(catalog, definition->name)) {
        definition_broke(definition, out, 1, "AN SSD OBJECT HOLDS ONE VERSION OF A SUBSYSTEM", "");
        return ERR_DECLARED;
    }
    if (catalog->count == CATALOG_SUBSYSTEMS_MOST) {
        definition_broke(definition, out, 20, "MORE THAN 1000 SUBSYSTEMS IN THE CATALOG", "");
        return ERR_CATALOG_FULL;
    }
    TRY(book(catalog, definition, NULL, out));

    struct definition **place = place_of(catalog, definition);

    definition->next_in_bucket = *place;
    *place = definition;
    definition->index = catalog->count;
    catalog->definitions[catalog->count++] = definition;
    return OK;
}

enum status catalog_swap(struct catalog *catalog, struct definition *definition,
                         struct definition *changed, const struct sdf_output *out)
{
    char *a = (char *)definition;
    char *b = (char *)changed;

    ASSERT(!is_before(definition, changed) && !is_before(changed, definition));
    TRY(book(catalog, changed, definition, out));
    for (size_t i = 0; i < offsetof(struct definition, index); i++) {
        char byte = a[i];

        a[i] = b[i];
        b[i] = byte;
    }
    return OK;
}

void catalog_remove(struct catalog *catalog, struct definition *definition)
{
    *place_of(catalog, definition) = definition->next_in_bucket;
    catalog->count--;
    for (size_t i = definition->index; i < catalog->count; i++) {
        catalog->definitions[i] = catalog->definitions[i + 1];
        catalog->definitions[i]->index = i;
    }
    catalog->entry_count -= definition->entry_count;
    catalog->relation_count -= relations_of(definition);
    if (!catalog_first(catalog, definition->name))
        catalog_forget_placement(catalog, definition->name);
    definition_free(definition);
}

enum status catalog_merge(struct catalog *catalog, const struct catalog *from,
                          const struct sdf_output *out)
{
    for (size_t i = 0; i < from->count; i++) {
        const struct definition *definition = from->definitions[i];

        if (catalog_find(catalog, definition->name, definition->version)) {
            definition_say(definition, out, "SCM9201", "DECLARED ALREADY, AND SKIPPED");
            continue;
        }

        struct definition *copy = definition_copy(definition);
        enum status status = copy ? catalog_add(catalog, copy, out) : ERR_NO_MEMORY;

        if (status != OK) {
            definition_free(copy);
            return status;
        }
    }
    return catalog_merge_placement(catalog, from, out);
}
