/* OPINDEX packs a logical unit's INDEX into as few blocks as it needs. */
#include <stdio.h>

#include "user/libc/rexos.h"
#include "user/libc/units.h"

int main(int argc, char **argv)
{
    struct ssr_result result;
    uint64_t unit;

    if (argc != 2) {
        puts("Use OPINDEX lu. INSTALL lists the logical units.");
        return 1;
    }
    if (!read_unit_number("OPINDEX", argv[1], &unit))
        return 1;

    enum status status = SSR(repack_index, &result, .unit = unit);

    if (status == OK)
        printf("INDEX OF LU %lu HAD %lu BLOCKS, AND HAS %lu\n", unit, result.rq, result.ra);
    if (status == ERR_DAMAGED)
        puts("Run CLEANUP first.");
    return conclude("OPINDEX", argv[1], status);
}
