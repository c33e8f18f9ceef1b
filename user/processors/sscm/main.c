/* SSCM [FILE] [MONJV=name] [CPU-LIMIT=seconds]: reads statements, and reports how the run went. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "lib/job.h"
#include "user/processors/sscm/sscm.h"

#define SYNTAX_SWITCH  JOB_SWITCH(1)
#define FAILURE_SWITCH JOB_SWITCH(31)

enum outcome {
    NORMAL,
    CONTINUED,
    REJECTED,
    END_OF_INPUT,
    CANNOT_GO_ON,
};

static const struct {
    const char *status; /* these two for the MONJV */
    const char *code;
    const char *message;
} outcomes[] = {
    [NORMAL] = {"$T", "0000", "SCM0405 SSCM NORMALLY TERMINATED"},
    [CONTINUED] = {"$T", "1010", "SCM0405 SSCM NORMALLY TERMINATED"},
    [REJECTED] = {"$A", "2010", "SCM9002 SSCM ENDED AFTER A REJECTED STATEMENT"},
    [END_OF_INPUT] = {"$A", "2015", "SCM9003 SSCM ENDED: THE INPUT ENDS WITHOUT 'END'"},
    [CANNOT_GO_ON] = {"$A", "3020", "SCM9004 SSCM ENDED ABNORMALLY"},
};

static const struct sdf_operand start_operands[] = {
    {"MONJV", .forms = SDF_FORMS(SDF_WORD("*NONE", 0), SDF_IS(SDF_FILENAME, 1, 54))},
    {"CPU-LIMIT", .forms = SDF_FORMS(SDF_WORD("*JOB-REST", 0), SDF_IS(SDF_INTEGER, 1, 32767))},
    {0},
};
static const struct sdf_command start_sscm = {"START-SSCM", .operands = start_operands};

struct sscm sscm;
static unsigned line_number;

static bool monitor(const struct sdf_value *monjv, const char *status, const char *code)
{
    char value[MONJV_SIZE];

    if (sdf_is_keyword(monjv))
        return true;
    monjv_for_program(value, status, code);

    const char *reason = store_file(sdf_file_name(monjv->text), value, sizeof value, true);

    if (reason)
        file_refused(monjv->text, reason);
    return !reason;
}

/* False at the end of the input. What does not fit is dropped; it is too long anyway. */
static bool read_line(char *line, size_t size)
{
    size_t length = 0;
    int byte;

    if (!sscm.is_batch) {
        fputs("//", stdout);
        fflush(stdout);
    }
    while ((byte = getc(sscm.input)) != EOF && byte != '\n') {
        if (length < size - 1)
            line[length++] = byte ?: '\x7f'; /* a NUL would hide the rest of the line */
    }
    line[length] = '\0';
    line_number++;
    return byte != EOF || length > 0;
}

/* ERR_END at the end of the input. */
static enum status next_statement(bool syntax_only)
{
    static char line[SDF_STATEMENT_MOST + 8];
    struct sdf_input input = {0};
    enum status status = ERR_WOULD_WAIT;

    while (status == ERR_WOULD_WAIT)
        status = read_line(line, sizeof line) ? sdf_input_add(&input, line) : ERR_END;
    if (status == ERR_AREA_SMALL)
        sdf_print(&sysout, "SCM9005 THE STATEMENT IS LONGER THAN 64 KIB");
    if (status == OK && input.length > 0)
        status = run_statement(input.text, syntax_only);
    sdf_input_clear(&input);
    return status == ERR_HELP_GIVEN ? OK : status;
}

static enum outcome run(uint64_t cpu_limit)
{
    bool syntax_only = job_switches(0) & SYNTAX_SWITCH;
    uint64_t started = cpu_milliseconds();
    enum outcome outcome = NORMAL;

    while (!sscm.has_ended) {
        enum status status = next_statement(syntax_only);

        if (status == ERR_END)
            return END_OF_INPUT;
        if (status == ERR_NO_MEMORY)
            sdf_print(&sysout, "SCM9006 OUT OF MEMORY");
        if (status != OK && sscm.is_batch)
            sdf_print(&sysout, "SCM9001 STATEMENT REJECTED AT LINE %u", line_number);
        else if (status != OK)
            sdf_print(&sysout, "SCM9001 STATEMENT REJECTED");
        if (status != OK && sscm.is_batch && !syntax_only)
            return status == ERR_NO_MEMORY ? CANNOT_GO_ON : REJECTED;
        if (status != OK)
            outcome = CONTINUED;
        if (cpu_limit && cpu_milliseconds() - started > 1000 * cpu_limit) {
            sdf_print(&sysout, "SCM9007 CPU-LIMIT REACHED");
            return CANNOT_GO_ON;
        }
    }
    return outcome;
}

/* An argument with `=` is an operand of START-SSCM, and any other the file of statements. */
static bool take_arguments(int count, char **arguments, struct sdf_statement *start)
{
    char text[SDF_LINE_SIZE] = "START-SSCM ";
    const char *file = NULL;

    for (int i = 1; i < count; i++) {
        if (take_option(arguments[i]))
            continue;
        if (strchr(arguments[i], '=')) {
            bool needs_comma = !strchr(" ,", text[strlen(text) - 1]);

            sdf_append(text, "%s%s", needs_comma ? "," : "", arguments[i]);
        } else if (file) {
            sdf_print(&sysout, "SCM9008 ONLY ONE FILE OF STATEMENTS CAN BE NAMED");
            return false;
        } else {
            file = arguments[i];
        }
    }
    sscm.is_batch = file != NULL;
    sscm.input = file ? fopen(file, "r") : stdin;
    if (!sscm.input) {
        file_refused(file, strerror(errno));
        return false;
    }
    return sdf_parse(&start_sscm, 1, text, &sysout, start) == OK;
}

int main(int argc, char **argv)
{
    struct sdf_statement start = {0};
    enum outcome outcome = CANNOT_GO_ON;

    if (take_arguments(argc, argv, &start) && monitor(start.operands, "$R", "")) {
        sdf_print(&sysout, "SCM5000 PROGRAM SSCM VERSION V02.3B10 STARTED");
        outcome = run(sdf_get(start.operands, "CPU-LIMIT")->number);
        if (!monitor(start.operands, outcomes[outcome].status, outcomes[outcome].code))
            outcome = CANNOT_GO_ON;
    }
    sdf_print(&sysout, "%s", outcomes[outcome].message);
    job_switches(outcome == NORMAL ? 0 : FAILURE_SWITCH);
    sdf_free(&start);
    catalog_free(sscm.catalog);
    catalog_free(sscm.ssd);
    return outcome == NORMAL ? EXIT_SUCCESS : EXIT_FAILURE;
}
