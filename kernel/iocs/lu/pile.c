/* Arrays that grow: see repair.h. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/repair.h"

enum status pile_add(struct pile *pile, const void *item)
{
    if (pile->count == pile->room) {
        size_t room = MAX(16, 2 * pile->room);
        void *items = realloc(pile->items, room * pile->size);

        if (!items)
            return ERR_NO_MEMORY;
        pile->items = items;
        pile->room = room;
    }
    memcpy((char *)pile->items + pile->count++ * pile->size, item, pile->size);
    return OK;
}

static enum status pass_node(void *pile, uint64_t rda)
{
    (void)pile;
    (void)rda;
    return OK;
}

static enum status add_entry(void *pile, const void *entry)
{
    return pile_add(pile, entry);
}

enum status pile_add_tree(struct pile *pile, const struct tree *tree)
{
    return tree_walk(tree, &(struct visitor){pass_node, add_entry, pile});
}
