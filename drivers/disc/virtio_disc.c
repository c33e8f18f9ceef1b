/* The virtio block device.
 *
 * Each task waits for its own request, and many may be under way. The device works straight on the
 * caller's memory, so a call never returns while the device still has its request: one that takes
 * too long resets the device, and all requests then under way fail. */
#include <stdlib.h>
#include <string.h>

#include "drivers/bus/virtio.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/task.h"

#define SECTOR           512 /* the unit of addresses, whatever the drive's sectors are */
#define SEGMENTS_MAX     64
#define FRAME_PIECES     2 /* a request's header and its result */
#define REQUEST_MAX      (4 * MIB)
#define REQUEST_TIME_MAX (30 * SECOND)
#define LOOK_PERIOD      (100 * MILLISECOND) /* while waiting, in case the interrupt is misrouted */

enum {
    HAS_SIZE_MAX = 1 << 1,
    HAS_SEGMENTS_MAX = 1 << 2,
    IS_READ_ONLY = 1 << 5,
    HAS_SECTOR_SIZE = 1 << 6,
    HAS_FLUSH = 1 << 9,
    FEATURES = HAS_SIZE_MAX | HAS_SEGMENTS_MAX | IS_READ_ONLY | HAS_SECTOR_SIZE | HAS_FLUSH,
};

enum {
    CONFIG_CAPACITY = 0,
    CONFIG_SIZE_MAX = 8,
    CONFIG_SEGMENTS_MAX = 12,
    CONFIG_SECTOR = 20
};
enum command {
    READ = 0,
    WRITE = 1,
    FLUSH = 4
};
enum {
    RESULT_OK = 0,
    RESULT_NONE = 0xff
};

struct virtio_disc {
    struct disc disc;
    struct virtio virtio;
    struct virtqueue queue;
    struct event progress;
    size_t segments_max;
    size_t segment_size_max;
    uint64_t resets;
    bool running;
};

/* On its task's stack, and aligned so that the header does not cross a page. */
struct request {
    _Alignas(16) struct {
        uint32_t command;
        uint32_t reserved;
        uint64_t sector;
    } header;
    volatile uint8_t result;
    bool done;
    size_t count; /* of data segments, which start at pieces[1] */
    struct virtio_piece pieces[SEGMENTS_MAX + FRAME_PIECES];
};

static struct virtio_disc *drive_of(struct disc *disc)
{
    return OWNER_OF(disc, struct virtio_disc, disc);
}

/* A limit from the configuration, where the device states one. */
static size_t limit(const struct virtio *virtio, uint32_t feature, unsigned offset, size_t most)
{
    size_t stated = virtio->features & feature ? virtio_config(virtio, offset, 4) : 0;

    return stated ? MIN(stated, most) : most;
}

static enum status set_up(struct virtio_disc *drive)
{
    struct virtio *virtio = &drive->virtio;

    drive->running = false;
    TRY(virtio_negotiate(virtio, FEATURES));
    TRY(virtio_add_queue(virtio, 0, &drive->queue));
    if (drive->queue.size <= FRAME_PIECES)
        return ERR_UNSUPPORTED;

    size_t fitting = MIN(SEGMENTS_MAX, drive->queue.size - FRAME_PIECES);
    drive->segments_max = limit(virtio, HAS_SEGMENTS_MAX, CONFIG_SEGMENTS_MAX, fitting);
    drive->segment_size_max = limit(virtio, HAS_SIZE_MAX, CONFIG_SIZE_MAX, REQUEST_MAX);
    if (drive->segments_max * drive->segment_size_max < BLOCK_SIZE)
        return ERR_UNSUPPORTED;

    virtio_go(virtio);
    drive->running = true;
    return OK;
}

static void recover(struct virtio_disc *drive)
{
    enum status status = set_up(drive);

    drive->resets++;
    event_raise(&drive->progress);
    if (status == OK)
        report("disc %s failed and was reset", drive->virtio.pci->name);
    else
        report("disc %s failed and cannot be reset: %s", drive->virtio.pci->name,
               status_text(status));
}

/* Whichever task is awake collects for all, and wakes the others. */
static void collect(struct virtio_disc *drive)
{
    struct request *request;
    uint32_t written;

    while (drive->running && (request = virtqueue_take(&drive->queue, &written))) {
        request->done = true;
        event_raise(&drive->progress);
    }
}

/* Waits for news from the device. Fails if it has been reset since `resets`, or has to be now. */
static enum status await(struct virtio_disc *drive, uint64_t resets, uint64_t deadline)
{
    uint64_t now = clock_now();
    bool late = now >= deadline;

    if (drive->resets == resets && (late || drive->queue.broken))
        recover(drive);
    if (drive->resets != resets)
        return late ? ERR_NO_ANSWER : ERR_IO;
    event_wait(&drive->progress, now + LOOK_PERIOD);
    collect(drive);
    return OK;
}

static enum status perform(struct virtio_disc *drive, struct request *request)
{
    size_t count = request->count + FRAME_PIECES;
    uint64_t resets = drive->resets;

    request->result = RESULT_NONE;
    request->done = false;
    request->pieces[0] = (struct virtio_piece){
        .physical = physical_address(&request->header),
        .length = sizeof request->header,
    };
    request->pieces[count - 1] = (struct virtio_piece){
        .physical = physical_address((const void *)&request->result),
        .length = sizeof request->result,
        .device_writes = true,
    };

    if (!drive->running)
        TRY(set_up(drive));

