/* Connections: the tasks that use a version, and that its closing waits for.
 *
 * One of scope *TASK or *PROGRAM lasts, and a task has at most one such to a version. The others
 * lie on the stack of the call that they last for. */
#include <stdlib.h>

#include "dssm/manager.h"
#include "kernel/port/port.h"
#include "kernel/rex/domain.h"
#include "kernel/rex/task.h"
#include "kernel/sir/subsystems.h"

static size_t lasting_count; /* so that the end of a task usually costs nothing */

static struct connection *connection_at(struct list *link)
{
    return OWNER_OF(link, struct connection, link);
}

static bool is_lasting(const struct connection *connection)
{
    return connection->scope == SCOPE_TASK || connection->scope == SCOPE_PROGRAM;
}

struct pcb *port_of_task(const struct task *task)
{
    struct pcb *port;

    for (uint64_t number = 0; (port = port_numbered(number)); number++) {
        if (port->task == task)
            break;
    }
    return port;
}

struct connection *connection_find(const struct dssm_subsystem *s)
{
    list_each (link, &s->connections) {
        if (connection_at(link)->task == task_running() && is_lasting(connection_at(link)))
            return connection_at(link);
    }
    return NULL;
}

enum status connection_make(struct dssm_subsystem *s, enum connection_scope scope)
{
    struct connection *connection = connection_find(s);

    if (connection) {
        if (scope == SCOPE_TASK)
            connection->scope = scope;
        return OK;
    }
    connection = malloc(sizeof *connection);
    if (!connection)
        return ERR_NO_MEMORY;

    const struct pcb *port = port_of_task(task_running());

    *connection = (struct connection){
        .subsystem = s, .task = task_running(), .run = port ? port->run : NULL, .scope = scope};

    enum status status = s->loader->attach ? s->loader->attach(connection) : OK;

    if (status != OK) {
        free(connection);
        return status;
    }
    list_append(&s->connections, &connection->link);
    s->connections_ever++;
    lasting_count++;
    return OK;
}

static void unlink_connection(struct connection *connection)
{
    list_remove(&connection->link);
    if (state_is_closing(connection->subsystem->state))
        announce(connection->subsystem);
}

void connection_release(struct connection *connection)
{
    if (connection->subsystem->loader->detach)
        connection->subsystem->loader->detach(connection);
    unlink_connection(connection);
    lasting_count--;
    free(connection);
}

enum status connected_call(struct dssm_subsystem *s, enum connection_scope scope,
                           enum status (*function)(void *), void *argument)
{
    struct connection connection = {.subsystem = s, .task = task_running(), .scope = scope};

    if (scope == SCOPE_FREE)
        return domain_call(s->domain, function, argument);
    if (is_lasting(&connection)) {
        TRY(connection_make(s, scope));
        connection.scope = SCOPE_CALL;
    } else {
        s->connections_ever++;
    }
    list_append(&s->connections, &connection.link);

    enum status status = domain_call(s->domain, function, argument);

    unlink_connection(&connection);
    return status;
}

/* The contingency. To a program it looks like CTRL-C, for which it may have a vector. */
static void abend(const struct connection *connection)
{
    struct pcb *port = port_of_task(connection->task);

    if (!port || !port->run)
        return;
    port_print(port, "%% ESM9040 ABEND: SUBSYSTEM '%s' HAS BEEN TAKEN AWAY\n",
               connection->subsystem->title);
    port->break_key = BREAK_CONTROL_C;
    port_set_flag(port, FLAG_BREAK, true);
    event_raise(&port->changed);
}

bool connection_is_first_of_task(const struct connection *connection)
{
    struct list *link = connection->subsystem->connections.next;

    while (connection_at(link)->task != connection->task)
        link = link->next;
    return link == &connection->link;
}

void connections_drop(struct dssm_subsystem *s, bool with_abend)
{
    list_each (link, &s->connections) {
        if (with_abend && connection_is_first_of_task(connection_at(link)))
            abend(connection_at(link));
    }
    list_each_safe (link, &s->connections) {
        if (is_lasting(connection_at(link)))
            connection_release(connection_at(link));
    }
}

void subsystems_run_ended(struct run *run)
{
    local_run_ended(run);
    if (lasting_count == 0)
        return;
    each_subsystem(s)
    {
        struct connection *connection = connection_find(s);

        if (!connection || connection->run != run)
            continue;
        if (connection->scope == SCOPE_PROGRAM)
            connection_release(connection);
        else
            connection->run = NULL;
    }
}

void subsystems_task_ended(void)
{
    local_task_ended();
    if (lasting_count == 0)
        return;
    each_subsystem(s)
    {
        struct connection *connection = connection_find(s);

        if (connection)
            connection_release(connection);
    }
}
