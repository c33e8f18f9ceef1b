/* Finds a virtio device's registers through its PCI capabilities, and sets the device up. */
#include "drivers/bus/virtio.h"

#include "kernel/arch/io.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/memory.h"

#define VENDOR             0x1af4
#define FIRST_TRANSITIONAL 0x1000 /* product IDs */
#define FIRST_MODERN       0x1040
#define PCI_SUBSYSTEM      0x2e /* a transitional device's kind */

#define RESET_TIME_MAX   SECOND
#define CONFIG_TRIES_MAX 8
#define AREA_LENGTH_MAX  MIB

/* A vendor's capability, and its fields. */
enum {
    CAPABILITY = 0x09,
    CAPABILITIES_MAX = 48,
    CAPABILITIES_END = 0x100
};
enum {
    AREA_KIND = 3,
    AREA_BAR = 4,
    AREA_OFFSET = 8,
    AREA_LENGTH = 12,
    AREA_STRIDE = 16
};
enum {
    KIND_COMMON = 1,
    KIND_DOORBELLS,
    KIND_CAUSE,
    KIND_CONFIG
};

enum {
    STATUS_SEEN = 0x01,
    STATUS_HAS_DRIVER = 0x02,
    STATUS_RUNNING = 0x04,
    STATUS_FEATURES_AGREED = 0x08,
    STATUS_NEEDS_RESET = 0x40,
};

/* In the second word of features. The last two only ask for what is done anyway. */
enum {
    VERSION_1 = 1 << 0,
    ACCESS_PLATFORM = 1 << 1,
    ORDER_PLATFORM = 1 << 4
};

struct common {
    uint32_t offered_word;
    uint32_t offered;
    uint32_t accepted_word;
    uint32_t accepted;
    uint16_t config_vector;
    uint16_t queue_count;
    uint8_t status;
    uint8_t config_generation;
    uint16_t queue; /* selects what the rest is about */
    uint16_t queue_size;
    uint16_t queue_vector;
    uint16_t queue_enabled;
    uint16_t queue_doorbell;
    uint32_t descriptors[2];
    uint32_t available[2];
    uint32_t used[2];
};

static volatile struct common *common_of(const struct virtio *virtio)
{
    return (volatile struct common *)virtio->common.memory;
}

bool virtio_is(const struct pci_device *device, enum virtio_kind kind)
{
    if (device->vendor != VENDOR)
        return false;
    if (device->product >= FIRST_TRANSITIONAL && device->product < FIRST_MODERN)
        return pci_read(device->address, PCI_SUBSYSTEM, 2) == kind;
    return device->product == FIRST_MODERN + kind;
}

/* The first usable area of a kind is the one to use. Returns whether this one was it. */
static bool map_area(const struct pci_device *device, unsigned capability, struct virtio_area *area,
                     uint32_t least, unsigned alignment)
{
    struct region bar = pci_region(device, pci_read(device->address, capability + AREA_BAR, 1));
    uint32_t offset = pci_read(device->address, capability + AREA_OFFSET, 4);
    uint32_t length = pci_read(device->address, capability + AREA_LENGTH, 4);

    if (area->memory || bar.ports || !range_fits(offset, length, bar.length) || length < least ||
        offset % alignment != 0)
        return false;
    area->length = MIN(length, AREA_LENGTH_MAX);
    area->memory = map_registers(bar.start + offset, area->length);
    return area->memory != NULL;
}

static void read_capability(struct virtio *virtio, unsigned at)
{
    const struct pci_device *device = virtio->pci;

    switch (pci_read(device->address, at + AREA_KIND, 1)) {
    case KIND_COMMON:
        map_area(device, at, &virtio->common, sizeof(struct common), 4);
        break;
    case KIND_DOORBELLS:
        if (map_area(device, at, &virtio->doorbells, 2, 2))
            virtio->doorbell_stride = pci_read(device->address, at + AREA_STRIDE, 4);
        break;
    case KIND_CAUSE:
        map_area(device, at, &virtio->cause, 1, 1);
        break;
    case KIND_CONFIG:
        map_area(device, at, &virtio->config, 1, 4);
        break;
    default:
        break;
    }
}

enum status virtio_open(struct virtio *virtio, struct pci_device *device)
{
    unsigned at = 0;

    *virtio = (struct virtio){.pci = device};
    for (int i = 0; i < CAPABILITIES_MAX && (at = pci_next_capability(device, CAPABILITY, at)); i++)
        if (at + AREA_STRIDE <= CAPABILITIES_END)
            read_capability(virtio, at);

