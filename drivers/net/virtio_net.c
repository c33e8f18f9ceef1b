/* The virtio network device.
 *
 * Interrupts and kicks are what cost time in a virtual machine. A burst of frames therefore brings
 * one interrupt, which stays muted until the task has taken them all. Sent frames bring none: their
 * buffers are collected when the next is needed. */
#include <stdlib.h>
#include <string.h>

#include "drivers/bus/virtio.h"
#include "drivers/net/adapter.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/task.h"
#include "kernel/sir/sir.h"

#define RECEIVE_BUFFERS 256
#define SEND_BUFFERS    128
#define REFILLS_A_KICK  64
#define HEADER_SIZE     12
#define FRAME_MIN       14

enum {
    HAS_ADDRESS = 1 << 5,
    HAS_LINK_STATUS = 1 << 16
};
enum {
    CONFIG_ADDRESS = 0,
    CONFIG_STATUS = 6,
    LINK_UP = 1
};
enum {
    RECEIVE_QUEUE,
    SEND_QUEUE
};
enum {
    ADDRESS_GROUP = 0x01,
    ADDRESS_LOCAL = 0x02
};

struct buffer {
    struct buffer *next_free;
    uint8_t padding[2];          /* aligns the IP header */
    uint8_t header[HEADER_SIZE]; /* all zeros when sending, as nothing is offloaded */
    uint8_t frame[ETHERNET_FRAME_MAX];
};

struct buffers {
    struct buffer receive[RECEIVE_BUFFERS];
    struct buffer send[SEND_BUFFERS];
};

#define BUFFER_PAGES divide_up(sizeof(struct buffers), PAGE_SIZE)

struct virtio_net {
    struct adapter adapter;
    struct virtio virtio;
    struct virtqueue receiving;
    struct virtqueue sending;
    struct buffers *buffers;
    struct buffer *free;     /* for sending; the first is the one that prepare() gives */
    struct buffer *received; /* which the task holds */
    size_t received_length;
    bool running;
    bool link_is_up;
    volatile bool config_changed;
};

static struct virtio_net *net_of(struct adapter *adapter)
{
    return OWNER_OF(adapter, struct virtio_net, adapter);
}

static void offer(struct virtqueue *queue, struct buffer *buffer, size_t length)
{
    struct virtio_piece piece = {
        .physical = physical_address(buffer->header),
        .length = HEADER_SIZE + length,
        .device_writes = queue->number == RECEIVE_QUEUE,
    };

    virtqueue_add(queue, &piece, 1, buffer);
}

static void free_buffer(struct virtio_net *net, struct buffer *buffer)
{
    buffer->next_free = net->free;
    net->free = buffer;
}

static void read_link(struct virtio_net *net)
{
    net->link_is_up = !(net->virtio.features & HAS_LINK_STATUS) ||
                      (virtio_config(&net->virtio, CONFIG_STATUS, 2) & LINK_UP);
}

static enum status set_up(struct virtio_net *net)
{
    net->running = false;
    net->free = NULL;
    TRY(virtio_negotiate(&net->virtio, HAS_ADDRESS | HAS_LINK_STATUS));
    TRY(virtio_add_queue(&net->virtio, RECEIVE_QUEUE, &net->receiving));
    TRY(virtio_add_queue(&net->virtio, SEND_QUEUE, &net->sending));

    for (size_t i = 0; i < MIN(RECEIVE_BUFFERS, net->receiving.size); i++)
        offer(&net->receiving, &net->buffers->receive[i], ETHERNET_FRAME_MAX);
    for (size_t i = 0; i < MIN(SEND_BUFFERS, net->sending.size); i++)
        free_buffer(net, &net->buffers->send[i]);
    virtqueue_mute(&net->sending, true);

    virtio_go(&net->virtio);
    virtqueue_kick(&net->receiving);
    read_link(net);
    net->running = true;
    return OK;
}

/* Resets a device that has failed. The task must hold no buffer. */
static void check_health(struct virtio_net *net)
{
    bool failed = net->receiving.broken || net->sending.broken;

    if (net->config_changed) {
        net->config_changed = false;
        read_link(net);
        failed |= virtio_needs_reset(&net->virtio);
    }
    if (!failed || !net->running)
        return;

    enum status status = set_up(net);
    if (status == OK)
        report("network adapter %s failed and was reset", net->virtio.pci->name);
    else
        report("network adapter %s failed and cannot be reset: %s", net->virtio.pci->name,
               status_text(status));
}

static struct buffer *take_received(struct virtio_net *net, uint32_t *written)
{
    struct buffer *buffer = virtqueue_take(&net->receiving, written);
    if (buffer)
        return buffer;

