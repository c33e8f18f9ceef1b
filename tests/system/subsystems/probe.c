/* A subsystem that reports each routine, and misbehaves on request. The tests give copies of it
 * other identities.
 *
 * SUBSYSTEM-PARAMETER, or at start-up the information file's name, holds orders such as FAIL.INIT:
 * FAIL, LOCK, CRASH (but not in a restart) and ALWAYS (crash in a restart too). The subsystem with
 * system exit 1 keeps a gate: WAIT waits until that is at 1, LATE is not ready before 2, and STUCK
 * waits for 3. ANCHOR makes it use the memory that two versions have in common. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dssm/subsystem.h"
#include "kernel/iocs/channel.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/domain.h"
#include "kernel/rex/task.h"

#define GATE_EXIT 1

enum operation {
    IDENTIFY,
    CRASH,
    SET_GATE,
    CALL_ISL,
    CONNECT,
    DISCONNECT,
    MESSAGE,
    BEGIN_CALLING,
    END_CALLING,
    CALL_IN_TASK,
    OPEN_CHANNEL,
};

struct isl_parameters {
    struct dssm_header header;
    bool waits;
    char version[8];
};

enum status probe_routine(struct dssm_call *call);
enum status probe_work_init(struct dssm_call *call);
enum status probe_svc(struct call *call);
enum status probe_isl(struct dssm_header *header);
enum status probe_exit(void *level);
enum status probe_greet(struct dssm_user_command *command);

/* An entry's name must be unique in a catalog. */
#define ALIAS(name, of) __typeof__(of)(name) __attribute__((alias(#of)))
ALIAS(svc_second, probe_svc);
ALIAS(isl_a, probe_isl);
ALIAS(isl_b, probe_isl);
ALIAS(isl_c, probe_isl);
ALIAS(isl_d, probe_isl);
ALIAS(isl_e, probe_isl);

extern const struct dssm_identity dssm_identity;

volatile uint64_t probe_answer = 42; /* for a REP to change, and CLIENT to link to */

static uint64_t gate;
static void *volatile ballast; /* for the domain to free */
static unsigned inits;
static char isl_name[32];
static bool is_calling;
static uint64_t calls;
static uint64_t failures;

static void crash(void)
{
    *(volatile uint64_t *)&dssm_identity = 0;
}

static void await_gate(uint64_t wanted)
{
    for (uint64_t level = 0; dssm_exit(GATE_EXIT, &level) == OK && level < wanted;)
        task_sleep(2 * MILLISECOND);
}

/* Routines -------------------------------------------------------------------------------------*/

static const char *const routines[] = {"INIT", "CLOSE-CTRL", "STOPCOM", "DEINIT"};

static bool is_ordered(const struct dssm_call *call, const char *what)
{
    const char *orders = call->parameter[0] ? call->parameter : call->info_file;
    char order[32];

    snprintf(order, sizeof order, "%s.%s", what, routines[call->routine]);
    return strcmp(orders, order) == 0;
}

static void become_ready(void *self)
{
    await_gate(2);
    report("PROBE IS READY");
    dssm_set_readiness(self, OK);
}

enum status probe_routine(struct dssm_call *call)
{
    static const char *const causes[] = {"START",    "RESUME", "RESTART", "EXCHANGE",
                                         "ROLLBACK", "STOP",   "HOLD",    "SHUTDOWN"};

    inits += call->routine == DSSM_INIT;
    report("PROBE %s %s %s %s: task=%s inits=%u reset=%d forced=%d parameter=%s info=%s "
           "messages=%s entry=%.8s",
           call->name, call->version, routines[call->routine], causes[call->cause], task_name(),
           inits, call->is_reset, call->is_forced, call->parameter, call->info_file,
           call->message_file, (const char *)call->link_entry);
    ballast = malloc(10000);
    if (!ballast)
        return ERR_NO_MEMORY;
    if (is_ordered(call, "ANCHOR"))
        *domain_anchor() = ballast;
    if (is_ordered(call, "WAIT"))
        await_gate(1);
    if (is_ordered(call, "STUCK"))
        await_gate(3);
    if (is_ordered(call, "ALWAYS") || (is_ordered(call, "CRASH") && call->cause != DSSM_RESTART))
        crash();
    if (is_ordered(call, "LATE")) {
        dssm_set_readiness(call->self, ERR_WOULD_WAIT);
        return task_start("late", PRIORITY_SYSTEM, become_ready, call->self);
    }
    call->wants_lock = is_ordered(call, "LOCK");
    if (!call->wants_lock && !is_ordered(call, "FAIL"))
        return OK;
    snprintf(call->reason, sizeof call->reason, "as ordered");
    return ERR_IO;
}

