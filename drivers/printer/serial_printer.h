/* A printer at the end of a serial line. */
#pragma once

#include "drivers/printer/printer.h"
#include "kernel/port/line.h"

/* Offers the line as a printer of this name. The line stays free for others until a job comes. */
enum status serial_printer_add(struct line *line, const char *name);
