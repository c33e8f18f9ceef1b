/* Virtio 1.0 over PCI: the modern interface, which transitional devices have too.
 *
 * A driver calls virtio_open() once. To set the device up, at first and after a fault, it calls
 * virtio_negotiate(), virtio_add_queue() for each queue, and virtio_go(). */
#pragma once

#include "drivers/bus/pci.h"
#include "drivers/bus/virtqueue.h"

enum virtio_kind {
    VIRTIO_NET = 1,
    VIRTIO_BLOCK = 2
};
enum {
    VIRTIO_CAUSE_QUEUE = 1,
    VIRTIO_CAUSE_CONFIG = 2
};

struct virtio_area {
    volatile uint8_t *memory;
    uint32_t length;
};

struct virtio {
    struct pci_device *pci;
    struct virtio_area common;
    struct virtio_area doorbells;
    struct virtio_area cause;
    struct virtio_area config;
    uint32_t doorbell_stride;
    uint32_t features; /* the device kind's own, as agreed */
};

bool virtio_is(const struct pci_device *device, enum virtio_kind kind);
enum status virtio_open(struct virtio *virtio, struct pci_device *device);

/* Once this returns, even with an error, the device touches no memory that it was given. */
enum status virtio_reset(struct virtio *virtio);

/* Resets the device, and agrees on those of the wanted features that it has. */
enum status virtio_negotiate(struct virtio *virtio, uint32_t wanted);
enum status virtio_add_queue(struct virtio *virtio, uint16_t number, struct virtqueue *queue);
void virtio_go(struct virtio *virtio);

/* Whether the device has given up, or is gone. */
bool virtio_needs_reset(const struct virtio *virtio);

/* A field of the device kind's configuration, of 1, 2, 4 or 8 bytes; 0 if it is not there. */
uint64_t virtio_config(const struct virtio *virtio, unsigned offset, unsigned size);

/* Attaches the handler and unmasks the pin. The handler begins with virtio_cause(), which also
 * quiets the device and gives 0 if it did not ask. */
enum status virtio_attach(struct virtio *virtio, bool (*handler)(void *), void *device);
unsigned virtio_cause(const struct virtio *virtio);
