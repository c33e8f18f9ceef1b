/* Repairs a unit, in rounds: survey, mend, and survey again until nothing is wrong.
 *
 * INDEX comes first, as it says which files there are. DMAP is rebuilt before any block is taken,
 * and again afterwards, to free what the damaged files held. A sound unit is only read. */
#include "kernel/iocs/lu/repair.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/text.h"

/* One for INDEX, one for headers, one for the blocks that they turn out to share, and to spare. */
#define ROUNDS_MOST 8

void finding_report(struct listener *listener, const struct finding *finding)
{
    (void)listener;
    report("%s", finding->message);
    if (finding->kept[0] && strcmp(finding->kept, finding->name) != 0)
        report("\"%s\" IS SET ASIDE AS \"%s\"", finding->name, finding->kept);
}

void tell(struct listener *listener, const char *message, const char *name, const char *kept)
{
    struct finding finding;

    text_copy(finding.name, sizeof finding.name, name ?: "");
    text_copy(finding.kept, sizeof finding.kept, kept ?: "");
    memset(finding.message, 0, sizeof finding.message);
    snprintf(finding.message, sizeof finding.message, message, finding.name);
    listener->hear(listener, &finding);
}

enum status note_damage(struct lu *lu, bool damaged)
{
    lu->state.damaged = damaged;
    lu->met_damage = false;
    return journal_end(lu, OK) ?: journal_begin(lu);
}

static enum status rebuild_dmap(struct lu *lu)
{
    return journal_end(lu, dmap_rebuild(lu)) ?: journal_begin(lu);
}

/* Permanent files */

/* An empty ACCOUNTS would stand for accounts without passwords, so a lost one gets a byte. */
static enum status renew_header(struct lu *lu, const struct index_entry *entry,
                                struct listener *listener)
{
    enum status twins = twin_of(entry->header) ? twin_check(lu, entry->header) : OK;
    struct buffer *header;

    if (twins != OK && twins != ERR_DAMAGED)
        return twins;
    cache_drop(lu, entry->header, 1);
    TRY(block_new(lu, entry->header, KIND_HEADER, &header));

    enum status status =
        twins == OK ? ERR_DAMAGED : block_read(lu, twin_of(entry->header), KIND_HEADER, header);

    header->rda = entry->header;
    if (status == OK) {
        tell(listener, "THE HEADER OF \"%s\" IS RESTORED", entry->name, NULL);
    } else if (status == ERR_DAMAGED) {
        permanent_init(header, entry);
        header->header.info.size = entry->header == RDA_ACCOUNTS;
        tell(listener, twin_of(entry->header) ? "\"%s\" IS LOST" : "\"%s\" HAS A NEW HEADER",
             entry->name, NULL);
    } else {
        return status;
    }
    return journal_end(lu, OK) ?: journal_begin(lu);
}

/* For a sound file whose header or twin is not: writing the one that works mends both. */
static enum status mend_twins(struct lu *lu, struct listener *listener)
{
    for (size_t i = 0; i < permanent_count(lu); i++) {
        const struct index_entry *entry = &permanent_files[i];
        enum status status = twin_of(entry->header) ? twin_check(lu, entry->header) : OK;
        struct buffer *header;

        if (status == OK)
            continue;
        if (status == ERR_NO_MEMORY)
            return status;
        TRY(header_get(lu, entry->header, &header));
        header->dirty = true;
        TRY(journal_end(lu, OK) ?: journal_begin(lu));
        tell(listener, "THE HEADER OF \"%s\" IS RESTORED", entry->name, NULL);
    }
    return OK;
}

/* Rounds */

static bool is_in_use(struct lu *lu, const struct survey *survey)
{
    const struct suspect *suspects = survey->suspects.items;

    for (size_t i = 0; i < survey->suspects.count; i++) {
        if (file_is_open(lu, suspects[i].entry.header))
            return true;
    }
    return survey->index_is_wrong && !list_is_empty(&lu->files);
}

static enum status mend(struct lu *lu, struct survey *survey, struct listener *listener)
{
    const struct suspect *suspects = survey->suspects.items;

    TRY(note_damage(lu, true));
    for (size_t i = 0; i < survey->suspects.count; i++)
        survey->index_is_wrong |=
            suspects[i].entry.header == RDA_INDEX && is_permanent(lu, &suspects[i].entry);
    if (is_in_use(lu, survey))
        return ERR_BUSY;
    if (survey->index_is_wrong) {
        TRY(reindex(lu));
        tell(listener, "INDEX IS REBUILT", NULL, NULL);
        return OK;
    }

    /* These take no block, and must have their own before DMAP is rebuilt. */
    for (size_t i = 0; i < survey->suspects.count; i++) {
        if (is_permanent(lu, &suspects[i].entry))
            return renew_header(lu, &suspects[i].entry, listener);
    }
    TRY(rebuild_dmap(lu));
    if (survey->suspects.count == 0) {
        tell(listener, "DMAP IS REBUILT", NULL, NULL);
        return OK;
    }
    for (size_t i = 0; i < survey->suspects.count; i++)
        TRY(journal_end(lu, salvage(lu, &suspects[i], listener)) ?: journal_begin(lu));
    return rebuild_dmap(lu);
}

static enum status take_round(struct lu *lu, struct listener *listener, bool *sound)
{
    struct survey survey = {.suspects.size = sizeof(struct suspect)};
    enum status status = census_survey(lu, &survey);

    *sound = !survey.index_is_wrong && !survey.dmap_is_wrong && survey.suspects.count == 0;
    if (status == OK && !*sound)
        status = mend(lu, &survey, listener);
    free(survey.suspects.items);
    return status;
}

static enum status repair(struct lu *lu, struct listener *listener)
{
    bool sound = false;

    lu->use_reserve = true;
    for (int round = 0; !sound; round++) {
        if (round == ROUNDS_MOST + (int)permanent_count(lu))
            return ERR_DAMAGED;
        TRY(take_round(lu, listener, &sound));
    }
    TRY(mend_twins(lu, listener));
    TRY(usage_recount(lu));
    return note_damage(lu, false);
}

enum status lu_repair(struct lu *lu, bool attended, struct listener *listener)
{
    enum status status = unit_enter(lu, CHANGING);

    /* Recovery restores DMAP's header, should that have decayed since the unit was mounted. */
    lu->stale = true;
    status = status ?: journal_begin(lu);
    lu->gives_up_blocks = attended;
    status = status ?: repair(lu, listener);
    lu->gives_up_blocks = false;
    return unit_leave(lu, status);
}
