/* How the stewards of two versions take turns in an exchange.
 *
 * The new one loads, and has the old one make its first step. That one then stands still, with
 * `awaits_successor` set, until the new one's INIT has ended and the links between them are cut. */
#include "dssm/manager.h"

void exchange_end(struct dssm_subsystem *old, struct dssm_subsystem *new)
{
    old->successor = NULL;
    old->awaits_successor = false;
    new->predecessor = NULL;
    announce(old);
    announce(new);
}

/* The old version stays, so the new one is not to come. */
void abandon_successor(struct dssm_subsystem *old)
{
    if (old->successor) {
        old->successor->is_abandoned = true;
        exchange_end(old, old->successor);
    }
}

/* The new version has failed. An old one that is still open carries on. */
void release_predecessor(struct dssm_subsystem *new)
{
    struct dssm_subsystem *old = new->predecessor;

    if (!old)
        return;
    if (old->awaits_successor && old->is_open) {
        old->cause = DSSM_ROLLBACK;
        old->is_awaited = false;
        set_state(old, IN_RESUME, INSTALLED);
    }
    exchange_end(old, new);
}

/* Has the old version make its first step: CLOSE-CTRL, or else STOPCOM. */
void await_predecessor(struct dssm_subsystem *new)
{
    struct dssm_subsystem *old = new->predecessor;

    if (old && old->state == CREATED && !has_failed(old)) {
        old->function = FUNCTION_DELETE;
        old->cause = DSSM_EXCHANGE;
        old->is_reset = false;
        old->is_awaited = true;
        old->tells_success = true;
        set_state(old, IN_DELETE, WAIT_CLS_CTRL);
    }
    while (new->predecessor && !new->predecessor->awaits_successor)
        await_change(new);
}

void await_successor(struct dssm_subsystem *old)
{
    if (!old->successor)
        return;
    old->awaits_successor = true;
    announce(old->successor);
    while (old->successor)
        await_change(old);
}
