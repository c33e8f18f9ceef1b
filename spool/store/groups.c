/* Binds queue names to SPOOL-M's groups. A spool names only its group, so a binding lasts for as
 * long as its queue is configured or has spools. */
#include "lib/text.h"
#include "spool/store/store.h"

#define FIRST_QUEUE_GROUP 1 /* group 0 is where a spool name without a number belongs */

static unsigned group_named(const struct store *store, const char *queue)
{
    unsigned group = FIRST_QUEUE_GROUP;

    while (group < GROUPS && !text_equal_blind(store->groups[group].queue, queue))
        group++;
    return group;
}

enum status store_bind_queues(struct store *store, const struct queue_config *queues, size_t count,
                              uint8_t *groups)
{
    bool in_use[GROUPS + 1] = {false};
    unsigned unused = FIRST_QUEUE_GROUP;

    for (size_t i = 0; i < store->jobs.used; i++) {
        if (store->jobs.slots[i].spool)
            in_use[store->jobs.slots[i].spool->entry.group] = true;
    }
    for (size_t i = 0; i < count; i++)
        in_use[group_named(store, queues[i].name)] = true;

    for (size_t i = 0; i < count; i++) {
        unsigned group = group_named(store, queues[i].name);

        if (group == GROUPS) {
            while (unused < GROUPS && in_use[unused])
                unused++;
            if (unused == GROUPS)
                return ERR_TABLE_FULL;
            group = unused++;
            text_copy(store->groups[group].queue, QUEUE_NAME_SIZE, queues[i].name);
            store->groups[group].staged = true;
        }
        groups[i] = group;
    }
    return OK;
}
