/* What the files of the subsystem NET share. */
#pragma once

#include "dssm/subsystem.h"

/* Tells NET's task that lwIP may have a new timer, sooner than the one it sleeps for. */
void net_timers_changed(void);

/* What the catalog names. */
enum status net_init(struct dssm_call *call);
enum status net_deinit(struct dssm_call *call);
enum status net_entry(struct call *call);
