/* TALLY, an example of a privileged subsystem: a counter that all programs share. SSR 128.0 adds
 * its first word to the counter and gives the sum in RA.
 *
 * The counter hangs from the domain's anchor, so a new version takes it over in an exchange. DSSM
 * frees it with the last version, and so there is no need for a DEINIT. */
#include <stdlib.h>

#include "dssm/subsystem.h"
#include "kernel/rex/domain.h"
#include "lib/text.h"

#define TALLY_ADD 0 /* the call's number; the catalog gives the group */

enum status tally_init(struct dssm_call *call);
enum status tally_call(struct call *call);

static uint64_t *counter;

/* SUBSYSTEM-PARAMETER may give the number to begin with. */
enum status tally_init(struct dssm_call *call)
{
    uint64_t first = 0;

    if (call->parameter[0] && !text_to_number(call->parameter, UINT64_MAX, &first)) {
        text_copy(call->reason, sizeof call->reason, "the parameter is not a number");
        return ERR_PARAMETER;
    }
    counter = *domain_anchor();
    if (counter)
        return OK;
    counter = malloc(sizeof *counter);
    if (!counter)
        return ERR_NO_MEMORY;
    *counter = first;
    *domain_anchor() = counter;
    return OK;
}

enum status tally_call(struct call *call)
{
    if (call->code % 256 != TALLY_ADD)
        return ERR_UNSUPPORTED;
    *counter += call->block.svc.words[0];
    call->ra = *counter;
    return OK;
}
