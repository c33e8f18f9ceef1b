/* Linked with SPOOL's own sources into a later version that can be made to fail: its INIT, by the
 * parameter FAIL; and a call, by a job with the title CRASH, which also wrecks its state. */
#include <stdio.h>
#include <string.h>

#include "spool/spooler.h"

enum status faulty_init(struct dssm_call *call);
enum status faulty_entry(struct call *call);

enum status faulty_init(struct dssm_call *call)
{
    if (call->cause == DSSM_RESTART || strcmp(call->parameter, "FAIL") != 0)
        return spool_init(call);
    snprintf(call->reason, sizeof call->reason, "told to fail");
    return ERR_UNSUPPORTED;
}

enum status faulty_entry(struct call *call)
{
    char title[8];

    if (call->code == SSR_spool_describe &&
        user_text(call, call->block.spool_describe.title, title, sizeof title) == OK &&
        strcmp(title, "CRASH") == 0) {
        memset(&spooler->schedule, 0xff, sizeof spooler->schedule);
        *(volatile char *)faulty_entry = 0;
    }
    return spool_entry(call);
}
