/* DSSM's commands. A file adds one with
 *
 *     DSSM_COMMAND(stop) = {{"STOP-SUBSYSTEM", operands, .code = FOR_SM | FOR_OP}, stop};
 *
 * A command runs with dssm_lock held, once it is parsed and its caller's privilege is checked.
 * What it prints is gathered in memory, so printing never waits. */
#pragma once

#include "dssm/manager.h"
#include "lib/ssr/dssm.h"

/* The manual's privileges. */
enum {
    FOR_STD = 1, /* STD-PROCESSING: everybody */
    FOR_OP = 2,  /* OPERATING: a manager's or the system's account, at the console */
    FOR_SM = 4,  /* SUBSYSTEM-MANAGEMENT: the system's account */
};

struct text_buffer {
    char *text;
    size_t length;
    size_t room;
    bool has_overflowed;
};

struct command {
    struct call *call;
    unsigned privileges; /* the caller's */
    const struct sdf_statement *statement;
    const struct sdf_value *operands;
    const struct sdf_output *out; /* SYSOUT */
    struct dssm_return_code code; /* success, at first */

    struct sdf_output output;
    struct text_buffer printed;
    struct text_buffer variables;
    enum status port_status; /* unless OK, the caller's memory may be out of reach */
};

struct dssm_command {
    struct sdf_command syntax; /* its `code` is the privileges that allow it */
    void (*run)(struct command *command);
};

#define DSSM_COMMAND(name) TABLE_ENTRY(dssm_commands, struct dssm_command, name)

void command_return(struct command *command, unsigned sc2, unsigned sc1, const char *maincode);

/* Prints a message, whose first word is the maincode. */
void command_fail(struct command *command, unsigned sc1, const char *format, ...) PRINTF_LIKE(3);

/* Adds an S-variable to an element of the result, counting from 1. */
void command_variable(struct command *command, size_t element, const char *label,
                      const char *value);

/* Shows what has been printed so far. Waits; false after a break. */
bool command_flush(struct command *command);

/* Gives dssm_lock up until the version's request has ended. False after a break. */
bool command_await(struct command *command, struct dssm_subsystem *s, bool *has_succeeded);

/* status.c. For local subsystems: add one with STATUS_PREFACE(name) = {function}. It lists what
 * the caller has of its own, before the global ones, and sets `knows_name` if it does. */
struct status_query {
    struct command *command;
    const char *name; /* NULL for all */
    bool is_class_5;
    bool is_standard; /* VERSION=*STD */
    uint32_t version; /* 0 for *STD and *ALL */
    size_t elements;  /* so far */
    bool knows_name;
};

struct status_preface {
    void (*list)(struct status_query *query);
};

#define STATUS_PREFACE(name) TABLE_ENTRY(status_prefaces, struct status_preface, name)

/* One line, and its element. `version` may be "". */
void status_line(struct status_query *query, bool is_local, const char *name, const char *version,
                 enum state state, enum sub_state sub_state);
