/* PASSC: compares a password, the first text, with a hash, the second. OK or ERR_LOG_ON.
 * No password matches an empty hash, but it costs the same time, so that guessing finds no names.
 */
#include "kernel/iocs/pbkdf2.h"
#include "kernel/rex/discsub.h"

static enum status passc(struct discsub_call *call)
{
    struct password_hash hash = {.rounds = PASSWORD_ROUNDS};
    bool has_hash = password_hash_parse(call->texts[1], &hash);

    TRY(pbkdf2_check(call->texts[0], &hash));
    return has_hash ? OK : ERR_LOG_ON;
}

DISCSUB(011, FOR_SYSTEM, passc);
