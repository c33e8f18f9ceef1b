/* Link relations and functional dependencies between the versions that are active now. */
#include <stdio.h>
#include <string.h>

#include "dssm/manager.h"

#define CP_VERSION "01.0"

static bool is_cp(const struct relation *relation)
{
    return strcmp(relation->name, "CP") == 0;
}

static bool points_at(const struct relation *relation, const struct definition *target)
{
    return strcmp(relation->name, target->name) == 0 && relation_covers(relation, target->version);
}

/* The highest version in the range that is open or, failing that and if `loaded_will_do`, loaded.
 */
static struct dssm_subsystem *target_of(const struct relation *relation, bool loaded_will_do,
                                        const struct dssm_subsystem *except)
{
    struct dssm_subsystem *open = NULL;
    struct dssm_subsystem *loaded = NULL;

    catalog_each_version (version, dssm_catalog, relation->name) {
        struct dssm_subsystem *s = version->owner;

        if (!s || s == except || !s->loader || has_failed(s) || !points_at(relation, version))
            continue;
        if (s->state == CREATED || (s->is_open && s->successor))
            open = s;
        else if (loaded_will_do && s->state != IN_DELETE)
            loaded = s;
    }
    return open ? open : loaded;
}

static bool is_met(const struct relation *relation, bool loaded_will_do)
{
    uint32_t version;

    if (is_cp(relation))
        return sdf_version_parse(CP_VERSION, &version) && relation_covers(relation, version);
    return target_of(relation, loaded_will_do, NULL) != NULL;
}

static bool all_are_met(const struct relations *relations, bool loaded_will_do,
                        const struct sdf_output *out)
{
    for (size_t i = 0; i < relations->count; i++) {
        if (!is_met(&relations->items[i], loaded_will_do)) {
            sdf_print(out, "ESM9010 NO FITTING VERSION OF THE REQUIRED SUBSYSTEM '%s' IS ACTIVE",
                      relations->items[i].name);
            return false;
        }
    }
    return true;
}

bool targets_are_there(const struct definition *definition, enum function function,
                       const struct sdf_output *out)
{
    bool is_lax = !definition->check_reference;

    return (is_lax && function == FUNCTION_RESUME) ||
           (all_are_met(&definition->referenced, is_lax, out) &&
            all_are_met(&definition->related, is_lax, out));
}

static const struct relation *relation_to(const struct relations *relations,
                                          const struct definition *target)
{
    for (size_t i = 0; i < relations->count; i++) {
        if (points_at(&relations->items[i], target))
            return &relations->items[i];
    }
    return NULL;
}

bool depends_on(const struct definition *user, const struct definition *target)
{
    return relation_to(&user->referenced, target) || relation_to(&user->related, target);
}

bool is_linked_to(const struct dssm_subsystem *user, const struct dssm_subsystem *target)
{
    for (size_t i = 0; i < user->target_count; i++) {
        if (user->targets[i] == target)
            return true;
    }
    return false;
}

static bool needs(const struct dssm_subsystem *user, const struct dssm_subsystem *s,
                  enum function function)
{
    const struct definition *definition = user->definition;
    const struct relation *relation = relation_to(&definition->related, s->definition);

    if (!state_is_active(user->state))
        return false;
    if (user->state == NOT_RESUMED)
        return function == FUNCTION_DELETE && is_linked_to(user, s);
    if (!relation && !user->loader)
        relation = relation_to(&definition->referenced, s->definition);
    return is_linked_to(user, s) || (relation && !target_of(relation, false, s));
}

struct dssm_subsystem *dependant_of(const struct dssm_subsystem *s, enum function function)
{
    each_subsystem(user)
    {
        if (user != s && needs(user, s, function))
            return user;
    }
    return NULL;
}

enum status targets_bind(struct dssm_subsystem *s, char reason[DSSM_REASON_SIZE])
{
    const struct relations *referenced = &s->definition->referenced;

    for (size_t i = 0; i < MIN(referenced->count, REFERENCES_MOST); i++) {
        const struct relation *relation = &referenced->items[i];

        if (is_cp(relation))
            continue;

        struct dssm_subsystem *target = target_of(relation, true, NULL);

        if (!target) {
            snprintf(reason, DSSM_REASON_SIZE, "subsystem %s is not loaded", relation->name);
            return ERR_NO_SUBSYSTEM;
        }
        target->link_users++;
        s->targets[s->target_count++] = target;
    }
    return OK;
}

void targets_release(struct dssm_subsystem *s)
{
    while (s->target_count > 0) {
        struct dssm_subsystem *target = s->targets[--s->target_count];

        target->link_users--;
        announce(target);
    }
}
