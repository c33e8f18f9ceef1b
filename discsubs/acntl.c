/* ACNTL: looks an account ID, the text, up in `data`, which is `values[0]` records of ACCOUNTS.
 * The result is the record's index. */
#include "kernel/iocs/accounts.h"
#include "kernel/rex/discsub.h"

static enum status acntl(struct discsub_call *call)
{
    const struct account *records = call->data;

    for (call->result = 0; call->result < call->values[0]; call->result++) {
        struct discsub_call cstr = {.texts = {records[call->result].name, call->texts[0]}};

        TRY(discsub_call(DISCSUB_CSTR, &cstr));
        if (cstr.result == 0)
            return OK;
    }
    return ERR_NO_ACCOUNT;
}

DISCSUB(015, FOR_SYSTEM, acntl);