    virtqueue_kick(&net->receiving);
    virtqueue_mute(&net->receiving, false);
    return virtqueue_take(&net->receiving, written);
}

static const void *net_receive(struct adapter *adapter, size_t *length)
{
    struct virtio_net *net = net_of(adapter);

    if (!net->received)
        check_health(net);

    while (net->running && !net->received) {
        uint32_t written;
        struct buffer *buffer = take_received(net, &written);

        if (!buffer) {
            if (net->receiving.broken)
                event_raise(&adapter->activity); /* the next call resets it */
            break;
        }
        virtqueue_mute(&net->receiving, true);
        if (written < HEADER_SIZE + FRAME_MIN || written > HEADER_SIZE + ETHERNET_FRAME_MAX) {
            offer(&net->receiving, buffer, ETHERNET_FRAME_MAX);
            continue;
        }
        net->received = buffer;
        net->received_length = written - HEADER_SIZE;
    }
    *length = net->received_length;
    return net->received ? net->received->frame : NULL;
}

static void net_release(struct adapter *adapter)
{
    struct virtio_net *net = net_of(adapter);
    struct virtqueue *queue = &net->receiving;

    offer(queue, net->received, ETHERNET_FRAME_MAX);
    net->received = NULL;
    if ((uint16_t)(queue->added - queue->announced) >= REFILLS_A_KICK)
        virtqueue_kick(queue);
}

static void *net_prepare(struct adapter *adapter)
{
    struct virtio_net *net = net_of(adapter);
    struct buffer *buffer;
    uint32_t written;

    while (net->running && (buffer = virtqueue_take(&net->sending, &written)))
        free_buffer(net, buffer);
    return net->free ? net->free->frame : NULL;
}

static void net_send(struct adapter *adapter, size_t length)
{
    struct virtio_net *net = net_of(adapter);
    struct buffer *buffer = net->free;

    ASSERT(buffer && length <= ETHERNET_FRAME_MAX);
    net->free = buffer->next_free;
    offer(&net->sending, buffer, length);
    virtqueue_kick(&net->sending);
}

static bool net_link_is_up(struct adapter *adapter)
{
    struct virtio_net *net = net_of(adapter);

    if (net->config_changed)
        read_link(net);
    return net->running && net->link_is_up;
}

static const struct adapter_ops net_ops = {
    .receive = net_receive,
    .release = net_release,
    .prepare = net_prepare,
    .send = net_send,
    .link_is_up = net_link_is_up,
};

static bool net_interrupt(void *device)
{
    struct virtio_net *net = device;
    unsigned cause = virtio_cause(&net->virtio);

    if (cause == 0)
        return false;
    if (cause & VIRTIO_CAUSE_CONFIG)
        net->config_changed = true;
    virtqueue_mute(&net->receiving, true);
    event_raise(&net->adapter.activity);
    return true;
}

static void choose_address(struct virtio_net *net)
{
    uint8_t *address = net->adapter.address;

    if (net->virtio.features & HAS_ADDRESS) {
        for (size_t i = 0; i < sizeof net->adapter.address; i++)
            address[i] = virtio_config(&net->virtio, CONFIG_ADDRESS + i, 1);
    } else {
        uint64_t random = random_number();

        memcpy(address, &random, sizeof net->adapter.address);
        address[0] = (address[0] & ~ADDRESS_GROUP) | ADDRESS_LOCAL;
    }
}

static enum status start(struct virtio_net *net, struct pci_device *device)
{
    const uint8_t *address = net->adapter.address;

    TRY(virtio_open(&net->virtio, device));

    enum status status = set_up(net);
    if (status == OK)
        status = virtio_attach(&net->virtio, net_interrupt, net);
    if (status != OK) {
        virtio_reset(&net->virtio); /* it may have our buffers */
        return status;
    }

    net->adapter.ops = &net_ops;
    choose_address(net);
    report("network adapter %s is virtio, %02x:%02x:%02x:%02x:%02x:%02x", device->name, address[0],
           address[1], address[2], address[3], address[4], address[5]);
    adapter_add(&net->adapter);
    return OK;
}

static enum status net_start(struct pci_device *device)
{
    struct virtio_net *net = calloc(1, sizeof *net);
    if (!net)
        return ERR_NO_MEMORY;
    net->buffers = pages_take(BUFFER_PAGES);

    enum status status = net->buffers ? start(net, device) : ERR_NO_MEMORY;
    if (status != OK) {
        if (net->buffers)
            pages_give(net->buffers, BUFFER_PAGES);
        free(net);
    }
    return status;
}

static bool net_matches(const struct pci_device *device)
{
    return virtio_is(device, VIRTIO_NET);
}

PCI_DRIVER(virtio_net) = {.matches = net_matches, .start = net_start};
