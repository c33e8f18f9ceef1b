/* The layout of monitoring job variables: see job.h. */
#include "lib/job.h"

#include <stdio.h>
#include <string.h>

/* Positions count from 1, as in the DSSM manual. */
static void put(char *value, size_t position, size_t length, const char *text)
{
    memcpy(value + position - 1, text, strnlen(text, length));
}

void monjv_for_program(char value[MONJV_SIZE], const char *status, const char *code)
{
    memset(value, ' ', MONJV_SIZE);
    put(value, 1, 2, status);
    put(value, 3, 4, code);
    put(value, 17, 1, "P");
}

void monjv_for_subsystem(char value[MONJV_SIZE], const char *status, unsigned run, const char *name,
                         const char *version, const char *state)
{
    char number[4];

    snprintf(number, sizeof number, "%03u", run % 1000);
    memset(value, ' ', MONJV_SIZE);
    put(value, 1, 3, status);
    put(value, 4, 5, "0????");
    put(value, 9, 4, "0"); /* the home catalog is logical unit 0 */
    put(value, 17, 1, "S");
    put(value, 71, 3, number);
    put(value, 74, 8, name);
    put(value, 82, 7, version);
    put(value, 89, 15, state);
}
