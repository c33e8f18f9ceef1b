/* The steps of start-up that have a file of their own. */
#pragma once

#include "kernel/handover.h"

void random_init(const struct handover *handover);

/* Decides between REXOS.CFG and CONFIG, and reports REXOS.CFG's bad lines. */
void settings_read(const struct handover *handover);

/* If REXOS.CFG was applied, stores its password and its settings. */
void settings_save(void);
