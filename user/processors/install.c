/* INSTALL lists the discs, and binds a logical unit number to one. */
#include <stdio.h>

#include "lib/text.h"
#include "user/libc/rexos.h"
#include "user/libc/units.h"

static void show_disc(const struct disc_info *disc)
{
    static const char *const contents[] = {
        [HOLDS_OTHER] = "NO UNIT",
        [HOLDS_PARTITIONS] = "PARTITIONS",
        [HOLDS_BOOT] = "BOOT",
        [HOLDS_DATA_UNIT] = "DATA UNIT",
        [HOLDS_SYSTEM_UNIT] = "SYS UNIT",
        [HOLDS_UNREADABLE] = "UNREADABLE",
    };
    const struct disc_errors *errors = &disc->errors;

    printf("%-6s %-10s %9lu ", disc->name, contents[disc->content], disc->blocks);
    if (disc->unit == NO_UNIT)
        printf("%2s %9s %3s", "-", "-", "-");
    else
        printf("%2lu %9lu %3lu", disc->unit, disc->free_blocks, disc->bad_blocks);
    printf(" %5lu %5lu %5lu %4lu %5lu %5lu\n", errors->reads, errors->writes, errors->flushes,
           errors->time_outs, errors->refusals, errors->recovered);
}

static int list_discs(void)
{
    struct disc_info disc;
    enum status status;

    for (uint64_t i = 0; (status = SSR(disc_info, NULL, .index = i, AREA_OF(disc))) == OK; i++) {
        if (i == 0)
            puts("DISC   HOLDS         BLOCKS LU      FREE BAD  READ WRITE FLUSH LATE OTHER SAVED");
        show_disc(&disc);
    }
    return conclude("INSTALL", "", status == ERR_END ? OK : status);
}

static bool is_installed(uint64_t unit)
{
    struct disc_info disc;

    for (uint64_t i = 0; SSR(disc_info, NULL, .index = i, AREA_OF(disc)) == OK; i++) {
        if (disc.unit == unit)
            return true;
    }
    return false;
}

static int install(const char *number, const char *disc, bool clear)
{
    static struct finding findings[FINDINGS_MOST];
    struct ssr_result result = {0};
    uint64_t unit;

    if (!read_unit_number("INSTALL", number, &unit))
        return 1;
    if (is_installed(unit))
        return conclude("INSTALL", number, ERR_NUMBER_TAKEN);
    if (clear && make_unit("INSTALL", disc, MAKE_EMPTY, 0) != 0)
        return 1;

    enum status status = SSR(install_unit, &result, .unit = unit, .disc = (uintptr_t)disc,
                             .area = (uintptr_t)findings, .count = FINDINGS_MOST);

    for (uint64_t i = 0; i < result.rq; i++)
        show_finding(&findings[i]);
    if (status == OK)
        printf("LU %lu IS INSTALLED ON %s\n", unit, disc);
    return conclude("INSTALL", disc, status);
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        text_to_upper(argv[i]);
    if (argc <= 1)
        return list_discs();
    if (argc == 3 && text_equal_blind(argv[1], "FORMAT"))
        return make_unit("INSTALL", argv[2], MAKE_EMPTY, 0);
    if (argc == 3)
        return install(argv[1], argv[2], false);
    if (argc == 5 && text_equal_blind(argv[1], "AND") && text_equal_blind(argv[2], "CLEAR"))
        return install(argv[3], argv[4], true);
    puts("Use INSTALL, INSTALL lu disc, INSTALL AND CLEAR lu disc, or INSTALL FORMAT disc");
    return 1;
}
