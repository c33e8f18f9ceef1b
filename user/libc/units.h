/* What the processors for discs and logical units share. Each prints its own complaints. */
#pragma once

#include "lib/ssr/units.h"

#define FINDINGS_MOST 256 /* any more go to the console's log */

bool read_unit_number(const char *processor, const char *word, uint64_t *unit);

/* Prints "PROCESSOR subject: cause" unless the status is OK. Returns the exit status. */
int conclude(const char *processor, const char *subject, enum status status);

void show_finding(const struct finding *finding);

/* Asks first, and then makes a unit of the disc, showing progress. Returns the exit status. */
int make_unit(const char *processor, const char *disc, enum making how, uint64_t source);
