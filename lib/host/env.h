/* What a host program may change about its surroundings. */
#pragma once

/* Receives each line given to report(). At first it writes them to standard error. */
extern void (*host_report)(const char *line);
