/* What the commands that change, save and show the dynamic catalog share.
 *
 * A change is tried on a copy, and reaches the dynamic catalog in one step that neither waits nor
 * fails. The definition of a loaded version keeps the attributes that it was loaded with; changes
 * to those wait in its `next_start`. All of this needs dssm_lock. */
#pragma once

#include "dssm/command.h"

/* dynamic.c */

/* The attributes that only count when a version is loaded. */
void copy_load_attributes(struct definition *to, const struct definition *from);

/* A definition as the next START will find it. It shares the original's lists. */
struct definition as_declared(const struct definition *definition);

/* A copy of the dynamic catalog as it is declared, in the same order. NULL if memory is short. */
struct catalog *trial_catalog(void);

/* ERR_INCONSISTENT, and the check report, if it has more errors than the dynamic catalog. */
enum status trial_is_no_worse(const struct catalog *trial, const struct sdf_output *out);

/* The version that SUBSYSTEM-NAME and VERSION name. NULL, and a message, if there is none. */
struct definition *named_version(const struct command *command);

/* ESM0254, and ESM0255 with a return code. */
void command_processed(struct command *command);
void command_not_processed(struct command *command, unsigned sc1, const char *maincode);

/* syslst.c. Moves what has been printed to the caller's listing file; `number` is 0 for *STD. */
void printed_to_syslst(struct command *command, unsigned number, unsigned lines_per_page);

#define SYSLST_PAGE_LINES 60
