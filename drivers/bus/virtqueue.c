/* The split rings of a virtio queue. */
#include "drivers/bus/virtqueue.h"

#include <string.h>

#include "kernel/arch/io.h"
#include "kernel/rex/memory.h"

enum {
    DESCRIPTOR_HAS_NEXT = 1,
    DESCRIPTOR_DEVICE_WRITES = 2
};
enum {
    AVAILABLE_NO_INTERRUPT = 1,
    USED_NO_KICK = 1
};

struct descriptor {
    uint64_t physical;
    uint32_t length;
    uint16_t flags;
    uint16_t next;
};

/* Shared with the device. A smaller queue uses the start of each array. */
struct virtqueue_rings {
    volatile struct descriptor descriptors[VIRTQUEUE_SIZE_MAX];
    volatile struct {
        uint16_t flags;
        uint16_t index;
        uint16_t heads[VIRTQUEUE_SIZE_MAX];
        uint16_t unused_event;
    } available;
    volatile struct {
        uint16_t flags;
        uint16_t index;
        struct {
            uint32_t head;
            uint32_t written;
        } chains[VIRTQUEUE_SIZE_MAX];
        uint16_t unused_event;
    } used;
};

enum status virtqueue_init(struct virtqueue *queue, uint16_t size,
                           struct virtqueue_addresses *addresses)
{
    struct virtqueue_rings *rings = queue->rings;

    if (!rings)
        rings = pages_take(divide_up(sizeof *rings, PAGE_SIZE));
    if (!rings)
        return ERR_NO_MEMORY;

    memset(rings, 0, sizeof *rings);
    memset(queue->chains, 0, sizeof queue->chains);
    for (uint16_t i = 0; i < size; i++)
        queue->chains[i].next = i + 1;
    queue->rings = rings;
    queue->size = size;
    queue->room = size;
    queue->first_free = 0;
    queue->added = 0;
    queue->announced = 0;
    queue->taken = 0;
    queue->broken = false;

    addresses->descriptors = physical_address(rings);
    addresses->available = addresses->descriptors + offsetof(struct virtqueue_rings, available);
    addresses->used = addresses->descriptors + offsetof(struct virtqueue_rings, used);
    return OK;
}

void virtqueue_add(struct virtqueue *queue, const struct virtio_piece *pieces, size_t count,
                   void *token)
{
    struct virtqueue_rings *rings = queue->rings;
    uint16_t head = queue->first_free;

    ASSERT(token && count > 0 && count <= queue->room);
    for (size_t i = 0; i < count; i++) {
        volatile struct descriptor *descriptor = &rings->descriptors[queue->first_free];

        queue->first_free = queue->chains[queue->first_free].next;
        descriptor->physical = pieces[i].physical;
        descriptor->length = pieces[i].length;
        descriptor->flags = (i + 1 < count ? DESCRIPTOR_HAS_NEXT : 0) |
                            (pieces[i].device_writes ? DESCRIPTOR_DEVICE_WRITES : 0);
        descriptor->next = i + 1 < count ? queue->first_free : 0;
    }
    queue->room -= count;
    queue->chains[head].token = token;
    queue->chains[head].count = count;

    rings->available.heads[queue->added & (queue->size - 1)] = head;
    arch_barrier(); /* the chain and its data, before the index that gives them away */
    rings->available.index = ++queue->added;
}

void virtqueue_kick(struct virtqueue *queue)
{
    if (queue->announced == queue->added)
        return;
    queue->announced = queue->added;

    arch_barrier(); /* the index, before the flag that says whether the device will see it */
    if (!(queue->rings->used.flags & USED_NO_KICK))
        *queue->doorbell = queue->number;
}

static void *free_chain(struct virtqueue *queue, uint16_t head)
{
    void *token = queue->chains[head].token;
    uint16_t last = head;

    for (uint16_t i = 1; i < queue->chains[head].count; i++)
        last = queue->chains[last].next;
    queue->chains[last].next = queue->first_free;
    queue->chains[head].token = NULL;
    queue->first_free = head;
    queue->room += queue->chains[head].count;
    return token;
}

void *virtqueue_take(struct virtqueue *queue, uint32_t *written)
{
    struct virtqueue_rings *rings = queue->rings;

    if (queue->broken || rings->used.index == queue->taken)
        return NULL;
    arch_barrier(); /* the index, before the entry and the data that it announces */

    size_t place = queue->taken++ & (queue->size - 1);
    uint32_t head = rings->used.chains[place].head;
    if (head >= queue->size || !queue->chains[head].token) {
        queue->broken = true;
        return NULL;
    }
    *written = rings->used.chains[place].written;
    return free_chain(queue, head);
}

void virtqueue_mute(struct virtqueue *queue, bool mute)
{
    queue->rings->available.flags = mute ? AVAILABLE_NO_INTERRUPT : 0;
    if (!mute)
        arch_barrier();
}
