/* DISCSUBs on the host: see discsub_rig.h. A listed routine that does not exist fails the build. */
#include "tests/unit/support/discsub_rig.h"

#define X(number, ...) extern const struct discsub discsub_##number;
DISCSUB_LIST(X)
#undef X

bool discsubs_are_missing;

enum status discsub_call(unsigned number, struct discsub_call *call)
{
    static const struct discsub *const routines[DISCSUB_NUMBERS] = {
#define X(number, ...) [number] = &discsub_##number,
        DISCSUB_LIST(X)
#undef X
    };

    return discsubs_are_missing ? ERR_NO_DISCSUB : routines[number]->entry(call);
}
