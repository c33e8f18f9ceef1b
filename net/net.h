/* What the files of the subsystem NET share. */
#pragma once

/* Tells NET's task that lwIP may have a new timer, sooner than the one it sleeps for. */
void net_timers_changed(void);

void socket_calls_attach(void);
