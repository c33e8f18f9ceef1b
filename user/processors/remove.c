/* REMOVE takes a logical unit out of the system. */
#include <stdio.h>

#include "user/libc/rexos.h"
#include "user/libc/units.h"

int main(int argc, char **argv)
{
    uint64_t unit;

    if (argc != 2) {
        puts("Use REMOVE lu. INSTALL lists the logical units.");
        return 1;
    }
    if (!read_unit_number("REMOVE", argv[1], &unit))
        return 1;

    enum status status = SSR(remove_unit, NULL, .unit = unit);

    if (status == ERR_BUSY) {
        printf("REMOVE %lu: a file on it is open\n", unit);
        return 1;
    }
    if (status == OK)
        printf("LU %lu IS REMOVED\n", unit);
    return conclude("REMOVE", argv[1], status);
}
