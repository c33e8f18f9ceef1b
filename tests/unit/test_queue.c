/* The order of the task queue: shares by port priority, and ageing. */
#include "kernel/rex/queue.h"
#include "tests/unit/support/check.h"

#define SLICE 840

static struct list queue = LIST_INIT(queue);

static struct queue_node node_with(unsigned priority, unsigned weight)
{
    return (struct queue_node){.base = priority, .priority = priority, .weight = weight};
}

static struct queue_node *run_a_slice(void)
{
    struct queue_node *first = OWNER_OF(queue.next, struct queue_node, link);

    list_remove(&first->link);
    queue_charge(first, SLICE);
    queue_insert(&queue, first, false);
    return first;
}

TEST(each_round_gives_a_port_as_many_slices_as_its_priority_interleaved)
{
    struct queue_node nodes[] = {node_with(PRIORITY_USER, 1), node_with(PRIORITY_USER, 3),
                                 node_with(PRIORITY_USER, 4)};
    const struct queue_node *last = NULL;
    size_t in_a_row = 0;

    list_init(&queue);
    for (size_t i = 0; i < COUNT_OF(nodes); i++)
        queue_insert(&queue, &nodes[i], false);
    for (int round = 0; round < 10; round++) {
        unsigned had[COUNT_OF(nodes)] = {0};

        for (int slice = 0; slice < 8; slice++) {
            const struct queue_node *node = run_a_slice();

            had[node - nodes]++;
            in_a_row = node == last ? in_a_row + 1 : 1;
            last = node;
            CHECK(in_a_row <= 2);
        }
        CHECK(had[0] == 1 && had[1] == 3 && had[2] == 4);
    }
}

TEST(a_user_who_has_waited_neither_hogs_nor_starves)
{
    struct queue_node busy = node_with(PRIORITY_USER, 1);
    struct queue_node rested = node_with(PRIORITY_USER, 1);
    struct queue_node spent = node_with(PRIORITY_USER, 1);

    list_init(&queue);
    busy.pass = 100UL * SLICE;
    spent.pass = 900UL * SLICE;
    queue_rejoin(&queue, &busy, &rested, SLICE);
    queue_rejoin(&queue, &busy, &spent, SLICE);
    CHECK_EQUAL(rested.pass, busy.pass);
    CHECK_EQUAL(spent.pass, busy.pass + SLICE);
}

TEST(waiting_tasks_age_by_their_increment_up_to_their_limit)
{
    struct queue_node background = node_with(PRIORITY_BACKGROUND, 1);
    struct queue_node user = node_with(PRIORITY_USER, 1);
    struct queue_node system = node_with(PRIORITY_DISC, 1);

    list_init(&queue);
    queue_insert(&queue, &background, false);
    queue_insert(&queue, &user, false);
    queue_age(&queue, PRIORITY_USER);
    CHECK(background.priority == PRIORITY_BACKGROUND + AGEING_INCREMENT);
    CHECK(user.priority == PRIORITY_USER);
    queue_charge(&background, 1);
    queue_age(&queue, PRIORITY_USER);
    CHECK(background.priority == PRIORITY_BACKGROUND + AGEING_INCREMENT);
    for (int i = 0; i < 6; i++)
        queue_age(&queue, PRIORITY_USER);
    CHECK(queue.next == &background.link);

    queue_insert(&queue, &system, false);
    for (int i = 0; i < 20; i++)
        queue_age(&queue, PRIORITY_SYSTEM);
    CHECK(background.priority == AGEING_LIMIT && user.priority == AGEING_LIMIT);
    CHECK(system.priority == PRIORITY_DISC && queue.next == &system.link);
}
