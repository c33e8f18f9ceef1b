/* The kernel's exports: all that a DISCSUB or a subsystem can reach by name. */
#pragma once

#include "linker/core/symbols.h"

/* Hashes the list at the first call. NULL if there is no memory for that. */
const struct symbols *kernel_exports(void);
