/* Doubly linked rings. A head is a link like any other; a link on no list points to itself. */
#pragma once

#include "lib/base.h"

struct list {
    struct list *next;
    struct list *previous;
};

#define LIST_INIT(name)                                                                            \
    {                                                                                              \
        &(name), &(name)                                                                           \
    }

#define list_each(link, head)                                                                      \
    for (struct list * (link) = (head)->next; (link) != (head); (link) = (link)->next)

/* The body may remove `link`, but no other. */
#define list_each_safe(link, head)                                                                 \
    for (struct list * (link) = (head)->next, *after = (link)->next; (link) != (head);             \
         (link) = after, after = after->next)

static inline void list_init(struct list *link)
{
    link->next = link;
    link->previous = link;
}

static inline bool list_is_empty(const struct list *head)
{
    return head->next == head;
}

static inline void list_insert_before(struct list *place, struct list *link)
{
    link->next = place;
    link->previous = place->previous;
    place->previous->next = link;
    place->previous = link;
}

static inline void list_append(struct list *head, struct list *link)
{
    list_insert_before(head, link);
}

static inline void list_remove(struct list *link)
{
    link->previous->next = link->next;
    link->next->previous = link->previous;
    list_init(link);
}
