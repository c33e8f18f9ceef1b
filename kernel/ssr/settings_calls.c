/* SYSMOD's SSRs: the settings of the next start, and what they would make of this machine.
 * Nothing is stored that SIR would refuse here. */
#include <stdlib.h>

#include "kernel/port/port.h"
#include "kernel/rex/info.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/partition.h"
#include "kernel/rex/run.h"
#include "kernel/rex/task.h"
#include "kernel/sir/sir.h"
#include "kernel/ssr/ssr.h"
#include "lib/ssr/dsp.h"

#define FIELD_SIZE(type, field) sizeof(((type *)0)->field)

static enum status check_console(const struct call *call)
{
    return call->run->port->kind == PORT_CONSOLE ? OK : ERR_NOT_CONSOLE;
}

static enum status ssr_settings_load(struct call *call)
{
    const struct ssr_settings_load *block = &call->block.settings_load;
    void *text;

    TRY(check_console(call));
    TRY(user_writable(call, block->area, block->length, &text));
    call->ra = config_format(next_config(), text, block->length);
    return call->ra < block->length ? OK : ERR_AREA_SMALL;
}

static void note_complaint(void *is_sound, unsigned line, const char *reason)
{
    (void)line;
    (void)reason;
    *(bool *)is_sound = false;
}

static enum status take_settings(struct call *call, uint64_t area, uint64_t length,
                                 struct rex_config *rex)
{
    const void *text;
    bool is_sound = true;

    TRY(check_console(call));
    TRY(user_readable(call, area, length, &text));

    struct config *config = malloc(sizeof *config);

    if (!config)
        return ERR_NO_MEMORY;
    config->rex = next_config()->rex;
    config_parse_over(config, text, length, note_complaint, &is_sound);
    *rex = config->rex;
    free(config);
    return is_sound ? OK : ERR_PARAMETER;
}

/* The rule is that of partitions_build(). The task queue's memory may overlap partitions that are
 * not full, but must leave one whole, or no program could start. False for a flaw in the ports. */
static bool make_map(const struct rex_config *rex, struct core_map *map)
{
    struct port_layout layout;
    char flaw[80];
    bool ports_fit = rex_port_layout(rex, &layout, flaw, sizeof flaw);
    uint64_t ports = layout.first_network + layout.network;
    uint64_t terminals = 1 + layout.terminals + layout.network;
    uint64_t for_users = rex_info.free_at_start - MIN(rex_info.free_at_start, SYSTEM_SHARE);
    uint64_t size = rex->partition_size * KIB;
    uint64_t count = rex->partitions ?: MIN(MAX(for_users / size, 1), terminals);
    uint64_t task_queue = rex->free_nodes * task_node_size();
    uint64_t needed = MAX(count * size, task_queue + size);
    uint64_t line_buffer = FIELD_SIZE(struct pcb, editor);
    uint64_t dft = FIELD_SIZE(struct pcb, dft);
    uint64_t input = FIELD_SIZE(struct ccb, input);

    *map = (struct core_map){
        .core = memory_total(),
        .missing = needed - MIN(needed, for_users),
        .rex = memory_total() - rex_info.free_at_start,
        .system_share = rex_info.free_at_start - for_users,
        .partitions = count * size,
        .unused = for_users - MIN(for_users, count * size),
        .task_queue = task_queue,
        .port_control = ports * (sizeof(struct pcb) - line_buffer - dft),
        .line_buffers = ports * line_buffer,
        .data_file_tables = ports * dft,
        .channel_control = terminals * (sizeof(struct ccb) - input - CCB_OUTPUT_SIZE),
        .character_queue = terminals * input,
        .output_buffers = terminals * CCB_OUTPUT_SIZE,
        .partition_control = MIN(count, terminals) * sizeof(struct partition),
    };
    return ports_fit;
}

static enum status ssr_settings_map(struct call *call)
{
    const struct ssr_settings_map *block = &call->block.settings_map;
    struct rex_config rex;
    struct core_map map;

    TRY(take_settings(call, block->text, block->text_length, &rex));
    make_map(&rex, &map);
    return user_result(call, block->area, block->length, &map, sizeof map);
}

static enum status ssr_settings_store(struct call *call)
{
    const struct ssr_settings_store *block = &call->block.settings_store;
    struct rex_config rex;
    struct core_map map;

    TRY(take_settings(call, block->text, block->text_length, &rex));
    if (!make_map(&rex, &map) || map.missing > 0)
        return ERR_SETTINGS;
    return settings_change(&rex);
}

static enum status ssr_hold_output(struct call *call)
{
    struct pcb *port = call->run->port;
    uint8_t key = 0;

    if (!port->ccb || ccb_peek(port->ccb, 0) != ' ')
        return OK;
    while (key != '\r') {
        TRY(port_read_key(port, &key));
        if (key == KEY_ESCAPE || key == CONTROL('C'))
            return ERR_ESCAPE;
    }
    return OK;
}

SSR_HANDLER(settings_load);
SSR_HANDLER(settings_map);
SSR_HANDLER(settings_store);
SSR_HANDLER(hold_output);
