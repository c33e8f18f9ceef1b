/* Job switches and monitoring job variables. A job variable is a file of MONJV_SIZE characters. */
#pragma once

#include "lib/base.h"

/* A port has 32 switches, all off at log-on. SSR job_switches reads and sets them. */
#define JOB_SWITCH(number) (1U << (number))

#define MONJV_SIZE 256

/* `status` is "$R", "$T" or the like, and `code` the program's return code of 4 digits. */
void monjv_for_program(char value[MONJV_SIZE], const char *status, const char *code);

/* `run` is the number of the system run. */
void monjv_for_subsystem(char value[MONJV_SIZE], const char *status, unsigned run, const char *name,
                         const char *version, const char *state);
