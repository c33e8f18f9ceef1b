/* Rules 14 to 20, which concern a whole catalog, and the check report.
 *
 * A relation points at every declared version in its range. Each part of the check visits a
 * definition, an entry or a relation once, and none recurses. */
#include <stdlib.h>
#include <string.h>

#include "dssm/catalog/private.h"
#include "lib/checksum.h"

#define PAGE_BYTES (4 * KIB)

/* An SVC or ISL entry, in a hash table of the ways to call one. */
struct claim {
    const struct definition *definition;
    const struct subsystem_entry *entry;
};

/* A definition in the search for cycles. */
struct visit {
    enum {
        UNSEEN,
        ON_PATH,
        DONE
    } state;
    const struct definition *from;
    const struct definition *target; /* the next version to try */
    const struct relation *relation;
    size_t relations_taken;
};

struct checker {
    const struct catalog *catalog;
    struct catalog_check *check;
    const struct sdf_output *out;
    struct claim *claims;
    size_t claim_slots;
    struct visit *visits;
};

typedef void check_part(struct checker *checker, const struct definition *it);

static void fail(struct checker *checker, const struct definition *it, unsigned rule,
                 const char *fault, const char *other)
{
    checker->check->errors++;
    definition_broke(it, checker->out, rule, fault, other);
}

static void fail_undefined(struct checker *checker, const struct definition *it, unsigned rule,
                           const char *fault, const char *other)
{
    checker->check->undefined +=
        strcmp(other, "CP") != 0 && !catalog_first(checker->catalog, other);
    fail(checker, it, rule, fault, other);
}

static bool may_be_parallel(const struct definition *a, const struct definition *b)
{
    return (a->coexistence && b->coexistence) || a->exchange || b->exchange;
}

/* Versions, entries and holders ----------------------------------------------------------------*/

static bool has_function_numbers(const struct definition *it)
{
    each_entry (entry, it) {
        if ((entry->mode == MODE_SVC || entry->mode == MODE_ISL) && !entry->function_version)
            return false;
    }
    return true;
}

static void check_versions(struct checker *checker, const struct definition *it)
{
    for (const struct definition *other = catalog_next(it); other; other = catalog_next(other)) {
        enum creation_time early = MIN(it->creation_time, other->creation_time);
        enum creation_time late = MAX(it->creation_time, other->creation_time);

        if (late < AT_CREATION_REQUEST && !(early == BEFORE_DSSM_LOAD && late == AT_DSSM_LOAD))
            fail(checker, it, 18, "ANOTHER VERSION IS CREATED AT STARTUP TOO", "");
        if (early == AT_SUBSYSTEM_CALL &&
            !(it->coexistence && other->coexistence && has_function_numbers(it) &&
              has_function_numbers(other)))
            fail(checker, it, 18,
                 "SEVERAL *AT-SUBSYSTEM-CALL VERSIONS NEED COEXISTENCE AND FUNCTION NUMBERS", "");
    }
}

static bool are_called_alike(const struct subsystem_entry *a, const struct subsystem_entry *b)
{
    return a->mode == b->mode && a->function_number == b->function_number &&
           a->function_version == b->function_version &&
           (a->mode == MODE_SVC ? a->number == b->number : strcmp(a->name, b->name) == 0);
}

/* Without a function number the highest version gets the call, so versions may have it alike. */
static bool conflicts(const struct claim *claim, const struct definition *it,
                      const struct subsystem_entry *entry)
{
    const struct definition *other = claim->definition;

    return are_called_alike(claim->entry, entry) &&
           (other == it || strcmp(other->name, it->name) != 0 ||
            (entry->function_version && may_be_parallel(other, it)));
}

static void check_entries(struct checker *checker, const struct definition *it)
{
    each_entry (entry, it) {
        if (entry->mode != MODE_SVC && entry->mode != MODE_ISL)
            continue;

        uint64_t seed = entry->number << 24 | entry->function_number << 8 | entry->function_version;
        size_t slot =
            checksum(entry->name, entry->mode == MODE_ISL ? strlen(entry->name) : 0, seed) %
            checker->claim_slots;

        while (checker->claims[slot].entry && !conflicts(&checker->claims[slot], it, entry))
            slot = (slot + 1) % checker->claim_slots;

        struct claim *claim = &checker->claims[slot];
        char fault[SDF_LINE_SIZE] = "";

        if (!claim->entry) {
            *claim = (struct claim){it, entry};
            continue;
        }
        sdf_append(fault, "ENTRY %s IS CALLED LIKE %s OF", entry->name, claim->entry->name);
        fail(checker, it, 19, fault, claim->definition->name);
    }
}

