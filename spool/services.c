/* Starts the resident programs that take jobs from the network. */
#include "kernel/port/port.h"
#include "kernel/sir/sir.h"

static const char *const programs[] = {"LPD", "RAW"};
static struct pcb *ports[COUNT_OF(programs)];

static enum status services_start(void)
{
    for (size_t i = 0; i < COUNT_OF(programs); i++)
        TRY(resident_start(programs[i], &ports[i]));
    return OK;
}

/* One service is enough to accept jobs; the log says what is wrong with another. */
static enum status services_await_ready(void)
{
    bool any_serves = false;

    for (size_t i = 0; i < COUNT_OF(programs); i++)
        any_serves |= resident_await(ports[i]);
    return any_serves ? OK : ERR_NO_PROGRAM;
}

SUBSYSTEM(rank3_services) = {
    .name = "SERVICES",
    .start = services_start,
    .await_ready = services_await_ready,
};
