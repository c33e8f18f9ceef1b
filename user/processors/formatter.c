/* FORMATTER tests every block of a disc, and makes an empty unit of it. */
#include <stdio.h>

#include "lib/text.h"
#include "user/libc/units.h"

int main(int argc, char **argv)
{
    if (argc != 2) {
        puts("Use FORMATTER disc. INSTALL lists the discs.");
        return 1;
    }
    text_to_upper(argv[1]);
    return make_unit("FORMATTER", argv[1], MAKE_TESTED, 0);
}
