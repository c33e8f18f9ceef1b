/* The machine's discs: each drive, and each partition on it. Drivers add drives through units.h.
 *
 * Callers hold lut_lock. A disc that is taken stays valid without it. */
#pragma once

#include "kernel/iocs/luvar.h"

/* Guards the list of discs, who has taken them, and the logical unit table. */
extern struct lock lut_lock;

/* In order, each drive before its partitions; NULL after the last. */
struct luvar *disc_numbered(uint64_t index);

enum status disc_named(const char *name, struct luvar **disc);

/* Reads block zero. */
enum disc_content disc_content(struct luvar *disc);

/* ERR_DISC_IN_USE if any of its blocks are taken. */
enum status disc_take(struct luvar *disc);
void disc_give(struct luvar *disc);

/* For a taken disc that is about to become a unit: if it is a whole drive, erases the copy of the
 * partition table at its end, which would otherwise outlive the first. */
enum status disc_erase_partitions(struct luvar *disc);