static bool overlap(const struct definition *a, const struct definition *b)
{
    return a->start_address && b->start_address && !a->work_task && !b->work_task &&
           a->start_address < b->start_address + b->size * PAGE_BYTES &&
           b->start_address < a->start_address + a->size * PAGE_BYTES;
}

static void check_holder(struct checker *checker, const struct definition *it)
{
    const struct catalog *catalog = checker->catalog;
    const struct sharer *own = catalog_sharer(catalog, it->name);
    const char *fault = definition_holder_fault(it);

    if (fault)
        fail(checker, it, 7, fault, "");
    for (size_t i = 0; own && i < catalog->sharer_count; i++) {
        const struct sharer *partner = &catalog->sharers[i];

        if (partner == own || partner->holder != own->holder)
            continue;
        if (!catalog_first(catalog, partner->name))
            fail_undefined(checker, it, 20, "SHARES ITS HOLDER WITH THE UNDECLARED", partner->name);
        catalog_each_version (other, catalog, partner->name) {
            if (other->index > it->index && overlap(it, other))
                fail(checker, it, 20, "ITS ADDRESSES OVERLAP THOSE OF", other->name);
        }
    }
}

static void check_alone(struct checker *checker, const struct definition *it)
{
    check_versions(checker, it);
    check_entries(checker, it);
    check_holder(checker, it);
}

/* Relations ------------------------------------------------------------------------------------*/

static bool is_kernel(const struct relation *relation)
{
    return strcmp(relation->name, "CP") == 0;
}

static bool is_local(const struct definition *it)
{
    return it->memory_class == CLASS_LOCAL_PRIVILEGED ||
           it->memory_class == CLASS_LOCAL_UNPRIVILEGED;
}

static void check_ranges(struct checker *checker, const struct definition *it,
                         const struct relations *relations)
{
    each_relation (relation, relations) {
        bool is_met = is_kernel(relation) && relation_covers(relation, relation->lowest);

        catalog_each_version (target, checker->catalog, relation->name)
            is_met |= relation_covers(relation, target->version);
        if (!is_met)
            fail_undefined(checker, it, 14, "NO VERSION IN THE RANGE IS DECLARED OF",
                           relation->name);
    }
}

static void check_link_ranges(struct checker *checker, const struct definition *it)
{
    check_ranges(checker, it, &it->referenced);
}

static void check_dependence_ranges(struct checker *checker, const struct definition *it)
{
    check_ranges(checker, it, &it->related);
}

/* Only one version of a target may start by itself, so one that is early enough will do. */
static void check_targets(struct checker *checker, const struct definition *it,
                          const struct relation *relation)
{
    bool has_target = false;
    bool is_in_time = false;

    catalog_each_version (target, checker->catalog, relation->name) {
        if (!relation_covers(relation, target->version))
            continue;
        has_target = true;
        is_in_time |= definition_rank(target) <= definition_rank(it);
        if (definition_is_privileged(it) && !definition_is_privileged(target))
            fail(checker, it, 16, "IS PRIVILEGED, BUT NEEDS THE UNPRIVILEGED", target->name);
        else if (it->memory_class == CLASS_SYSTEM_GLOBAL && is_local(target))
            fail(checker, it, 16, "IS *SYSTEM-GLOBAL, BUT NEEDS THE LOCAL", target->name);
    }
    if (has_target && !is_in_time)
        fail(checker, it, 15, "IS CREATED EARLIER THAN", relation->name);
}

static void check_dependences(struct checker *checker, const struct definition *it)
{
    each_relation (relation, &it->related)
        check_targets(checker, it, relation);
}

static void check_links(struct checker *checker, const struct definition *it)
{
    each_relation (relation, &it->referenced) {
        bool needs_exact = false;

        check_targets(checker, it, relation);
        if (is_kernel(relation) && !definition_is_privileged(it))
            fail(checker, it, 17, "IS UNPRIVILEGED, BUT LINKS TO", "CP");
        catalog_each_version (target, checker->catalog, relation->name) {
            needs_exact |= target->coexistence || target->exchange;
            if (!relation_covers(relation, target->version))
                continue;
            if (target->memory_class != CLASS_SYSTEM_GLOBAL)
                fail(checker, it, 17, "LINKS TO THE LOCAL OR SLICED", target->name);
            if (target->stop_at_shutdown && !it->stop_at_shutdown)
                fail(checker, it, 17, "IS NOT STOPPED AT SHUTDOWN, UNLIKE", target->name);
        }
        if (needs_exact && relation->lowest != relation->highest)
            fail(checker, it, 17, "NEEDS AN EXACT VERSION OF", relation->name);
    }
}

