/* A virtio queue with split rings. Only tasks use it, except for virtqueue_mute().
 *
 * The driver keeps its own record of every chain, and believes nothing of the device's that the
 * record does not bear out. */
#pragma once

#include "lib/base.h"

#define VIRTQUEUE_SIZE_MAX 256

/* A physically contiguous part of a request. The device's parts come after the driver's. */
struct virtio_piece {
    uint64_t physical;
    uint32_t length;
    bool device_writes;
};

struct virtqueue {
    struct virtqueue_rings *rings;
    volatile uint16_t *doorbell;
    uint16_t number;
    uint16_t size; /* a power of two */
    uint16_t room; /* free descriptors */
    uint16_t first_free;
    uint16_t added; /* these three count chains, and wrap as the rings' indexes do */
    uint16_t announced;
    uint16_t taken;
    bool broken; /* the device has returned what it was not given; only a reset helps */
    struct {
        void *token; /* of a chain's head, while the device has it */
        uint16_t next;
        uint16_t count;
    } chains[VIRTQUEUE_SIZE_MAX];
};

/* Where the device finds the three rings. */
struct virtqueue_addresses {
    uint64_t descriptors;
    uint64_t available;
    uint64_t used;
};

/* Makes the queue empty, while the device is not using it. All zeros will do for the first time. */
enum status virtqueue_init(struct virtqueue *queue, uint16_t size,
                           struct virtqueue_addresses *addresses);

/* Offers a chain, for which there must be room. The token, not NULL, comes back with it. */
void virtqueue_add(struct virtqueue *queue, const struct virtio_piece *pieces, size_t count,
                   void *token);

/* Tells the device of new chains, unless there are none or it has said that it is looking. */
void virtqueue_kick(struct virtqueue *queue);

/* The token of a finished chain, or NULL. `written` is the device's word, and needs checking. */
void *virtqueue_take(struct virtqueue *queue, uint32_t *written);

/* Asks for no interrupts, or for them again. After unmuting, look once more before waiting. */
void virtqueue_mute(struct virtqueue *queue, bool mute);
