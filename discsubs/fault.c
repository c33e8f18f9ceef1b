/* FAULT: words the report of a trap. `data` is a struct trap_report. */
#include <stdio.h>
#include <string.h>

#include "kernel/rex/discsub.h"

static void append(char *output, const char *text)
{
    size_t length = strlen(output);

    snprintf(output + length, DISCSUB_OUTPUT_SIZE - length, "%s", text);
}

static enum status append_chain(char *output, const struct discsub_chain *chain)
{
    char digits[DISCSUB_OUTPUT_SIZE];

    append(output, "DISCSUBS");
    for (size_t i = 0; i < chain->count; i++) {
        struct discsub_call cia = {.values = {chain->numbers[i], 8, 4}, .output = digits};

        TRY(discsub_call(DISCSUB_CIA, &cia));
        append(output, digits);
    }
    append(output, "\n");
    return OK;
}

static enum status fault(struct discsub_call *call)
{
    const struct trap_report *trap = call->data;

    snprintf(call->output, DISCSUB_OUTPUT_SIZE, "TRAP %o IN %s ON PORT %u: %s at %lx, PC %lx\n",
             trap->number, trap->program, trap->port, trap->cause, trap->address, trap->pc);
    return trap->chain.count ? append_chain(call->output, &trap->chain) : OK;
}

DISCSUB(000, FOR_SYSTEM, fault);