    uint64_t deadline = clock_now() + REQUEST_TIME_MAX;
    while (drive->resets != resets || drive->queue.room < count)
        TRY(await(drive, resets, deadline));
    virtqueue_add(&drive->queue, request->pieces, count, request);
    virtqueue_kick(&drive->queue);

    deadline = clock_now() + REQUEST_TIME_MAX;
    while (!request->done)
        TRY(await(drive, resets, deadline));
    return request->result == RESULT_OK ? OK : ERR_IO;
}

/* Describes as many whole blocks of the buffer as one request can carry; returns their length. */
static size_t gather(const struct virtio_disc *drive, struct request *request, const uint8_t *data,
                     size_t length)
{
    struct virtio_piece *segments = &request->pieces[1];
    size_t count = 0;
    size_t done = 0;

    while (done < length) {
        uint64_t physical = physical_address(data + done);
        struct virtio_piece *last = &segments[count - 1];

        if (count == 0 || last->physical + last->length != physical ||
            last->length == drive->segment_size_max) {
            if (count == drive->segments_max)
                break;
            last = &segments[count++];
            *last = (struct virtio_piece){physical, 0, request->header.command == READ};
        }

        size_t in_page = MIN(length - done, PAGE_SIZE - physical % PAGE_SIZE);
        size_t step = MIN(in_page, drive->segment_size_max - last->length);
        last->length += step;
        done += step;
    }

    for (size_t excess = done % BLOCK_SIZE; excess > 0 && count > 0;) {
        size_t cut = MIN(excess, segments[count - 1].length);

        segments[count - 1].length -= cut;
        excess -= cut;
        if (segments[count - 1].length == 0)
            count--;
    }
    request->count = count;
    return round_down(done, BLOCK_SIZE);
}

/* For a block in more pieces than the device takes: it goes through one piece of the heap. */
static enum status perform_copied(struct virtio_disc *drive, struct request *request, uint8_t *data)
{
    uint8_t *copy = malloc(BLOCK_SIZE);
    if (!copy)
        return ERR_NO_MEMORY;

    memcpy(copy, data, BLOCK_SIZE);
    gather(drive, request, copy, BLOCK_SIZE);

    enum status status = perform(drive, request);
    if (request->header.command == READ)
        memcpy(data, copy, BLOCK_SIZE);
    free(copy);
    return status;
}

static enum status transfer(struct disc *disc, enum command command, uint64_t block, size_t count,
                            uint8_t *data)
{
    struct virtio_disc *drive = drive_of(disc);
    struct request request;

    for (size_t done = 0; done < count * BLOCK_SIZE;) {
        request.header.command = command;
        request.header.reserved = 0;
        request.header.sector = block * (BLOCK_SIZE / SECTOR) + done / SECTOR;

        size_t most = MIN(count * BLOCK_SIZE - done, REQUEST_MAX);
        size_t length = gather(drive, &request, data + done, most);
        TRY(length ? perform(drive, &request) : perform_copied(drive, &request, data + done));
        done += length ? length : BLOCK_SIZE;
    }
    return OK;
}

static enum status drive_read(struct disc *disc, uint64_t block, size_t count, void *data)
{
    return transfer(disc, READ, block, count, data);
}

static enum status drive_write(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    if (drive_of(disc)->virtio.features & IS_READ_ONLY)
        return ERR_READ_ONLY;
    return transfer(disc, WRITE, block, count, (uint8_t *)data);
}

static enum status drive_flush(struct disc *disc)
{
    struct virtio_disc *drive = drive_of(disc);
    struct request request = {.header.command = FLUSH};

    /* A device that offers no flush writes through. */
    if (drive->running && !(drive->virtio.features & HAS_FLUSH))
        return OK;
    return perform(drive, &request);
}

static const struct disc_ops drive_ops = {
    .read = drive_read,
    .write = drive_write,
    .flush = drive_flush,
};

static bool drive_interrupt(void *device)
{
    struct virtio_disc *drive = device;

    if (!virtio_cause(&drive->virtio))
        return false;
    event_raise(&drive->progress);
    return true;
}

static enum status start(struct virtio_disc *drive, struct pci_device *device)
{
    struct virtio *virtio = &drive->virtio;

    TRY(virtio_open(virtio, device));
    TRY(set_up(drive));

    size_t sector_size =
        virtio->features & HAS_SECTOR_SIZE ? virtio_config(virtio, CONFIG_SECTOR, 4) : SECTOR;
    if (sector_size < SECTOR || BLOCK_SIZE % sector_size != 0)
        return ERR_UNSUPPORTED;
    TRY(virtio_attach(virtio, drive_interrupt, drive));

    drive->disc.ops = &drive_ops;
    drive->disc.blocks = virtio_config(virtio, CONFIG_CAPACITY, 8) / (BLOCK_SIZE / SECTOR);
    report("disc %s is virtio, %lu MiB", device->name, drive->disc.blocks / (MIB / BLOCK_SIZE));
    drive_add(&drive->disc);
    return OK;
}

static enum status drive_start(struct pci_device *device)
{
    struct virtio_disc *drive = calloc(1, sizeof *drive);
    if (!drive)
        return ERR_NO_MEMORY;

    enum status status = start(drive, device);
    if (status != OK)
        free(drive);
    return status;
}

static bool drive_matches(const struct pci_device *device)
{
    return virtio_is(device, VIRTIO_BLOCK);
}

PCI_DRIVER(virtio_disc) = {.matches = drive_matches, .start = drive_start};
