/* PORT shows the ports, sets a port's priority, or logs its user off. */
#include <stdio.h>

#include "lib/ssr/system.h"
#include "lib/text.h"
#include "user/libc/rexos.h"

static const char *status_of(const struct port_info *port)
{
    if (!port->account[0])
        return "LOGGED OFF";
    if (port->flags & FLAG_INPUT)
        return "INPUT";
    if (port->flags & FLAG_QUEUED)
        return "COMPUTING";
    if (port->flags & FLAG_OUTPUT)
        return "OUTPUT";
    return port->pause ? "PAUSE" : "WAITING";
}

static void show_port(uint64_t number, const struct port_info *port)
{
    char place[24] = "-";

    if (port->partition)
        snprintf(place, sizeof place, "%lu", port->partition);
    else if (port->memory && port->kind != PORT_PHANTOM)
        snprintf(place, sizeof place, "OUT");
    printf("%4lu %-12s %-9s %-9s %-10s", number,
           port->kind == PORT_PHANTOM ? "phantom" : port->line,
           port->account[0] ? port->account : "-", port->program[0] ? port->program : "-",
           status_of(port));
    if (port->account[0])
        printf(" %3lu %6lu.%02lu %5lu %4s %5lu", port->priority, port->cpu_time / 1000,
               port->cpu_time % 1000 / 10, port->memory / KIB, place, port->swaps);
    putchar('\n');
}

static void show_ports(void)
{
    struct port_info port;

    puts("PORT LINE         USER      PROGRAM   STATUS     PRI     CPU S   KIB PART SWAPS");
    for (uint64_t i = 0; SSR(port_info, NULL, .port = i, AREA_OF(port)) == OK; i++) {
        if (port.line[0] || port.account[0])
            show_port(i, &port);
    }
}

int main(int argc, char **argv)
{
    enum status status;
    uint64_t port;
    uint64_t priority;

    if (argc <= 1) {
        show_ports();
        return 0;
    }

    bool has_port = text_to_number(argv[1], UINT64_MAX, &port);

    if (has_port && argc == 3 && text_equal_blind(argv[2], "EVICT")) {
        status = SSR(port_evict, NULL, .port = port);
    } else if (has_port && argc == 4 && text_equal_blind(argv[2], "PRIORITY") &&
               text_to_number(argv[3], 8, &priority)) {
        status = SSR(port_priority, NULL, .port = port, .priority = priority);
    } else {
        puts("Expected PORT, PORT n PRIORITY p (0 to 8), or PORT n EVICT");
        return 1;
    }
    if (status != OK)
        printf("PORT %lu: %s\n", port, status_text(status));
    return status != OK;
}
