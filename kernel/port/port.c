/* The life of a port: log-on and SCOPE on a terminal, one resident program on a phantom port. */
#include "kernel/port/port.h"

#include <stdlib.h>

#include "kernel/port/console.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/run.h"
#include "kernel/rex/task.h"

#define RESTART_PAUSE     (100 * MILLISECOND)
#define RESTART_PAUSE_MAX (60 * SECOND)

static struct pcb console_port;
static unsigned port_count = 1;

/* Whether the processor could be started. */
static bool run_processor(struct pcb *port, const char *name)
{
    struct run *run;
    uint64_t detail;
    enum status status = run_create(port, name, &run);

    port->has_info = false;
    if (status == OK)
        run_execute(run, &detail);
    else
        port_print(port, "%s: %s\n", name, status_text(status));
    return status == OK;
}

static void serve_terminal(void *argument)
{
    struct pcb *port = argument;

    for (;;) {
        port->account = (struct account){0};
        port->logging_off = false;
        port_print(port, "HIT ESC\n");
        port_await_escape(port);
        run_processor(port, "BYE");
        while (port->account.name[0] && !port->logging_off && run_processor(port, "SCOPE"))
            continue;
    }
}

enum status console_port_start(void)
{
    console_port.ccb = console_ccb();
    return task_start("console", PRIORITY_USER, serve_terminal, &console_port);
}

/* The pause doubles while the program keeps ending soon, so that it cannot flood the log. */
static void serve_resident(void *argument)
{
    struct pcb *port = argument;
    uint64_t pause = RESTART_PAUSE;

    for (;;) {
        uint64_t started = clock_now();

        run_processor(port, port->resident);
        port->has_ended = true;
        event_raise(&port->resident_changed);
        if (clock_now() - started > RESTART_PAUSE_MAX)
            pause = RESTART_PAUSE;
        report("%s has ended and will be started again", port->resident);
        task_sleep(pause);
        pause = MIN(2 * pause, RESTART_PAUSE_MAX);
    }
}

enum status resident_start(const char *program, struct pcb **port)
{
    struct pcb *phantom = calloc(1, sizeof *phantom);

    if (!phantom)
        return ERR_NO_MEMORY;
    phantom->number = port_count;
    phantom->resident = program;
    phantom->account = system_account;

    enum status status = task_start(program, PRIORITY_RESIDENT, serve_resident, phantom);

    if (status != OK) {
        free(phantom);
        return status;
    }
    port_count++;
    *port = phantom;
    return OK;
}

void resident_is_serving(struct pcb *port)
{
    if (!port->has_served) {
        port->has_served = true;
        event_raise(&port->resident_changed);
    }
}

bool resident_await(struct pcb *port)
{
    while (!port->has_served && !port->has_ended)
        event_wait(&port->resident_changed, FOREVER);
    return port->has_served;
}
