/* What a port's task does: log-on and SCOPE on a terminal, one resident program on a phantom. */
#include <string.h>

#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/partition.h"
#include "kernel/rex/run.h"
#include "kernel/rex/task.h"
#include "kernel/sir/subsystems.h"

#define RESTART_PAUSE     (100 * MILLISECOND)
#define RESTART_PAUSE_MAX (60 * SECOND)
#define USUAL_PRIORITY    1

/* Whether the processor could be started. */
static bool run_processor(struct pcb *port, const char *name)
{
    struct run *run;
    uint64_t detail;

    partition_enter(port);

    enum status status = run_create(port, name, &run);

    port->has_info = false;
    if (status == OK)
        run_execute(run, &detail);
    else
        port_print(port, "%s: %s\n", name, status_text(status));
    partition_leave(port);
    return status == OK;
}

void port_set_priority(struct pcb *port, unsigned priority)
{
    port->priority = priority + 1;
    if (port->task)
        task_set_weight(port->task, port->priority - 1);
}

uint64_t port_cpu_time(const struct pcb *port)
{
    return port->task ? task_cpu_time(port->task) - port->cpu_at_log_on : 0;
}

enum place port_place(const struct pcb *port)
{
    static const enum place places[] = {
        [PORT_CONSOLE] = AT_CONSOLE,
        [PORT_PHANTOM] = AT_NETWORK, /* resident programs act for the network */
        [PORT_TERMINAL] = AT_TERMINAL,
        [PORT_NETWORK] = AT_NETWORK,
    };

    return places[port->kind];
}

enum status port_log_on(struct pcb *port, const char *name, const char *password)
{
    if (port->account.name[0])
        return ERR_BUSY;
    TRY(account_log_on(name, password, port_place(port), &port->account));
    port->log_on_time = clock_now();
    port->cpu_at_log_on = task_cpu_time(port->task);
    port->swaps = 0;
    port_set_priority(port, MIN(port->account.priority, PORT_PRIORITY_MAX));
    return OK;
}

void port_log_off(struct pcb *port)
{
    port_set_flag(port, FLAG_LOG_OFF, true);
    event_raise(&port->changed);
}

static void end_session(struct pcb *port)
{
    uint64_t connect_time = (clock_now() - port->log_on_time) / MILLISECOND;

    if (port->account.name[0]) {
        enum status status =
            account_log_off(&port->account, connect_time, port_cpu_time(port) / MILLISECOND);

        if (status != OK)
            report("the times of %s are not booked: %s", port->account.name, status_text(status));
    }
    subsystems_task_ended();
    active_file_reset(port);
    port->job_switches = 0;
    port->account = (struct account){0};
    memset(&port->editor, 0, sizeof port->editor);
    port_set_priority(port, USUAL_PRIORITY);
}

/* False for a log-off. */
static bool await_key(struct pcb *port, uint8_t wanted)
{
    for (uint8_t key = 0; key != wanted;) {
        if (port_read_key(port, &key) != OK)
            return false;
    }
    return true;
}

static void hold_session(struct pcb *port)
{
    port_print(port, "HIT ESC\n");
    if (await_key(port, KEY_ESCAPE))
        run_processor(port, "BYE");
    while (port->account.name[0] && !(port->flags & FLAG_LOG_OFF) && run_processor(port, "SCOPE"))
        continue;
    end_session(port);
}

static void serve_terminal(void *argument)
{
    struct pcb *port = argument;

    port->task = task_running();
    port->log_on_time = clock_now();
    port->flags = FLAG_ECHO | (port->flags & FLAG_LOG_OFF);
    port_set_priority(port, USUAL_PRIORITY);
    if (port->kind == PORT_TERMINAL) {
        port_print(port, "CR!\n");
        await_key(port, '\r');
    }
    while (port->kind != PORT_NETWORK || !(port->flags & FLAG_LOG_OFF)) {
        port_set_flag(port, FLAG_LOG_OFF | FLAG_BREAK, false);
        hold_session(port);
    }
    network_port_release(port);
}

enum status session_start(struct pcb *port)
{
    return task_start("terminal", PRIORITY_USER, serve_terminal, port);
}

static void pause_until(struct pcb *port, uint64_t deadline)
{
    while (!(port->flags & FLAG_LOG_OFF) && event_wait(&port->changed, deadline))
        continue;
}

/* The pause doubles while the program keeps ending soon, so that it cannot flood the log. */
static void keep_running(struct pcb *port)
{
    for (uint64_t pause = RESTART_PAUSE; !(port->flags & FLAG_LOG_OFF);
         pause = MIN(2 * pause, RESTART_PAUSE_MAX)) {
        port->log_on_time = clock_now();
        run_processor(port, port->resident);
        port->has_ended = true;
        event_raise(&port->resident_changed);
        if (clock_now() - port->log_on_time > RESTART_PAUSE_MAX)
            pause = RESTART_PAUSE;
        if (!(port->flags & FLAG_LOG_OFF))
            report("%s has ended and will be started again", port->resident);
        pause_until(port, clock_now() + pause);
    }
}

/* The program's SSRs are the kernel's work, so the task steps out of its domain meanwhile. */
void resident_serve(struct pcb *port)
{
    struct guard *guard = task_state()->guard;
    unsigned priority = task_set_priority(PRIORITY_RESIDENT);

    task_state()->guard = NULL;
    port->task = task_running();
    port->cpu_at_log_on = task_cpu_time(port->task);
    port->account = system_account;
    port_set_priority(port, USUAL_PRIORITY);
    keep_running(port);
    port->account = (struct account){0};
    port->task = NULL;
    port->flags = 0;
    port->has_ended = true;
    event_raise(&port->resident_changed);
    task_state()->guard = guard;
    task_set_priority(priority);
}

void resident_stop(struct pcb *port)
{
    if (port->task)
        port_log_off(port);
}

enum status resident_claim(const char *program, struct pcb **port)
{
    struct pcb *phantom = port_find_free(PORT_PHANTOM);

    if (!phantom)
        return ERR_TABLE_FULL;
    phantom->resident = program;
    phantom->has_served = false;
    phantom->has_ended = false;
    *port = phantom;
    return OK;
}

void resident_release(void *port)
{
    ((struct pcb *)port)->resident = NULL;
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
