/* A B+tree of fixed-size entries, ordered by memcmp() of their keys. An entry starts with its key.
 *
 * As in the NIROS manual's index files, an upper key is the highest key below it, and a search
 * takes the first key that is not below the target. The root never moves. Other nodes come from
 * DMAP and go back when they are empty. */
#pragma once

#include "kernel/iocs/lu/unit.h"

struct tree {
    struct lu *lu;
    struct buffer *owner;      /* the header whose NBLK counts the nodes */
    struct buffer *root_block; /* the header again, or a block of the root's own */
    struct node *root;
    size_t root_size;
    size_t key_size;
    size_t value_size;
};

/* The tree in a header: of names in INDEX's, of extents in any other. */
struct tree tree_of(struct lu *lu, struct buffer *header);

/* The tree of struct usage_entry, in INDEX's header. */
struct tree usage_tree_of(struct lu *lu, struct buffer *index);

/* One of an index file's directories. */
struct tree directory_tree_of(struct lu *lu, struct buffer *header, struct buffer *master,
                              size_t key_length);

/* Makes the root that of an empty tree. */
void tree_clear(const struct tree *tree);

/* Copies out the first entry whose key is not below `key`, or gives ERR_END. */
enum status tree_seek(const struct tree *tree, const void *key, void *entry);

/* ERR_FILE_EXISTS if the key is there. */
enum status tree_insert(const struct tree *tree, const void *entry);

/* These two are for a key that tree_seek() has found. The new entry must sort in the same place. */
enum status tree_replace(const struct tree *tree, const void *key, const void *entry);
enum status tree_remove(const struct tree *tree, const void *key);

/* Removes all entries of the first leaf, and says how many. An empty tree has none. */
enum status tree_remove_leaf(const struct tree *tree, size_t *count);

struct visitor {
    enum status (*node)(void *context, uint64_t rda); /* before it is read */
    enum status (*entry)(void *context, const void *entry);
    void *context;
};

/* Visits everything in order, as it is committed. Stops at the first failure. */
enum status tree_walk(const struct tree *tree, const struct visitor *visitor);