/* A work task that is busy until `on_message` calls it back ------------------------------------*/

static struct event called_back;
static bool must_crash;

static void on_message(struct dssm_subsystem *self, enum dssm_routine routine)
{
    (void)self;
    (void)routine;
    event_raise(&called_back);
}

static void work(struct dssm_subsystem *self)
{
    report("PROBE WORKS IN %s", task_name());
    for (bool is_last = false; !is_last;) {
        event_wait(&called_back, FOREVER);
        if (must_crash)
            crash();

        struct dssm_call *call = dssm_receive(self, FOREVER);

        is_last = call->routine == DSSM_DEINIT;
        dssm_notify(self, probe_routine(call));
    }
}

enum status probe_work_init(struct dssm_call *call)
{
    call->work = work;
    call->on_message = on_message;
    return probe_routine(call);
}

/* Entries --------------------------------------------------------------------------------------*/

enum status probe_isl(struct dssm_header *header)
{
    struct isl_parameters *parameters = (struct isl_parameters *)header;

    if (parameters->waits) {
        report("PROBE IS INSIDE");
        await_gate(1);
    }
    memcpy(parameters->version, dssm_identity.version, sizeof parameters->version);
    return OK;
}

enum status probe_exit(void *level)
{
    *(uint64_t *)level = gate;
    return OK;
}

enum status probe_greet(struct dssm_user_command *command)
{
    snprintf(command->answer, sizeof command->answer, "%s %s",
             dssm_message_text("PRB0001") ?: "no text", command->values[0] ?: "nobody");
    return OK;
}

static void keep_calling(void *argument)
{
    (void)argument;
    for (calls = failures = 0; is_calling; calls++) {
        struct isl_parameters parameters = {0};

        failures += dssm_isl(isl_name, &parameters.header) != OK;
        task_sleep(200 * MICROSECOND);
    }
}

static void call_and_wait(void *argument)
{
    struct isl_parameters parameters = {.waits = true};

    (void)argument;
    report("PROBE HAS LEFT: %s", status_text(dssm_isl(isl_name, &parameters.header)));
}

static enum status call_isl(struct call *call, const char *name)
{
    struct isl_parameters parameters = {.header = {0, call->block.svc.words[1]}};

    TRY(dssm_isl(name, &parameters.header));
    memcpy(&call->rq, parameters.version, sizeof call->rq);
    return OK;
}

static enum status start_caller(const char *name, void (*caller)(void *))
{
    snprintf(isl_name, sizeof isl_name, "%s", name);
    is_calling = true;
    return task_start("caller", PRIORITY_USER, caller, NULL);
}

static void clear_channel(struct channel *channel)
{
    report("PROBE %s CLEARS A CHANNEL", dssm_identity.version);
    free(channel);
}

static enum status open_channel(struct call *call)
{
    static const struct channel_ops ops = {.clear = clear_channel};
    struct channel *channel = calloc(1, sizeof *channel);

    if (!channel)
        return ERR_NO_MEMORY;
    channel->ops = &ops;
    return channel_open(call->run, channel, &call->ra);
}

/* The first word is a text, and the second a number. RA is a number, and RQ a version. */
enum status probe_svc(struct call *call)
{
    char text[32];
    void *address;

    TRY(user_text(call, call->block.svc.words[0], text, sizeof text));
    switch ((enum operation)(call->code % 256)) {
    case IDENTIFY:
        call->ra = probe_answer;
        memcpy(&call->rq, dssm_identity.version, sizeof call->rq);
        return OK;
    case CRASH:
        must_crash = true;
        event_raise(&called_back);
        if (strcmp(text, "holder") != 0)
            crash();
        return OK;
    case SET_GATE:
        gate = call->block.svc.words[1];
        return OK;
    case CALL_ISL:
        return call_isl(call, text);
    case CONNECT:
        TRY(dssm_connect(text, &address));
        call->ra = *(uint64_t *)address;
        return OK;
    case DISCONNECT:
        return dssm_disconnect(text);
    case MESSAGE:
        return dssm_message_text(text) ? OK : ERR_END;
    case BEGIN_CALLING:
        return start_caller(text, keep_calling);
    case END_CALLING:
        is_calling = false;
        call->ra = calls;
        return failures ? ERR_IO : OK;
    case CALL_IN_TASK:
        return start_caller(text, call_and_wait);
    case OPEN_CHANNEL:
        return open_channel(call);
    }
    return ERR_UNSUPPORTED;
}
