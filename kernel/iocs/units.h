/* The machine's drives, and the logical unit table, LUT. */
#pragma once

#include "lib/disc.h"

struct listener;
struct lu;
struct luvar;

/* A driver offers a whole drive. Its buffers may be any kernel memory, at any alignment. It makes
 * one attempt at a request, and gives ERR_NO_ANSWER to at least one whenever it resets the drive.
 */
void drive_add(struct disc *driver);

/* Finds the unit with this identity on any drive, and mounts it as logical unit 0. */
enum status system_unit_mount(uint64_t unit_id);

struct lu *system_unit(void);

/* The logical unit that is installed under this number, or NULL. The pointer stays valid for ever:
 * once the unit is removed, its calls give ERR_NO_UNIT. */
struct lu *unit_numbered(uint64_t number);

/* Installs the units that were installed when the system last ran, and report()s those missing. */
void units_restore(void);

/* Both are remembered for the next start. A unit is checked and repaired before it is installed. */
enum status unit_install(uint64_t number, const char *disc_name, struct listener *listener);
enum status unit_remove(uint64_t number);

/* The disc of an installed unit, or NULL. */
struct luvar *unit_disc(uint64_t number);
