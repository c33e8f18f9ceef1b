/* What the tests of the logical unit share. Each helper checks that its own calls succeed, unless
 * it returns a status. A file's content is given as a size and a seed for fill_random(). */
#pragma once

#include "kernel/iocs/lu/lu.h"
#include "tests/unit/support/bad_card.h"
#include "tests/unit/support/check.h"

#define RIG_UNIT_ID 0x5265786f73UL

/* A text file of the system account, which may replace another. */
extern const struct lu_build rig_text;
/* What it takes to replace REX or ACCOUNTS. */
extern const struct lu_build rig_permanent;

/* A card with an empty system unit. */
struct bad_card *rig_card(uint64_t blocks, uint64_t size_limit);
struct lu *rig_mount(struct bad_card *card);
/* Checks the unit, unmounts it and frees the card. */
void rig_finish(struct bad_card *card, struct lu *lu);

enum status rig_store(struct lu *lu, const char *name, size_t size, uint64_t seed);
enum status rig_write(struct lu_file *file, uint64_t offset, size_t size, uint64_t seed);
bool rig_holds(struct lu *lu, const char *name, size_t size, uint64_t seed);
/* Stores `count` empty files: F0, F1 and so on. */
void rig_many_files(struct lu *lu, unsigned count);
/* Builds a file of `extents` blocks with a hole after each. */
void rig_sparse_file(struct lu *lu, const char *name, unsigned extents);
/* Builds a formatted, relative or index file. */
enum status rig_build_records(struct lu *lu, const char *name, const struct file_layout *layout);
/* Inserts a series of numbers as big-endian keys, each with its remainder as the record. */
#define RIG_RECORDS 10
enum status rig_insert_keys(struct lu_file *file, uint64_t directory, uint64_t first, size_t count);

uint64_t rig_free_blocks(struct lu *lu);
struct file_info rig_info(struct lu *lu, const char *name);
/* A checksum of the unit's size and all headers' settings, keys and contents, but for areas'. */
uint64_t rig_digest(struct lu *lu);

/* For damaging a unit: makes a changed block pass its checksum again, and empties the journal of
 * a unit that was unmounted, so that it does not heal the change. */
void rig_reseal(struct bad_card *card, uint64_t rda);
void rig_empty_journal(struct bad_card *card);
