/* CLEANUP checks and repairs a logical unit, and compacts its files. */
#include <stdio.h>

#include "lib/ssr/system.h"
#include "user/libc/rexos.h"
#include "user/libc/units.h"

static struct finding findings[FINDINGS_MOST];
static uint64_t unit;
static uint64_t faults;

static bool is_at_console(void)
{
    struct system_info system;

    return SSR(system_info, NULL, AREA_OF(system)) == OK && system.port == 0;
}

static void offer_deletion(const char *name)
{
    char path[FILE_PATH_SIZE];
    struct ssr_result key;

    puts("PRESS SPACE KEY TO DELETE FILE");
    fflush(stdout);
    if (SSR(port_key, &key, 0) != OK || key.ra != ' ') {
        printf("\"%s\" IS KEPT\n", name);
        return;
    }
    snprintf(path, sizeof path, "%lu/%.63s", unit, name);
    if (conclude("CLEANUP", name, SSR(delete_file, NULL, .name = (uintptr_t)path)) == 0)
        printf("\"%s\" IS DELETED\n", name);
}

static void show_findings(uint64_t count)
{
    for (const struct finding *finding = findings; finding < findings + count; finding++) {
        show_finding(finding);
        if (finding->kept[0] && is_at_console())
            offer_deletion(finding->kept);
    }
    faults += count;
}

static enum status repair(void)
{
    struct ssr_result result = {0};
    enum status status = SSR(repair_unit, &result, .unit = unit, .area = (uintptr_t)findings,
                             .count = FINDINGS_MOST);

    show_findings(result.rq);
    if (status == ERR_BUSY)
        puts("What is damaged is in use. The next start will repair it.");
    return status;
}

static enum status clean_files(uint64_t *compacted)
{
    char name[sizeof findings->name] = "";
    enum status status = OK;

    while (status == OK) {
        struct ssr_result result = {0};

        status = SSR(clean_file, &result, .unit = unit, .name = (uintptr_t)name,
                     .area = (uintptr_t)findings, .count = FINDINGS_MOST);
        show_findings(result.rq);
        *compacted += status == OK && result.ra;
        if (status == ERR_NO_FILE)
            status = OK; /* deleted meanwhile */
    }
    return status == ERR_END ? OK : status;
}

int main(int argc, char **argv)
{
    uint64_t compacted = 0;

    if (argc != 2) {
        puts("Use CLEANUP lu. INSTALL lists the logical units.");
        return 1;
    }
    if (!read_unit_number("CLEANUP", argv[1], &unit))
        return 1;

    enum status status = repair() ?: clean_files(&compacted);

    if (status == OK)
        printf("LU %lu: %lu FAULTS FOUND, %lu FILES COMPACTED\n", unit, faults, compacted);
    return conclude("CLEANUP", argv[1], status);
}
