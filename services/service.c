/* The subsystems LPD, RAW and TELNET. Each is this one file: a work task whose holder runs the
 * resident program of the subsystem's name, and runs it again after a fault. */
#include <string.h>

#include "dssm/subsystem.h"
#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/domain.h"
#include "kernel/rex/task.h"
#include "kernel/sir/sir.h"

enum status service_init(struct dssm_call *call);

static struct pcb *port; /* NULL for a service that the settings leave off */

/* A service that fails has said so in the log, and the others can still take jobs. */
static void watch_start(void *self)
{
    resident_await(port);
    dssm_set_readiness(self, OK);
}

static void on_message(struct dssm_subsystem *self, enum dssm_routine routine)
{
    (void)self;
    (void)routine;
    if (port)
        resident_stop(port);
}

static void work(struct dssm_subsystem *self)
{
    for (bool is_last = false; !is_last;) {
        if (port && !dssm_receive(self, 0))
            resident_serve(port);
        is_last = dssm_receive(self, FOREVER)->routine == DSSM_DEINIT;
        dssm_notify(self, OK);
    }
}

enum status service_init(struct dssm_call *call)
{
    static char program[sizeof(struct dssm_identity)];

    call->work = work;
    call->on_message = on_message;
    if (port || (strcmp(call->name, "TELNET") == 0 && !system_config()->rex.telnet))
        return OK;
    memcpy(program, call->name, strnlen(call->name, sizeof program - 1));
    TRY(resident_claim(program, &port));
    TRY(domain_keep(resident_release, port));
    dssm_set_readiness(call->self, ERR_WOULD_WAIT);
    return task_start(program, PRIORITY_RESIDENT, watch_start, call->self);
}
