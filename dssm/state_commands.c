/* START, STOP, HOLD, RESUME and UNLOCK-SUBSYSTEM, and SET-DSSM-OPTIONS. */
#include <string.h>

#include "dssm/command.h"
#include "kernel/port/port.h"
#include "kernel/rex/run.h"
#include "lib/text.h"

enum {
    VERSION_STD,
    VERSION_HIGHEST,
};

// clang-format off
#define NAME {"SUBSYSTEM-NAME", SDF_FORMS(SDF_IS(SDF_STRUCTURED_NAME, 1, 8)), .flags = SDF_REQUIRED}
#define VERSION {"VERSION", .forms = SDF_FORMS(SDF_WORD("*STD", VERSION_STD), \
    {.type = SDF_VERSION}, SDF_WORD("*HIGHEST", VERSION_HIGHEST))}
#define PARAMETER {"SUBSYSTEM-PARAMETER", .forms = parameter_forms}
#define SWITCH(name) {name, .forms = sdf_no_yes}

static const struct sdf_form parameter_forms[] = {
    SDF_WORD("*NONE", 0), SDF_IS(SDF_C_STRING, 1, PARAMETER_SIZE - 1), {0},
};

static const struct sdf_operand exchange_operands[] = {PARAMETER, {0}};

static const struct sdf_operand start_operands[] = {
    NAME, VERSION, PARAMETER, SWITCH("RESET"), SWITCH("SYNCHRONOUS"),
    {"VERSION-PARALLELISM", .forms = SDF_FORMS(
        SDF_WORD("*NONE", PARALLEL_NONE),
        SDF_WORD("*EXCHANGE-MODE", PARALLEL_EXCHANGE, .structure = exchange_operands),
        SDF_WORD("*COEXISTENCE-MODE", PARALLEL_COEXISTENCE))},
    {"MONJV", .forms = SDF_FORMS(SDF_WORD("*NONE", 0), SDF_IS(SDF_FILENAME, 1, 54))},
    {0},
};

static const struct sdf_operand stop_operands[] = {
    NAME, VERSION, PARAMETER, SWITCH("FORCED"), SWITCH("SYNCHRONOUS"), {0},
};

static const struct sdf_operand resume_operands[] = {
    NAME, VERSION, PARAMETER, SWITCH("RESET"), SWITCH("SYNCHRONOUS"), {0},
};

static const struct sdf_operand unlock_operands[] = {
    NAME, {"VERSION", SDF_FORMS({.type = SDF_VERSION}), .flags = SDF_REQUIRED}, {0},
};

static const struct sdf_operand option_operands[] = {
    {"LOGGING", .forms = SDF_FORMS(SDF_WORD("*OFF", 0), SDF_WORD("*ON", 1))},
    {"TITLE", .forms = SDF_FORMS(SDF_WORD("*NONE", 0), SDF_IS(SDF_C_STRING, 1, 100))},
    {0},
};
// clang-format on

/* 0, or NULL, for an operand that this command lacks. */
static int64_t number_of(const struct sdf_value *operands, const char *name)
{
    const struct sdf_value *value = sdf_get(operands, name);

    return value ? value->number : 0;
}

static const char *text_of(const struct sdf_value *operands, const char *name)
{
    const struct sdf_value *value = sdf_get(operands, name);

    return value && !sdf_is_keyword(value) ? value->text : NULL;
}

/* Choosing the version -------------------------------------------------------------------------*/

static struct definition *standard_to_start(const char *name)
{
    catalog_each_version (version, dssm_catalog, name) {
        if (version->creation_time == AT_SUBSYSTEM_CALL)
            return version;
    }
    return catalog_first(dssm_catalog, name);
}

static bool is_held(enum state state)
{
    return state == NOT_RESUMED || state == IN_HOLD;
}

static bool is_there(enum state state)
{
    return state != NOT_CREATED;
}

/* The versions whose state passes the test: how many, and the last. */
static size_t count_versions(const char *name, bool (*test)(enum state), struct definition **last)
{
    size_t count = 0;

    catalog_each_version (version, dssm_catalog, name) {
        if (test(state_of(version))) {
            *last = version;
            count++;
        }
    }
    return count;
}

/* With none that is loaded or held, any will do to say so. */
static struct definition *standard_to_change(struct command *command, const char *name,
                                             enum function function)
{
    struct definition *found = catalog_first(dssm_catalog, name);
    size_t count = function == FUNCTION_RESUME ? count_versions(name, is_held, &found) : 0;

    if (count == 0)
        count = count_versions(name, state_is_active, &found);
    if (count == 0)
        count_versions(name, is_there, &found);
    if (count <= 1)
        return found;
    sdf_print(command->out, "ESM9014 SEVERAL VERSIONS OF SUBSYSTEM '%s' ARE LOADED: NAME ONE",
              name);
    return NULL;
}

static struct definition *choose_version(struct command *command, const struct request *request)
{
    const char *name = text_of(command->operands, "SUBSYSTEM-NAME");
    const struct sdf_value *version = sdf_get(command->operands, "VERSION");
    struct definition *found = catalog_first(dssm_catalog, name);

