/* Shows files' text and names without letting them steer the terminal. */
#pragma once

#include "lib/base.h"

/* Prints text from a file. Control characters but tabs and line ends become '?'. */
void put_printable(const char *text, size_t length);

/* Prints "PROCESSOR: NAME: cause", and gives the exit status 1. */
int refuse(const char *processor, const char *name, enum status status);
