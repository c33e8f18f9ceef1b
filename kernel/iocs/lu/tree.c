/* The B+tree: see tree.h.
 *
 * A node is checked against its parent each time it is entered: one level lower, its keys rising,
 * above its left neighbour's and ending with the parent's key. So no tree, whatever the disc
 * holds, can contain a cycle or reach a node twice. */
#include "kernel/iocs/lu/tree.h"

#include <string.h>

#define NODE_SIZE (BLOCK_SIZE - sizeof(struct seal))

/* A node on the way from the root, and the entry chosen in it. */
struct step {
    struct buffer *buffer;
    struct node *node;
    size_t size;
    size_t at;
    const uint8_t *bound; /* all keys here are above this one, unless it is NULL */
};

struct path {
    struct step steps[TREE_LEVELS];
    struct step *leaf;
};

struct tree tree_of(struct lu *lu, struct buffer *header)
{
    bool names = header->rda == RDA_INDEX;
    size_t key_size = names ? LU_NAME_SIZE : sizeof(uint64_t);
    size_t entry_size = names ? sizeof(struct index_entry) : sizeof(struct extent_entry);

    return (struct tree){
        .lu = lu,
        .owner = header,
        .root_block = header,
        .root = (struct node *)(header->bytes + offsetof(struct header, root)),
        .root_size = ROOT_SIZE,
        .key_size = key_size,
        .value_size = entry_size - key_size,
    };
}

struct tree usage_tree_of(struct lu *lu, struct buffer *index)
{
    return (struct tree){
        .lu = lu,
        .owner = index,
        .root_block = index,
        .root = (struct node *)index->header.format_map,
        .root_size = FMAP_SIZE,
        .key_size = sizeof(uint64_t),
        .value_size = sizeof(struct usage_entry) - sizeof(uint64_t),
    };
}

struct tree directory_tree_of(struct lu *lu, struct buffer *header, struct buffer *master,
                              size_t key_length)
{
    return (struct tree){
        .lu = lu,
        .owner = header,
        .root_block = master,
        .root = (struct node *)(master->bytes + sizeof(struct seal)),
        .root_size = NODE_SIZE,
        .key_size = key_length,
        .value_size = sizeof(uint64_t),
    };
}

void tree_clear(const struct tree *tree)
{
    memset(tree->root, 0, tree->root_size);
    tree->root->key_size = tree->key_size;
    tree->root->value_size = tree->value_size;
    tree->root_block->dirty = true;
}

/* Nodes */

static size_t entry_size(const struct node *node)
{
    return node->key_size + (node->level > 0 ? sizeof(uint64_t) : node->value_size);
}

static uint8_t *entry_at(struct node *node, size_t at)
{
    return (uint8_t *)node + sizeof *node + at * entry_size(node);
}

static uint8_t *last_key(struct node *node)
{
    return entry_at(node, node->count - 1);
}

static size_t capacity(const struct step *step)
{
    return (step->size - sizeof(struct node)) / entry_size(step->node);
}

static uint64_t child_rda(const struct step *step)
{
    uint64_t rda;

    memcpy(&rda, entry_at(step->node, step->at) + step->node->key_size, sizeof rda);
    return rda;
}

static struct step step_into(struct buffer *buffer)
{
    return (struct step){
        .buffer = buffer,
        .node = (struct node *)(buffer->bytes + sizeof(struct seal)),
        .size = NODE_SIZE,
    };
}