    if (!found) {
        sdf_print(command->out, "ESM0201 SUBSYSTEM '%s' NOT FOUND", name);
    } else if (!sdf_is_keyword(version)) {
        found = catalog_find(dssm_catalog, name, version->number);
        if (!found)
            sdf_print(command->out, "ESM0608 SUBSYSTEM VERSION NOT FOUND. FUNCTION ABORTED");
    } else if (request->function == FUNCTION_CREATE && request->is_reset) {
        sdf_print(command->out, "ESM9015 RESET=*YES NEEDS THE VERSION TO BE NAMED");
        found = NULL;
    } else if (version->number == VERSION_HIGHEST) {
        while (catalog_next(found))
            found = catalog_next(found);
    } else if (request->function == FUNCTION_CREATE) {
        found = standard_to_start(name);
    } else {
        found = standard_to_change(command, name, request->function);
    }
    return found;
}

/* State changes --------------------------------------------------------------------------------*/

static struct request request_of(const struct command *command, enum function function)
{
    const struct sdf_value *parallelism = sdf_get(command->operands, "VERSION-PARALLELISM");
    const char *monjv = text_of(command->operands, "MONJV");
    struct request request = {
        .function = function,
        .requester = command->privileges & FOR_SM ? BY_ADMINISTRATOR : BY_OPERATOR,
        .parallelism = parallelism ? parallelism->number : PARALLEL_NONE,
        .is_reset = number_of(command->operands, "RESET"),
        .is_forced = number_of(command->operands, "FORCED"),
        .parameter = text_of(command->operands, "SUBSYSTEM-PARAMETER"),
        .old_parameter = parallelism ? text_of(parallelism->members, "SUBSYSTEM-PARAMETER") : NULL,
        .monjv.account = command->call->run->port->account.number,
    };

    text_copy(request.monjv.name, sizeof request.monjv.name, monjv ? monjv : "");
    return request;
}

static void follow(struct command *command, struct dssm_subsystem *s)
{
    bool is_synchronous =
        s->function == FUNCTION_UNLOCK || number_of(command->operands, "SYNCHRONOUS");
    bool has_succeeded;

    if (s->function == FUNCTION_CREATE || s->function == FUNCTION_RESUME) {
        report("%% ESM0400 'CREATE' OR 'RESUME' SUBSYSTEM '%s' WITH 'SYNCHRONOUS=%s' AND "
               "'RESET=%s'",
               s->title, is_synchronous ? "YES" : "NO", s->is_reset ? "YES" : "NO");
    }
    if (!is_synchronous) {
        sdf_print(command->out, "ESM0216 FUNCTION '%s' FOR SUBSYSTEM '%s' ACCEPTED",
                  function_text(s->function), s->title);
    } else if (command_await(command, s, &has_succeeded) && !has_succeeded) {
        command_return(command, 0, SC1_SYSTEM, "ESM0228");
    }
}

static void change_state(struct command *command, enum function function)
{
    struct request request = request_of(command, function);
    struct definition *definition = choose_version(command, &request);
    enum verdict verdict =
        definition ? request_change(definition, &request, command->out) : REJECTED;

    if (!definition) {
        sdf_print(command->out, "ESM0224 REQUESTED FUNCTION '%s' FOR SUBSYSTEM '%s' REJECTED",
                  function_text(function), text_of(command->operands, "SUBSYSTEM-NAME"));
    }
    if (verdict == REJECTED) {
        command_return(command, 0, function == FUNCTION_UNLOCK ? SC1_SEMANTIC : SC1_SYSTEM,
                       "ESM0224");
    } else if (verdict == NOTHING_TO_DO) {
        const struct dssm_subsystem *s = definition->owner;

        sdf_print(command->out, "ESM9000 SUBSYSTEM '%s' IS %s ALREADY", s->title,
                  state_text(s->state));
        command_return(command, 1, 0, "CMD0001");
    } else {
        follow(command, definition->owner);
    }
}

static void start(struct command *command)
{
    change_state(command, FUNCTION_CREATE);
}

static void stop(struct command *command)
{
    change_state(command, FUNCTION_DELETE);
}

static void hold(struct command *command)
{
    change_state(command, FUNCTION_HOLD);
}

static void resume(struct command *command)
{
    change_state(command, FUNCTION_RESUME);
}

static void unlock(struct command *command)
{
    change_state(command, FUNCTION_UNLOCK);
}

static void set_options(struct command *command)
{
    enum status status =
        trace_switch(number_of(command->operands, "LOGGING"), text_of(command->operands, "TITLE"));

    if (status != OK)
        command_fail(command, SC1_SYSTEM, "ESM0432 DSSMLOG: %s", status_text(status));
}

#define FOR_BOTH (FOR_SM | FOR_OP)

DSSM_COMMAND(start_subsystem) = {{"START-SUBSYSTEM", start_operands, .code = FOR_BOTH}, start};
DSSM_COMMAND(stop_subsystem) = {{"STOP-SUBSYSTEM", stop_operands, .code = FOR_BOTH}, stop};
DSSM_COMMAND(hold_subsystem) = {{"HOLD-SUBSYSTEM", stop_operands, .code = FOR_BOTH}, hold};
DSSM_COMMAND(resume_subsystem) = {{"RESUME-SUBSYSTEM", resume_operands, .code = FOR_BOTH}, resume};
DSSM_COMMAND(unlock_subsystem) = {{"UNLOCK-SUBSYSTEM", unlock_operands, .code = FOR_SM}, unlock};
DSSM_COMMAND(set_dssm_options) = {{"SET-DSSM-OPTIONS", option_operands, .code = FOR_BOTH},
                                  set_options};
