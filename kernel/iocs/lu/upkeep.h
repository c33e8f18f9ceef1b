/* Looking after whole units: repair, compaction, formatting and copying. docs/discs.md explains
 * them. Each call is safe under a power cut; what one leaves undone, the next lu_repair() does. */
#pragma once

#include "kernel/iocs/lu/lu.h"
#include "lib/ssr/units.h"

struct lu_state {
    uint64_t changed;  /* the time of the last transaction, or 0 */
    uint64_t replaced; /* bad blocks */
    uint64_t index_blocks;
    bool check_is_due; /* damage was met, or the unit is so small that a check costs nothing */
};

enum status lu_state(struct lu *lu, struct lu_state *state);

/* From now on, a call that meets damage notes that on the unit, until lu_repair(). */
void lu_watch(struct lu *lu);

/* Like lu_unmount(), but `lu` stays valid, for tasks that still hold it: its calls give
 * ERR_NO_UNIT until lu_attach() mounts a disc in it. */
enum status lu_detach(struct lu *lu);
enum status lu_attach(struct lu *lu, struct disc *disc);

/* Repair */

struct listener {
    void (*hear)(struct listener *listener, const struct finding *finding);
};

/* report()s a finding. It needs no listener. */
void finding_report(struct listener *listener, const struct finding *finding);

/* Checks everything but the files' content, and mends what is wrong. A block that cannot be read
 * counts as damaged if `attended`, and otherwise ends the repair, as it may be readable tomorrow.
 * ERR_BUSY if what is damaged is in use. */
enum status lu_repair(struct lu *lu, bool attended, struct listener *listener);

/* Renames a file that is sound but of no use. The message follows its name. */
enum status lu_set_aside(struct lu *lu, const char *name, const char *message,
                         struct listener *listener);

/* Sets the file aside if it fails its HASH or cannot be read. */
enum status lu_repair_content(struct lu *lu, const char *name, struct listener *listener);

/* Moves a scattered file's data into one run, if there is one. Areas stay where they are. */
enum status lu_compact(struct lu *lu, const char *name, bool *moved);

/* Writes INDEX anew, with full nodes. ERR_DAMAGED if the unit needs a repair first. */
enum status lu_repack(struct lu *lu);

/* Making a unit in steps. From the first step until the last, the disc holds no unit. */

struct lu_making;

/* Writes nothing. `source` is for MAKE_COPY. The unit id must be fresh and random. */
enum status lu_making_begin(struct disc *disc, enum making how, struct lu *source, uint64_t unit_id,
                            struct lu_making **begun);

/* The unit is made once `done` equals `total`. After a failure, every step fails. */
enum status lu_making_step(struct lu_making *making, struct making_progress *progress);
void lu_making_end(struct lu_making *making);
