/* An Ethernet adapter, as its driver offers it to NET. Tasks call these; none of them waits. */
#pragma once

#include "lib/env.h"

#define ETHERNET_FRAME_MAX 1514 /* without the check sequence */

struct adapter;

struct adapter_ops {
    /* The oldest received frame, which stays valid until release(); or NULL. After NULL, the next
     * frame raises `activity`. */
    const void *(*receive)(struct adapter *adapter, size_t *length);
    void (*release)(struct adapter *adapter);
    /* Room for one frame to send, which send() then sends; or NULL while the adapter is full. */
    void *(*prepare)(struct adapter *adapter);
    void (*send)(struct adapter *adapter, size_t length);
    bool (*link_is_up)(struct adapter *adapter);
};

struct adapter {
    const struct adapter_ops *ops;
    uint8_t address[6];
    struct event activity; /* a frame has come, or the link has changed */
    struct adapter *next;  /* adapter_add() sets this */
};

void adapter_add(struct adapter *adapter);

/* Adapters count from 0 in the order found. NULL after the last. */
struct adapter *adapter_get(size_t number);