/* The next definition that `it` points at, or NULL. */
static const struct definition *next_target(struct checker *checker, const struct definition *it)
{
    struct visit *visit = &checker->visits[it->index];
    size_t links = checker->check->skip_links ? 0 : it->referenced.count;
    size_t count = links + (checker->check->skip_dependences ? 0 : it->related.count);

    while (visit->target || visit->relations_taken < count) {
        const struct definition *target = visit->target;

        if (!target) {
            size_t i = visit->relations_taken++;

            visit->relation = i < links ? &it->referenced.items[i] : &it->related.items[i - links];
            visit->target = catalog_first(checker->catalog, visit->relation->name);
            continue;
        }
        visit->target = catalog_next(target);
        if (relation_covers(visit->relation, target->version))
            return target;
    }
    return NULL;
}

static void check_cycles(struct checker *checker, const struct definition *it)
{
    struct visit *visits = checker->visits;

    while (it) {
        const struct definition *target = next_target(checker, it);

        visits[it->index].state = target ? ON_PATH : DONE;
        if (!target) {
            it = visits[it->index].from;
        } else if (visits[target->index].state == ON_PATH) {
            fail(checker, it, 14, "IS IN A CYCLE WITH", target->name);
        } else if (visits[target->index].state == UNSEEN) {
            visits[target->index].from = it;
            it = target;
        }
    }
}

/* The report -----------------------------------------------------------------------------------*/

static void check_files(struct checker *checker, const struct definition *it)
{
    struct catalog_check *check = checker->check;
    size_t before = check->missing_files;

    definition_show_banner(it, "SUBSYSTEM", checker->out);
    for (enum component file = 0; file < COMPONENTS; file++) {
        bool is_optional = file == FILE_REP && !it->rep_file_mandatory &&
                           strcmp(it->files[file].name, "*STD") == 0;
        char name[CATALOG_FILE_SIZE];

        if (is_optional || !definition_file(it, file, name) ||
            check->file_exists(check->context, sdf_file_name(name)))
            continue;
        check->missing_files++;
        definition_say(it, checker->out, "SCM9210", "FILE '%s' NOT FOUND", name);
    }
    if (check->missing_files == before)
        sdf_print(checker->out, "**** NO ERROR ****");
}

static void run(struct checker *checker, const char *heading, check_part *part)
{
    size_t before = checker->check->errors;

    sdf_print(checker->out, "%s", heading);
    for (size_t i = 0; i < checker->catalog->count; i++)
        part(checker, checker->catalog->definitions[i]);
    if (checker->check->errors == before && part != check_files)
        sdf_print(checker->out, "**** NO ERROR ****");
}

static void report(struct checker *checker)
{
    const struct catalog_check *check = checker->check;

    run(checker, "CHECK REPORT:", check_alone);
    if (!check->skip_links) {
        sdf_print(checker->out, "CHECK OF LINK REFERENCES:");
        run(checker, "VERSION RANGE CHECK:", check_link_ranges);
        run(checker, "LINK RELATION CHECK:", check_links);
    }
    if (!check->skip_dependences) {
        sdf_print(checker->out, "CHECK OF FUNCTIONAL DEPENDENCE:");
        run(checker, "VERSION RANGE CHECK:", check_dependence_ranges);
        run(checker, "DEPENDENCE RELATION CHECK:", check_dependences);
    }
    if (!check->skip_links || !check->skip_dependences)
        run(checker, "CYCLE CHECK:", check_cycles);
    if (check->file_exists)
        run(checker, "CHECK OF RELATED FILES:", check_files);
}

enum status catalog_check(const struct catalog *catalog, struct catalog_check *check,
                          const struct sdf_output *out)
{
    struct checker checker = {catalog, check, out, .claim_slots = 2 * catalog->entry_count + 1};
    enum status status = ERR_NO_MEMORY;

    check->errors = 0;
    check->undefined = 0;
    check->missing_files = 0;
    checker.claims = calloc(checker.claim_slots, sizeof *checker.claims);
    checker.visits = calloc(catalog->count + 1, sizeof *checker.visits);
    if (checker.claims && checker.visits) {
        report(&checker);
        status = check->errors ? ERR_INCONSISTENT : OK;
    }
    free(checker.claims);
    free(checker.visits);
    return status;
}