static size_t first_not_below(struct node *node, const void *key)
{
    size_t low = 0;
    size_t high = node->count;

    while (low < high) {
        size_t middle = (low + high) / 2;

        if (memcmp(entry_at(node, middle), key, node->key_size) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static enum status check_node(const struct tree *tree, const struct step *step)
{
    struct node *node = step->node;
    bool is_guest = step->size == FMAP_SIZE; /* `checked` speaks of the block's other root */

    if (node->key_size != tree->key_size || node->value_size != tree->value_size ||
        node->level >= TREE_LEVELS || node->count > capacity(step))
        return ERR_DAMAGED;
    for (size_t i = 1; i < node->count && (is_guest || !step->buffer->checked); i++) {
        if (memcmp(entry_at(node, i - 1), entry_at(node, i), node->key_size) >= 0)
            return ERR_DAMAGED;
    }
    step->buffer->checked |= !is_guest;
    return OK;
}

static enum status enter_root(const struct tree *tree, struct step *step)
{
    *step = (struct step){.buffer = tree->root_block, .node = tree->root, .size = tree->root_size};
    TRY(check_node(tree, step));
    return tree->root->level > 0 && tree->root->count == 0 ? ERR_DAMAGED : OK;
}

static enum status enter_child(const struct tree *tree, const struct step *parent,
                               struct buffer *buffer, struct step *child)
{
    *child = step_into(buffer);
    child->bound = parent->at > 0 ? entry_at(parent->node, parent->at - 1) : parent->bound;
    TRY(check_node(tree, child));

    struct node *node = child->node;

    if (node->level + 1 != parent->node->level || node->count == 0 ||
        memcmp(last_key(node), entry_at(parent->node, parent->at), tree->key_size) != 0 ||
        (child->bound && memcmp(entry_at(node, 0), child->bound, tree->key_size) <= 0))
        return ERR_DAMAGED;
    return OK;
}

/* Makes room for an entry at `at` and returns it. */
static uint8_t *open_gap(const struct step *step, size_t at)
{
    struct node *node = step->node;

    memmove(entry_at(node, at + 1), entry_at(node, at), (node->count - at) * entry_size(node));
    node->count++;
    step->buffer->dirty = true;
    return entry_at(node, at);
}

static void cut_entries(const struct step *step, size_t at, size_t count)
{
    struct node *node = step->node;

    node->count -= count;
    memmove(entry_at(node, at), entry_at(node, at + count), (node->count - at) * entry_size(node));
    memset(entry_at(node, node->count), 0, count * entry_size(node));
    step->buffer->dirty = true;
}

/* Searching */

/* Ends at the first entry not below `key`, or behind the last entry of the last leaf. */
static enum status descend(const struct tree *tree, const void *key, struct path *path)
{
    struct step *step = path->steps;

    TRY(enter_root(tree, step));
    for (; step->node->level > 0; step++) {
        size_t at = first_not_below(step->node, key);
        struct buffer *buffer;

        step->at = at - (at == step->node->count);
        if (!dmap_run_is_valid(tree->lu, child_rda(step), 1))
            return ERR_DAMAGED;
        TRY(block_get(tree->lu, child_rda(step), KIND_NODE, &buffer));
        TRY(enter_child(tree, step, buffer, step + 1));
    }
    step->at = first_not_below(step->node, key);
    path->leaf = step;
    return OK;
}

static bool is_at_key(const struct step *leaf, const void *key)
{
    return leaf->at < leaf->node->count &&
           memcmp(entry_at(leaf->node, leaf->at), key, leaf->node->key_size) == 0;
}

static enum status descend_to(const struct tree *tree, const void *key, struct path *path)
{
    TRY(descend(tree, key, path));
    return is_at_key(path->leaf, key) ? OK : ERR_DAMAGED;
}

enum status tree_seek(const struct tree *tree, const void *key, void *entry)
{
    struct path path;

    TRY(descend(tree, key, &path));
    if (path.leaf->at == path.leaf->node->count)
        return ERR_END;
    memcpy(entry, entry_at(path.leaf->node, path.leaf->at), entry_size(path.leaf->node));
    return OK;
}

/* Changing */

static void correct_upper_keys(struct path *path, struct step *step)
{
    for (; step > path->steps; step--) {
        struct step *parent = step - 1;
        uint8_t *key = entry_at(parent->node, parent->at);

        if (memcmp(key, last_key(step->node), step->node->key_size) == 0)
            return;
        memcpy(key, last_key(step->node), step->node->key_size);
        parent->buffer->dirty = true;
    }
}

/* Moves the first `count` entries of a node to a new one. */
static enum status move_out(const struct tree *tree, const struct step *from, size_t count,
                            struct step *to)
{
    struct buffer *buffer;

    TRY(dmap_take_block(tree->lu, KIND_NODE, &buffer));
    TRY(usage_count(tree->lu, tree->owner, 1));
    *to = step_into(buffer);
    memcpy(to->node, from->node, sizeof(struct node) + count * entry_size(from->node));
    to->node->count = count;
    cut_entries(from, 0, count);
    return OK;
}

static void link_child(const struct step *parent, size_t at, const struct step *child)
{
    uint8_t *entry = open_gap(parent, at);

    memcpy(entry, last_key(child->node), child->node->key_size);
    memcpy(entry + child->node->key_size, &child->buffer->rda, sizeof(uint64_t));
}

/* One step towards room in the leaf: splits the lowest full node whose parent has room, or else
 * puts a new level under the root. */
static enum status split(const struct tree *tree, struct path *path)
{
    bool appending = path->leaf->at == path->leaf->node->count;
    struct step *full = path->leaf;
    struct step fresh;

    while (full > path->steps && full[-1].node->count == capacity(full - 1))
        full--;
    if (full > path->steps) {
        /* Keys that arrive in order leave full nodes behind them. */
        size_t count = appending ? full->node->count - 1 : full->node->count / 2;

        TRY(move_out(tree, full, count, &fresh));
        link_child(full - 1, full[-1].at, &fresh);
        return OK;
    }
    if (full->node->level + 1 == TREE_LEVELS)
        return ERR_TABLE_FULL;
    TRY(move_out(tree, full, full->node->count, &fresh));
    full->node->level++;
    link_child(full, 0, &fresh);
    return OK;
}

enum status tree_insert(const struct tree *tree, const void *entry)
{
    struct path path;

    TRY(descend(tree, entry, &path));
    if (is_at_key(path.leaf, entry))
        return ERR_FILE_EXISTS;
    while (path.leaf->node->count == capacity(path.leaf)) {
        TRY(split(tree, &path));
        TRY(descend(tree, entry, &path));
    }
    memcpy(open_gap(path.leaf, path.leaf->at), entry, entry_size(path.leaf->node));
    correct_upper_keys(&path, path.leaf);
    return OK;
}

enum status tree_replace(const struct tree *tree, const void *key, const void *entry)
{
    struct path path;

    TRY(descend_to(tree, key, &path));
    memcpy(entry_at(path.leaf->node, path.leaf->at), entry, entry_size(path.leaf->node));
    path.leaf->buffer->dirty = true;
    correct_upper_keys(&path, path.leaf);
    return OK;
}

static enum status remove_entry(const struct tree *tree, struct path *path)
{
    struct step *step = path->leaf;

    for (; step > path->steps && step->node->count == 1; step--) {
        TRY(dmap_give(tree->lu, step->buffer->rda, 1));
        TRY(usage_count(tree->lu, tree->owner, -1));
    }
    cut_entries(step, step->at, 1);
    if (step->node->count == 0)
        tree_clear(tree);
    else
        correct_upper_keys(path, step);
    return OK;
}

enum status tree_remove(const struct tree *tree, const void *key)
{
    struct path path;

    TRY(descend_to(tree, key, &path));
    return remove_entry(tree, &path);
}

enum status tree_remove_leaf(const struct tree *tree, size_t *count)
{
    static const uint8_t lowest[KEY_MOST];
    struct path path;

    TRY(descend(tree, lowest, &path));
    *count = path.leaf->node->count;
    if (*count == 0)
        return OK;
    cut_entries(path.leaf, 0, *count - 1);
    return remove_entry(tree, &path);
}

/* Walking */

static enum status walk_node(const struct tree *tree, struct step *step,
                             const struct visitor *visitor);

static enum status walk_children(const struct tree *tree, struct step *step, struct buffer *buffer,
                                 const struct visitor *visitor)
{
    for (step->at = 0; step->at < step->node->count; step->at++) {
        uint64_t rda = child_rda(step);
        struct step child;

        if (!dmap_run_is_valid(tree->lu, rda, 1))
            return ERR_DAMAGED;
        TRY(visitor->node(visitor->context, rda));
        TRY(block_read(tree->lu, rda, KIND_NODE, buffer));
        TRY(enter_child(tree, step, buffer, &child));
        TRY(walk_node(tree, &child, visitor));
    }
    return OK;
}

static enum status walk_node(const struct tree *tree, struct step *step,
                             const struct visitor *visitor)
{
    if (step->node->level == 0) {
        for (size_t at = 0; at < step->node->count; at++)
            TRY(visitor->entry(visitor->context, entry_at(step->node, at)));
        return OK;
    }

    struct buffer *buffer = buffer_new(0, KIND_NODE);
    enum status status = buffer ? walk_children(tree, step, buffer, visitor) : ERR_NO_MEMORY;

    buffer_free(buffer);
    return status;
}

enum status tree_walk(const struct tree *tree, const struct visitor *visitor)
{
    struct step root;

    TRY(enter_root(tree, &root));
    return walk_node(tree, &root, visitor);
}
