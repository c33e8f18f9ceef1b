/* The tree of named objects. Children keep the order in which they were defined. */
#include <string.h>

#include "drivers/bus/aml/internal.h"

#define NODES_PER_STEP 128

/* Where the child of this name is linked, or would be. */
static struct aml_node **link_to(struct aml *aml, struct aml_node *parent, const uint8_t *segment)
{
    struct aml_node **link = &parent->children;
    size_t passed = 0;

    for (; *link; link = &(*link)->sibling, passed++)
        if (__builtin_memcmp((*link)->name, segment, SEGMENT_SIZE) == 0)
            break;
    aml->steps_left -= passed / NODES_PER_STEP;
    return link;
}

static struct aml_node *child_of(struct aml *aml, struct aml_node *parent, const uint8_t *segment)
{
    struct aml_node *child = *link_to(aml, parent, segment);

    return child && child->kind == NODE_ALIAS ? child->original : child;
}

/* Follows a name's prefixes and its first `count` segments. */
static struct aml_node *follow(struct aml *aml, struct aml_node *scope, struct name name, int count)
{
    struct aml_node *node = name.from_root ? &aml->root : scope;

    for (int i = 0; node && i < name.parents; i++)
        node = node->parent;
    for (int i = 0; node && i < count; i++)
        node = child_of(aml, node, name.segments + i * SEGMENT_SIZE);
    return node;
}

struct aml_node *aml_look_up(struct aml *aml, struct aml_node *scope, struct name name)
{
    struct aml_node *node = follow(aml, scope, name, name.count);

    /* Only a bare segment is sought in the scopes further out. */
    if (name.count == 1 && !name.from_root && name.parents == 0)
        for (scope = scope->parent; scope && !node; scope = scope->parent)
            node = child_of(aml, scope, name.segments);
    return node;
}

enum status aml_define(struct aml *aml, struct aml_node *scope, struct name name,
                       enum node_kind kind, struct aml_node **node)
{
    if (name.count == 0)
        return ERR_DAMAGED;

    struct aml_node *parent = follow(aml, scope, name, name.count - 1);
    if (!parent)
        return ERR_NO_DEVICE;

    const uint8_t *segment = name.segments + (name.count - 1) * SEGMENT_SIZE;
    struct aml_node **link = link_to(aml, parent, segment);
    if (*link)
        return ERR_DAMAGED;

    *node = aml_allocate(aml, sizeof **node);
    if (!*node)
        return ERR_NO_MEMORY;
    memcpy((*node)->name, segment, SEGMENT_SIZE);
    (*node)->kind = kind;
    (*node)->parent = parent;
    *link = *node;
    return OK;
}

struct aml_node *aml_find(struct aml *aml, struct aml_node *scope, const char *path)
{
    struct aml_node *node = scope ? scope : &aml->root;

    while (node && *path) {
        uint8_t segment[SEGMENT_SIZE] = {'_', '_', '_', '_'};

        for (size_t i = 0; i < SEGMENT_SIZE && *path && *path != '.'; i++)
            segment[i] = *path++;
        if (*path == '.')
            path++;
        node = child_of(aml, node, segment);
    }
    return node;
}

const char *aml_name(const struct aml_node *node)
{
    return node->name;
}

static struct aml_node *next_node(struct aml_node *node)
{
    if (node->children)
        return node->children;
    while (node && !node->sibling)
        node = node->parent;
    return node ? node->sibling : NULL;
}

struct aml_node *aml_next_device(struct aml *aml, struct aml_node *node)
{
    node = next_node(node ? node : &aml->root);
    while (node && node->kind != NODE_DEVICE)
        node = next_node(node);
    return node;
}
