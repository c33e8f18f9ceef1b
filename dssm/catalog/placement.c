/* Which subsystems share a holder task, and which are kept apart in the address space.
 *
 * A holder and a separation each have at least one subsystem that is declared. */
#include <stdlib.h>
#include <string.h>

#include "dssm/catalog/private.h"
#include "lib/text.h"

#define SHARERS_MOST (2 * CATALOG_SUBSYSTEMS_MOST)

const struct sharer *catalog_sharer(const struct catalog *catalog, const char *name)
{
    for (size_t i = 0; i < catalog->sharer_count; i++) {
        if (strcmp(catalog->sharers[i].name, name) == 0)
            return &catalog->sharers[i];
    }
    return NULL;
}

/* Holders that have a subsystem in common become one, so they must agree on the TSN. */
static enum status agree_on_tsn(const struct catalog *catalog, const char *const *names,
                                size_t count, char tsn[TSN_SIZE], const struct sdf_output *out)
{
    for (size_t i = 0; i < count; i++) {
        const struct sharer *sharer = catalog_sharer(catalog, names[i]);

        if (!sharer || !sharer->tsn[0])
            continue;
        if (tsn[0] && strcmp(tsn, sharer->tsn) != 0) {
            sdf_print(out, "SCM9013 THE HOLDER OF '%s' HAS THE TSN '%s' ALREADY", names[i],
                      sharer->tsn);
            return ERR_INCONSISTENT;
        }
        text_copy(tsn, TSN_SIZE, sharer->tsn);
    }
    return OK;
}

static void join(struct catalog *catalog, const char *name, unsigned holder, const char *tsn)
{
    const struct sharer *known = catalog_sharer(catalog, name);
    unsigned old = known ? known->holder : holder;

    if (!known) {
        struct sharer *added = &catalog->sharers[catalog->sharer_count++];

        text_copy(added->name, sizeof added->name, name);
        added->holder = holder;
    }
    for (size_t i = 0; i < catalog->sharer_count; i++) {
        if (catalog->sharers[i].holder == old) {
            catalog->sharers[i].holder = holder;
            text_copy(catalog->sharers[i].tsn, TSN_SIZE, tsn);
        }
    }
}

enum status catalog_share(struct catalog *catalog, const char *const *names, size_t count,
                          const char *tsn, const struct sdf_output *out)
{
    char agreed[TSN_SIZE];
    size_t total = catalog->sharer_count;
    unsigned holder = 1;

    text_copy(agreed, sizeof agreed, tsn);
    TRY(agree_on_tsn(catalog, names, count, agreed, out));
    for (size_t i = 0; i < count; i++)
        total += !catalog_sharer(catalog, names[i]);
    if (total > SHARERS_MOST) {
        sdf_print(out, "SCM9120 RULE 20: TOO MANY SUBSYSTEMS IN SHARED HOLDERS");
        return ERR_CATALOG_FULL;
    }

    struct sharer *sharers = realloc(catalog->sharers, (total + 1) * sizeof *sharers);

    if (!sharers)
        return ERR_NO_MEMORY;
    catalog->sharers = sharers;
    for (size_t i = 0; i < catalog->sharer_count; i++)
        holder = MAX(holder, sharers[i].holder + 1);
    for (size_t i = 0; i < count; i++)
        join(catalog, names[i], holder, agreed);
    return OK;
}

static bool separates(const struct separation *separation, const char *a, const char *b)
{
    return (strcmp(separation->names[0], a) == 0 && strcmp(separation->names[1], b) == 0) ||
           (strcmp(separation->names[0], b) == 0 && strcmp(separation->names[1], a) == 0);
}

bool catalog_are_separated(const struct catalog *catalog, const char *a, const char *b)
{
    for (size_t i = 0; i < catalog->separation_count; i++) {
        if (separates(&catalog->separations[i], a, b))
            return true;
    }
    return false;
}

enum status catalog_separate(struct catalog *catalog, const char *name, const char *const *others,
                             size_t count, const struct sdf_output *out)
{
    size_t before = catalog->separation_count;

    for (size_t i = 0; i < count; i++) {
        if (strcmp(name, others[i]) == 0) {
            catalog->separation_count = before;
            sdf_print(out, "SCM9014 '%s' CANNOT BE SEPARATED FROM ITSELF", name);
            return ERR_INCONSISTENT;
        }
        if (catalog_are_separated(catalog, name, others[i]))
            continue;
        if (catalog->separation_count == CATALOG_SEPARATIONS_MOST) {
            catalog->separation_count = before;
            sdf_print(out, "SCM9120 RULE 20: MORE THAN 200 SEPARATIONS IN THE CATALOG");
            return ERR_CATALOG_FULL;
        }

        struct separation *added = &catalog->separations[catalog->separation_count++];

        text_copy(added->names[0], SUBSYSTEM_NAME_SIZE, name);
        text_copy(added->names[1], SUBSYSTEM_NAME_SIZE, others[i]);
    }
    return OK;
}

/* If `b` is NULL, from every other. */
void catalog_unseparate(struct catalog *catalog, const char *a, const char *b)
{
    size_t kept = 0;

    for (size_t i = 0; i < catalog->separation_count; i++) {
        struct separation pair = catalog->separations[i];

        if (!separates(&pair, a, b ?: pair.names[0]) && !separates(&pair, a, b ?: pair.names[1]))
            catalog->separations[kept++] = pair;
    }
    catalog->separation_count = kept;
}

void catalog_forget_placement(struct catalog *catalog, const char *name)
{
    const struct sharer *gone = catalog_sharer(catalog, name);
    unsigned holder = gone ? gone->holder : 0;
    bool holder_stays = false;
    size_t kept = 0;

    catalog_unseparate(catalog, name, NULL);
    for (size_t i = 0; i < catalog->sharer_count; i++) {
        if (catalog->sharers[i].holder == holder)
            holder_stays |= catalog_first(catalog, catalog->sharers[i].name) != NULL;
    }
    for (size_t i = 0; i < catalog->sharer_count; i++) {
        struct sharer sharer = catalog->sharers[i];

        if (sharer.holder != holder || (holder_stays && strcmp(sharer.name, name) != 0))
            catalog->sharers[kept++] = sharer;
    }
    catalog->sharer_count = kept;
}

enum status catalog_merge_placement(struct catalog *catalog, const struct catalog *from,
                                    const struct sdf_output *out)
{
    for (size_t i = 0; i < from->sharer_count; i++) {
        const struct sharer *sharer = &from->sharers[i];
        const struct sharer *first = from->sharers;

        while (first->holder != sharer->holder)
            first++;
        TRY(catalog_share(catalog, (const char *[]){first->name, sharer->name}, 2, sharer->tsn,
                          out));
    }
    for (size_t i = 0; i < from->separation_count; i++) {
        const struct separation *pair = &from->separations[i];

        TRY(catalog_separate(catalog, pair->names[0], (const char *[]){pair->names[1]}, 1, out));
    }
    return OK;
}
