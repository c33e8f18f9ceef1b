/* The Ethernet adapters that drivers have found. */
#include "drivers/net/adapter.h"

static struct adapter *adapters; /* in the order found */

void adapter_add(struct adapter *adapter)
{
    struct adapter **end = &adapters;

    while (*end)
        end = &(*end)->next;
    adapter->next = NULL;
    *end = adapter;
}

struct adapter *adapter_get(size_t number)
{
    struct adapter *adapter = adapters;

    for (; adapter && number > 0; number--)
        adapter = adapter->next;
    return adapter;
}
