/* A unit as a whole: mounting, its state, and the frame around every call. */
#include <stdlib.h>

#include "kernel/iocs/lu/unit.h"
#include "kernel/iocs/lu/upkeep.h"

/* A unit within both limits is checked in a few hundred reads. */
#define SMALL_INDEX_BLOCKS 6
#define SMALL_BLOCKS       (32 * CYLINDER_BLOCKS)

enum status unit_enter(struct lu *lu, enum access access)
{
    lock_take(&lu->lock);
    lu->use_reserve = false;
    if (access == CHANGING && lu->read_only)
        return ERR_READ_ONLY;
    return journal_begin(lu);
}

/* If this fails, the next call that meets the damage tries again. */
static void note_meeting(struct lu *lu)
{
    if (lu->state.damaged || journal_begin(lu) != OK)
        return;
    report("DAMAGE FOUND ON A LOGICAL UNIT: CLEANUP or the next start will repair it");
    lu->state.damaged = true;
    journal_end(lu, OK);
}

enum status unit_leave(struct lu *lu, enum status status)
{
    status = journal_end(lu, status);
    if (lu->litter && !lu->read_only)
        sweep(lu);
    if (lu->watched && (lu->met_damage || status == ERR_DAMAGED))
        note_meeting(lu);
    lu->litter = false;
    lu->met_damage = false;
    lock_give(&lu->lock);
    return status;
}

struct lu *unit_new(void)
{
    struct lu *lu = calloc(1, sizeof *lu);

    if (lu) {
        list_init(&lu->cache);
        list_init(&lu->dropped);
        list_init(&lu->overlay);
        list_init(&lu->files);
    }
    return lu;
}

static void forget_disc(struct lu *lu)
{
    buffers_free(&lu->cache);
    buffers_free(&lu->overlay);
    lu->disc = NULL;
    lu->spares = (struct spares){0};
    lu->committed = (struct unit_state){0};
    lu->state = lu->committed;
    lu->watched = false;
    lu->written = false;
    lu->doubtful = false;
    lu->writes++; /* ends a copy that is under way */
}

static enum status take_disc(struct lu *lu, struct disc *disc)
{
    TRY(lu_probe(disc, &lu->label));
    if (disc->blocks < LU_LEAST_BLOCKS)
        return ERR_DAMAGED;
    lu->disc = disc;
    lu->stale = true;
    TRY(spares_load(lu));
    TRY(journal_begin(lu));

    /* Starting in the last used cylinder spares a search through all the full ones. */
    lu->rover = cylinder_of(MAX(lu->state.first_unused - 1, RDA_CYLINDERS));
    lu->litter = true;
    return OK;
}

enum status lu_attach(struct lu *lu, struct disc *disc)
{
    lock_take(&lu->lock);
    ASSERT(!lu->disc);

    enum status status = take_disc(lu, disc);

    if (status != OK)
        forget_disc(lu);
    return unit_leave(lu, status);
}

enum status lu_detach(struct lu *lu)
{
    enum status status = unit_enter(lu, LOOKING);

    if (!list_is_empty(&lu->files))
        return unit_leave(lu, ERR_BUSY);

    /* All is safe in the journal already. This only spares the next mount a replay. */
    if (status == OK && lu->written)
        unit_flush(lu);
    forget_disc(lu);
    return unit_leave(lu, OK);
}

enum status lu_mount(struct disc *disc, bool read_only, struct lu **mounted)
{
    struct lu *lu = unit_new();

    if (!lu)
        return ERR_NO_MEMORY;
    lu->read_only = read_only;

    enum status status = lu_attach(lu, disc);

    if (status == OK)
        *mounted = lu;
    else
        free(lu);
    return status;
}

enum status lu_unmount(struct lu *lu)
{
    TRY(lu_detach(lu));
    free(lu);
    return OK;
}

void lu_watch(struct lu *lu)
{
    lu->watched = !lu->read_only;
}

static enum status get_state(struct lu *lu, struct lu_state *state)
{
    struct buffer *index;

    /* An INDEX that cannot be read has no size, and so makes the check due. */
    *state = (struct lu_state){
        .changed = lu->state.changed,
        .replaced = spares_used(lu),
        .index_blocks = header_get(lu, RDA_INDEX, &index) == OK ? index->header.info.blocks : 0,
    };

    bool is_small =
        state->index_blocks <= SMALL_INDEX_BLOCKS && lu->state.first_unused <= SMALL_BLOCKS;

    state->check_is_due = lu->state.damaged || state->index_blocks == 0 || is_small;
    return OK;
}

enum status lu_state(struct lu *lu, struct lu_state *state)
{
    return TRANSACT(lu, LOOKING, get_state(lu, state));
}

enum status lu_space(struct lu *lu, struct lu_space *space)
{
    enum status status = unit_enter(lu, LOOKING);

    *space = (struct lu_space){.blocks = lu->state.blocks, .free = dmap_available(lu)};
    return unit_leave(lu, status);
}

enum status lu_grow(struct lu *lu)
{
    return TRANSACT(lu, CHANGING, dmap_grow(lu, lu->disc->blocks));
}

enum status lu_check(struct lu *lu)
{
    return TRANSACT(lu, LOOKING, census_check(lu));
}

static bool is_open(struct lu *lu, uint64_t rda, bool as_area)
{
    list_each (link, &lu->files) {
        const struct lu_file *file = OWNER_OF(link, struct lu_file, link);

        if (file->rda == rda && (file->area || !as_area))
            return true;
    }
    return false;
}

bool file_is_open(struct lu *lu, uint64_t rda)
{
    return is_open(lu, rda, false);
}

bool area_is_open(struct lu *lu, uint64_t rda)
{
    return is_open(lu, rda, true);
}
