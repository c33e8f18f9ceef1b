/* D2DUTIL copies a logical unit onto another disc. */
#include <stdio.h>

#include "lib/text.h"
#include "user/libc/units.h"

int main(int argc, char **argv)
{
    uint64_t unit;

    if (argc != 3) {
        puts("Use D2DUTIL lu disc. INSTALL lists the logical units and the discs.");
        return 1;
    }
    if (!read_unit_number("D2DUTIL", argv[1], &unit))
        return 1;
    text_to_upper(argv[2]);
    return make_unit("D2DUTIL", argv[2], MAKE_COPY, unit);
}
