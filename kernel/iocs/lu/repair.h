/* What the files that repair a unit share:
 *
 *     census.c    finds what is wrong        repair.c    decides what to do, and in which order
 *     salvage.c   sets a file aside          reindex.c   writes INDEX anew
 *
 * A new tree is built under a draft: a header in memory alone, which one transaction puts in place.
 * A cut before that leaves blocks that DMAP marks and nobody owns. So the unit is noted as damaged
 * first, and a repair ends by rebuilding DMAP. */
#pragma once

#include "kernel/iocs/lu/tree.h"
#include "kernel/iocs/lu/upkeep.h"

/* An array that grows. All zeros but `size` is an empty one. */
struct pile {
    size_t size; /* of an item */
    size_t count;
    size_t room;
    void *items;
};

enum status pile_add(struct pile *pile, const void *item);

/* Adds a tree's entries, as far as they can be reached. */
enum status pile_add_tree(struct pile *pile, const struct tree *tree);

/* A file in which the census has found a fault. */
struct suspect {
    struct index_entry entry;
    bool shares;     /* a block with a file before it */
    bool miscounted; /* NBLK is wrong */
};

struct survey {
    bool index_is_wrong;
    bool dmap_is_wrong;
    struct pile suspects;
};

/* Like census_check(), but silent, and reads no content. */
enum status census_survey(struct lu *lu, struct survey *survey);

/* `name` and `kept` may be NULL. A %s in the message stands for the name. */
void tell(struct listener *listener, const char *message, const char *name, const char *kept);

/* Commits what there is, and notes on the unit whether it needs a repair. */
enum status note_damage(struct lu *lu, bool damaged);

/* The name that a file gets if it is the nth of its name to be set aside, from 1. */
void aside_key(const char *name, unsigned nth, char key[LU_NAME_SIZE]);

/* Takes the file out of INDEX, and keeps what can be reached of it. DMAP must be right. */
enum status salvage(struct lu *lu, const struct suspect *suspect, struct listener *listener);

/* Rebuilds INDEX and DMAP. No file may be open. */
enum status reindex(struct lu *lu);
