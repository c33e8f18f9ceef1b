/* drivers/disc/virtio_disc.c and its rings, against devices that QEMU does not play: those with
 * tight limits, those that hang and those that lie. The device runs whenever the driver waits. */
#include "drivers/bus/virtqueue.c"    /* NOLINT(bugprone-suspicious-include) */
#include "drivers/disc/virtio_disc.c" /* NOLINT(bugprone-suspicious-include) */
#include "tests/unit/support/check.h"

#define BLOCKS 32

static struct {
    uint32_t segments_max;
    uint32_t size_max;
    enum {
        BEHAVES,
        HANGS,
        LIES,
        FAILS
    } mood; /* a reset brings it to its senses */
    struct virtqueue *queue;
    uint16_t seen;
    unsigned requests;
    unsigned flushes;
    unsigned resets;
    uint8_t medium[BLOCKS * BLOCK_SIZE];
} device;

static struct disc *offered;
static uint64_t now_simulated;

/* As on a task's stack, neighbouring pages of this are not neighbours for the device. */
static _Alignas(2 * PAGE_SIZE) uint8_t scattered[10 * PAGE_SIZE];

uint64_t physical_address(const void *memory)
{
    uint64_t address = (uint64_t)memory;

    return address - (uint64_t)scattered < sizeof scattered ? address ^ PAGE_SIZE : address;
}

static uint8_t *at_physical(uint64_t physical)
{
    return (uint8_t *)physical_address((void *)physical);
}

static void serve(uint16_t head)
{
    volatile struct descriptor *table = device.queue->rings->descriptors;
    volatile struct descriptor *piece = &table[table[head].next];
    const struct request *request = (const void *)at_physical(table[head].physical);
    size_t offset = request->header.sector * SECTOR;
    bool reading = request->header.command == READ;

    for (unsigned count = 1; piece->flags & DESCRIPTOR_HAS_NEXT; piece = &table[piece->next]) {
        CHECK(count++ <= device.segments_max && piece->length <= device.size_max);
        CHECK(range_fits(offset, piece->length, sizeof device.medium));
        CHECK_EQUAL(!!(piece->flags & DESCRIPTOR_DEVICE_WRITES), reading);
        for (size_t i = 0; i < piece->length; i++, offset++) {
            if (reading)
                *at_physical(piece->physical + i) = device.medium[offset];
            else
                device.medium[offset] = *at_physical(piece->physical + i);
        }
    }
    CHECK_EQUAL(offset % BLOCK_SIZE, 0);
    *at_physical(piece->physical) = device.mood == FAILS;
    device.requests++;
    device.flushes += request->header.command == FLUSH;
}

bool event_wait(struct event *event, uint64_t deadline)
{
    struct virtqueue_rings *rings = device.queue->rings;

    (void)event;
    if (device.mood == HANGS || device.seen == rings->available.index) {
        now_simulated = deadline;
        return false;
    }

    size_t place = device.seen++ % device.queue->size;
    uint16_t head = rings->available.heads[place];
    serve(head);
    rings->used.chains[place].head = device.mood == LIES ? head + 1 : head;
    rings->used.index = device.seen;
    return true;
}

enum status virtio_negotiate(struct virtio *virtio, uint32_t wanted)
{
    virtio->features = wanted & (HAS_SIZE_MAX | HAS_SEGMENTS_MAX | HAS_FLUSH);
    device.mood = BEHAVES;
    device.seen = 0;
    device.resets++;
    return OK;
}

enum status virtio_add_queue(struct virtio *virtio, uint16_t number, struct virtqueue *queue)
{
    static uint16_t doorbell;
    struct virtqueue_addresses addresses;

    (void)virtio;
    CHECK_EQUAL(number, 0);
    device.queue = queue;
    queue->doorbell = &doorbell;
    return virtqueue_init(queue, 32, &addresses);
}

uint64_t virtio_config(const struct virtio *virtio, unsigned offset, unsigned size)
{
    (void)virtio;
    (void)size;
    if (offset == CONFIG_CAPACITY)
        return sizeof device.medium / SECTOR;
    return offset == CONFIG_SIZE_MAX ? device.size_max : device.segments_max;
}

