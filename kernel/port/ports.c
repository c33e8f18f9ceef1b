/* The port control area: all PCBs in the order of their numbers, built once from the settings. */
#include <stdio.h>
#include <stdlib.h>

#include "kernel/port/console.h"
#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/info.h"
#include "kernel/rex/partition.h"
#include "kernel/rex/task.h"

#define LOG_OFF_PATIENCE (2 * SECOND)

struct pcb *port_numbered(uint64_t number)
{
    return number < rex_info.port_count ? &rex_info.ports[number] : NULL;
}

struct pcb *port_find_free(enum port_kind kind)
{
    struct pcb *port;

    for (size_t i = 0; (port = port_numbered(i)); i++) {
        if (port->kind == kind && !port->resident && !port->ccb)
            break;
    }
    return port;
}

static enum status connect_terminal(struct pcb *port, unsigned line_number, uint32_t baud)
{
    struct line *line = line_get(line_number);

    if (!line)
        return ERR_NO_DEVICE;
    TRY(line->ops->set_baud(line, baud));
    port->ccb = calloc(1, sizeof *port->ccb);
    if (!port->ccb)
        return ERR_NO_MEMORY;
    port->ccb->port = port;
    snprintf(port->ccb->line_name, sizeof port->ccb->line_name, "serial:%u", line_number);
    ccb_connect(port->ccb, line);
    return OK;
}

static void connect_terminals(const struct rex_config *config, const struct port_layout *layout)
{
    unsigned number = layout->first_terminal;

    for (unsigned line = 0; number < layout->first_network; line++) {
        if (!set_has(config->terminals, line))
            continue;

        enum status status = connect_terminal(port_numbered(number), line, config->terminal_baud);

        if (status != OK)
            report("no terminal on serial:%u for port %u: %s", line, number, status_text(status));
        number++;
    }
}

static enum port_kind kind_of(unsigned number, const struct port_layout *layout)
{
    if (number >= layout->first_network)
        return PORT_NETWORK;
    if (number >= layout->first_terminal)
        return PORT_TERMINAL;
    return number > 0 ? PORT_PHANTOM : PORT_CONSOLE;
}

/* NULL, or why the settings cannot be met. */
static const char *apply(const struct rex_config *config, struct port_layout *layout)
{
    static char flaw[80];

    rex_info.channels = config->channels;
    rex_info.free_nodes = config->free_nodes;
    rex_info.time_slice = config->time_slice;
    rex_info.active_file_size = config->active_file_size;
    if (!rex_port_layout(config, layout, flaw, sizeof flaw))
        return flaw;
    if (partitions_build(config, 1 + layout->terminals + layout->network) != OK)
        return "the partitions need more memory than there is";
    return NULL;
}

enum status ports_build(const struct rex_config *config)
{
    struct rex_config least;
    struct port_layout layout;
    const char *flaw = apply(config, &layout);

    if (flaw) {
        report("PARTITIONING SWITCHED OFF INCORRECT CONFIGURATION SPECIFICATION");
        report("%s; only the console is a terminal", flaw);
        rex_config_init(&least);
        config = &least;
        if (apply(config, &layout))
            return ERR_NO_MEMORY;
    }
    rex_info.ports = calloc(layout.total, sizeof *rex_info.ports);
    if (!rex_info.ports)
        return ERR_NO_MEMORY;
    rex_info.port_count = layout.total;
    for (unsigned number = 0; number < layout.total; number++) {
        rex_info.ports[number].number = number;
        rex_info.ports[number].kind = kind_of(number, &layout);
    }
    rex_info.ports[0].ccb = console_ccb();
    console_ccb()->port = &rex_info.ports[0];
    connect_terminals(config, &layout);
    return OK;
}

void ports_start(void)
{
    struct pcb *port;

    for (size_t i = 0; (port = port_numbered(i)); i++) {
        enum status status = port->ccb && port->kind != PORT_NETWORK ? session_start(port) : OK;

        if (status != OK)
            report("NO LOG-ON ON PORT %zu: %s", i, status_text(status));
    }
}

static bool is_other_user(const struct pcb *port)
{
    return port->ccb && port->account.name[0] && port->task != task_running();
}

void ports_log_off_others(void)
{
    uint64_t deadline = clock_now() + LOG_OFF_PATIENCE;
    struct pcb *port;

    for (size_t i = 0; (port = port_numbered(i)); i++) {
        if (is_other_user(port)) {
            port_print(port, "\nTHE SYSTEM IS SHUTTING DOWN\n");
            port_log_off(port);
        }
    }
    for (size_t i = 0; (port = port_numbered(i)); i++) {
        while (is_other_user(port) && clock_now() < deadline)
            task_sleep(10 * MILLISECOND);
    }
}
