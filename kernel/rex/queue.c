/* The order of the task queue: see queue.h. */
#include "kernel/rex/queue.h"

static struct queue_node *node_of(struct list *link)
{
    return OWNER_OF(link, struct queue_node, link);
}

static bool is_user(const struct queue_node *node)
{
    return node->base > PRIORITY_IDLE && node->base <= PRIORITY_RESIDENT;
}

static bool goes_before(const struct queue_node *node, const struct queue_node *other, bool ahead)
{
    if (node->priority != other->priority)
        return node->priority > other->priority;
    return ahead || (is_user(node) && node->base == other->base && node->pass < other->pass);
}

void queue_insert(struct list *queue, struct queue_node *node, bool ahead)
{
    struct list *place = queue->next;

    while (place != queue && !goes_before(node, node_of(place), ahead))
        place = place->next;
    list_insert_before(place, &node->link);
}

void queue_rejoin(struct list *queue, const struct queue_node *running, struct queue_node *node,
                  uint64_t slice)
{
    uint64_t least = running != node && running->base == node->base ? running->pass : UINT64_MAX;

    list_each (link, queue) {
        if (node_of(link)->base == node->base)
            least = MIN(least, node_of(link)->pass);
    }
    if (least != UINT64_MAX)
        node->pass = MAX(least, MIN(node->pass, least + slice));
}

void queue_charge(struct queue_node *node, uint64_t time)
{
    node->pass += time / node->weight;
    node->has_run = true;
}

void queue_age(struct list *queue, unsigned busy)
{
    struct list aged = LIST_INIT(aged);

    list_each_safe (link, queue) {
        struct queue_node *node = node_of(link);

        if (is_user(node) && node->base < busy && !node->has_run && node->priority < AGEING_LIMIT) {
            node->priority = MIN(node->priority + AGEING_INCREMENT, AGEING_LIMIT);
            list_remove(link);
            list_append(&aged, link);
        }
        node->has_run = false;
    }
    list_each_safe (link, &aged) {
        list_remove(link);
        queue_insert(queue, node_of(link), false);
    }
}