    bool modern = virtio->common.memory && virtio->doorbells.memory && virtio->cause.memory;
    return modern ? OK : ERR_UNSUPPORTED;
}

/* Spins, so that no other task meets a device that is half reset. */
enum status virtio_reset(struct virtio *virtio)
{
    volatile struct common *common = common_of(virtio);
    uint64_t deadline = clock_now() + RESET_TIME_MAX;

    common->status = 0;
    while (common->status != 0) {
        if (clock_now() > deadline) {
            pci_allow_dma(virtio->pci, false);
            return ERR_NO_ANSWER;
        }
    }
    arch_barrier();
    return OK;
}

static uint32_t accept_features(volatile struct common *common, uint32_t word, uint32_t wanted)
{
    common->offered_word = word;
    wanted &= common->offered;
    common->accepted_word = word;
    common->accepted = wanted;
    return wanted;
}

enum status virtio_negotiate(struct virtio *virtio, uint32_t wanted)
{
    volatile struct common *common = common_of(virtio);

    TRY(virtio_reset(virtio));
    pci_allow_dma(virtio->pci, true);
    common->status = STATUS_SEEN;
    common->status = STATUS_SEEN | STATUS_HAS_DRIVER;

    virtio->features = accept_features(common, 0, wanted);
    if (!(accept_features(common, 1, VERSION_1 | ACCESS_PLATFORM | ORDER_PLATFORM) & VERSION_1))
        return ERR_UNSUPPORTED;
    common->status = STATUS_SEEN | STATUS_HAS_DRIVER | STATUS_FEATURES_AGREED;
    return common->status & STATUS_FEATURES_AGREED ? OK : ERR_UNSUPPORTED;
}

static void write_halves(volatile uint32_t halves[2], uint64_t value)
{
    halves[0] = value;
    halves[1] = value >> 32;
}

enum status virtio_add_queue(struct virtio *virtio, uint16_t number, struct virtqueue *queue)
{
    volatile struct common *common = common_of(virtio);
    struct virtqueue_addresses addresses;

    common->queue = number;

    uint16_t offered = common->queue_size;
    uint16_t size = MIN(offered, VIRTQUEUE_SIZE_MAX);
    uint64_t doorbell = (uint64_t)common->queue_doorbell * virtio->doorbell_stride;
    if (size == 0 || (size & (size - 1)) != 0 || doorbell % 2 != 0 ||
        !range_fits(doorbell, 2, virtio->doorbells.length))
        return ERR_UNSUPPORTED;

    TRY(virtqueue_init(queue, size, &addresses));
    queue->number = number;
    queue->doorbell = (volatile uint16_t *)(virtio->doorbells.memory + doorbell);

    common->queue_size = size;
    write_halves(common->descriptors, addresses.descriptors);
    write_halves(common->available, addresses.available);
    write_halves(common->used, addresses.used);
    arch_barrier(); /* the cleared rings, before the device may look at them */
    common->queue_enabled = 1;
    return OK;
}

void virtio_go(struct virtio *virtio)
{
    arch_barrier();
    common_of(virtio)->status =
        STATUS_SEEN | STATUS_HAS_DRIVER | STATUS_FEATURES_AGREED | STATUS_RUNNING;
}

bool virtio_needs_reset(const struct virtio *virtio)
{
    return common_of(virtio)->status & STATUS_NEEDS_RESET;
}

uint64_t virtio_config(const struct virtio *virtio, unsigned offset, unsigned size)
{
    uint64_t value = 0;

    if (!virtio->config.memory || !range_fits(offset, size, virtio->config.length))
        return 0;

    volatile uint8_t *field = virtio->config.memory + offset;
    if (size <= 4)
        return device_read(field, size);

    /* The halves belong together only if the configuration did not change between them. */
    for (int tries = 0; tries < CONFIG_TRIES_MAX; tries++) {
        uint8_t generation = common_of(virtio)->config_generation;

        value = device_read(field, 4);
        value |= (uint64_t)device_read(field + 4, 4) << 32;
        if (common_of(virtio)->config_generation == generation)
            break;
    }
    return value;
}

enum status virtio_attach(struct virtio *virtio, bool (*handler)(void *), void *device)
{
    TRY(irq_attach(pci_irq(virtio->pci), virtio->pci->name, handler, device));
    pci_allow_interrupt(virtio->pci);
    return OK;
}

unsigned virtio_cause(const struct virtio *virtio)
{
    uint8_t cause = *virtio->cause.memory;

    return cause == UINT8_MAX ? 0 : cause; /* all ones: the device is gone */
}
