/* The machine's drives, and the logical units on them. */
#pragma once

#include "lib/disc.h"

struct lu;

/* A driver offers a whole drive. Its buffers may be any kernel memory, at any alignment. */
void drive_add(struct disc *drive);

/* Finds the unit with this identity on any drive, and mounts it as logical unit 0. */
enum status system_unit_mount(uint64_t unit_id);

struct lu *system_unit(void);

/* The logical unit that is installed under this number, or NULL. */
struct lu *unit_numbered(uint64_t number);
