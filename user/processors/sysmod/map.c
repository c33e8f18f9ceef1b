/* What SYSMOD shows of the machine: its memory and discs, and the core allocation map. */
#include <stdio.h>
#include <string.h>

#include "lib/ssr/dsp.h"
#include "lib/ssr/files.h"
#include "lib/ssr/system.h"
#include "user/processors/sysmod/sysmod.h"

#define TITLE_WIDTH  42
#define NUMBER_WIDTH 14
#define UNITS_TO_TRY 256

enum status show_core_size(void)
{
    struct system_info system;

    TRY(SSR(system_info, NULL, AREA_OF(system)));
    msg("CORE SIZE IN KB: ");
    cia(10, system.memory / KIB, 0);
    return say(", AS FOUND AT THE START");
}

enum status show_discs(void)
{
    for (unsigned unit = 0; unit < UNITS_TO_TRY; unit++) {
        struct unit_usage usage;
        char path[16];

        snprintf(path, sizeof path, "%u/", unit);
        if (SSR(unit_usage, NULL, .name = (uintptr_t)path, AREA_OF(usage)) != OK)
            continue;
        msg("DISC CAPACITY OF LOGICAL UNIT ");
        cia(10, unit, 0);
        msg(": ");
        cia(10, usage.blocks, 0);
        msg(" BLOCKS OF 4 KB, ");
        cia(10, usage.free_blocks, 0);
        TRY(say(" FREE"));
    }
    return OK;
}

static enum status show_row(const char *title, uint64_t size, bool does_not_fit)
{
    msg(title);
    stob(' ');
    fill_to(TITLE_WIDTH, '.');
    cia(10, size, NUMBER_WIDTH);
    cia(8, size, NUMBER_WIDTH);
    return say(does_not_fit ? " *" : "");
}

static enum status show_rows(const struct core_map *map)
{
    uint64_t for_users = map->core - map->rex - map->system_share;
    bool partitions_overflow = map->partitions > for_users;

    msg("CORE ALLOCATION MAP, IN BYTES");
    fill_to(TITLE_WIDTH, ' ');
    TRY(say("      SIZE(10)       SIZE(8)"));
    TRY(show_row("CORE SIZE", map->core, false));
    TRY(show_row("REX AND DRIVERS", map->rex, false));
    TRY(show_row("AREA OF PARTITIONS", map->partitions, partitions_overflow));
    TRY(show_row("UNUSED CORE", map->unused, false));
    TRY(show_row("SYSTEM AREA", map->system_share, false));
    TRY(show_row("  PORT CONTROL AREA", map->port_control, false));
    TRY(show_row("  PARTITION CONTROL AREA", map->partition_control, false));
    TRY(show_row("  ALM CHANNEL CONTROL BLOCKS", map->channel_control, false));
    TRY(show_row("  I/O BUFFER SIZE", map->line_buffers + map->output_buffers, false));
    TRY(show_row("  DATA FILE TABLES", map->data_file_tables, false));
    TRY(show_row("  CHARACTER QUEUE", map->character_queue, false));
    TRY(show_row("TASK QUEUE (KEPT FROM PROGRAMS)", map->task_queue,
                 map->task_queue + draft.rex.partition_size * KIB > for_users));
    return show_row("ACTIVE FILE SIZE (ON DISC)", draft.rex.active_file_size * KIB, false);
}

enum status show_map(void)
{
    const char *text = draft_text();
    struct port_layout layout;
    struct core_map map;
    char flaw[80];
    bool ports_fit = rex_port_layout(&draft.rex, &layout, flaw, sizeof flaw);

    TRY(SSR(settings_map, NULL, .text = (uintptr_t)text, .text_length = strlen(text),
            AREA_OF(map)));
    TRY(show_rows(&map));
    if (!ports_fit)
        TRY(say(flaw));
    if (map.missing > 0) {
        msg("O V E R F L O W ! WORDS REQUIRED ");
        cia(10, divide_up(map.missing, DSP_WORD), 0);
        stob(' ');
        cia(8, divide_up(map.missing, DSP_WORD), 0);
        TRY(say(""));
    }
    return ports_fit && map.missing == 0 ? OK : ERR_SETTINGS;
}