enum status virtio_open(struct virtio *virtio, struct pci_device *pci)
{
    virtio->pci = pci;
    return OK;
}

void drive_add(struct disc *drive)
{
    offered = drive;
}

void *pages_take(size_t count)
{
    static _Alignas(PAGE_SIZE) uint8_t pages[2 * PAGE_SIZE];

    CHECK(count * PAGE_SIZE <= sizeof pages);
    return pages;
}

uint64_t clock_now(void)
{
    return now_simulated;
}

/* The rest of what the driver calls has nothing to do here. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

enum status virtio_attach(struct virtio *virtio, bool (*handler)(void *), void *argument)
{
    return OK;
}

bool virtio_is(const struct pci_device *pci, enum virtio_kind kind)
{
    return true;
}

unsigned virtio_cause(const struct virtio *virtio)
{
    return 0;
}

void virtio_go(struct virtio *virtio)
{
}

void event_raise(struct event *event)
{
}

void arch_barrier(void)
{
}

static void plug_in(uint32_t segments_max, uint32_t size_max)
{
    static struct pci_device pci = {.name = "0:00:01.0"};

    free(offered);
    memset(&device, 0, sizeof device);
    device.segments_max = segments_max;
    device.size_max = size_max;
    CHECK_OK(virtio_disc.start(&pci));
}

/* Writes eight blocks and reads them back; returns the number of requests that each took. */
static unsigned round_trip(uint8_t *buffer)
{
    static uint8_t expected[8 * BLOCK_SIZE];
    unsigned before = device.requests;

    fill_random(expected, sizeof expected, before + 1);
    memcpy(buffer, expected, sizeof expected);
    CHECK_OK(disc_write(offered, 3, 8, buffer));
    CHECK(memcmp(device.medium + 3 * BLOCK_SIZE, expected, sizeof expected) == 0);
    memset(buffer, 0, sizeof expected);
    CHECK_OK(disc_read(offered, 3, 8, buffer));
    CHECK(memcmp(buffer, expected, sizeof expected) == 0);
    return (device.requests - before) / 2;
}

TEST(transfers_keep_to_the_limits_of_the_device)
{
    static uint8_t contiguous[8 * BLOCK_SIZE + 1];

    plug_in(1, MIB);
    CHECK_EQUAL(round_trip(contiguous + 1), 1);
    CHECK_EQUAL(round_trip(scattered + 7), 8);
    plug_in(9, MIB);
    CHECK_EQUAL(round_trip(scattered + 7), 1);
    plug_in(3, MIB);
    CHECK_EQUAL(round_trip(scattered + 7), 4);
    plug_in(5, 1000);
    CHECK_EQUAL(round_trip(contiguous), 8);
    CHECK_EQUAL(round_trip(scattered + 7), 8);
}

TEST(the_rings_wrap)
{
    plug_in(8, MIB);
    for (unsigned i = 0; i < UINT16_MAX + 9; i++)
        CHECK_OK(disc_flush(offered));
    CHECK_EQUAL(device.flushes, UINT16_MAX + 9);
    CHECK_EQUAL(device.queue->room, device.queue->size);
}

TEST(a_device_that_hangs_or_lies_is_reset)
{
    plug_in(16, MIB);
    device.mood = FAILS;
    CHECK_EQUAL(disc_flush(offered), ERR_IO);
    CHECK_EQUAL(device.resets, 1);

    device.mood = HANGS;
    CHECK_EQUAL(disc_read(offered, 0, 1, scattered), ERR_NO_ANSWER);
    CHECK_EQUAL(device.resets, 2);
    CHECK(was_reported("was reset"));
    CHECK_EQUAL(round_trip(scattered), 1);

    device.mood = LIES;
    CHECK_EQUAL(disc_read(offered, 0, 1, scattered), ERR_IO);
    CHECK_EQUAL(device.resets, 3);
    CHECK_EQUAL(round_trip(scattered), 1);
}
