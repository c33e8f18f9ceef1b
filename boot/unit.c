/* Finds the system unit by its block zero, and reads the kernel from it.
 *
 * Partitions on the disc that the boot stage came from are tried first, then all others. A unit
 * that cannot be read, or whose kernel is missing or corrupt, is reported and passed over. */
#include <stdlib.h>
#include <string.h>

#include "boot/boot.h"
#include "kernel/iocs/lu/lu.h"

#define KERNEL_MAX    (64 * MIB)
#define BOUNCE_BLOCKS 64

struct firmware_disc {
    struct disc disc;
    EFI_BLOCK_IO *io;
};

/* Block I/O may demand aligned buffers, and portable code knows nothing of that. */
static void *bounce;

static enum status read_blocks(struct disc *disc, uint64_t block, size_t count, void *data)
{
    EFI_BLOCK_IO *io = OWNER_OF(disc, struct firmware_disc, disc)->io;
    uint64_t sectors_per_block = BLOCK_SIZE / io->Media->BlockSize;

    for (size_t done = 0; done < count; done += BOUNCE_BLOCKS) {
        size_t length = MIN(count - done, BOUNCE_BLOCKS) * BLOCK_SIZE;

        if (io->ReadBlocks(io, io->Media->MediaId, (block + done) * sectors_per_block, length,
                           bounce) != EFI_SUCCESS)
            return ERR_IO;
        memcpy((char *)data + done * BLOCK_SIZE, bounce, length);
    }
    return OK;
}

/* Units are mounted read-only, so nothing asks for the other operations. */
static const struct disc_ops firmware_disc_ops = {.read = read_blocks};

static bool open_partition(EFI_HANDLE handle, struct firmware_disc *partition)
{
    EFI_BLOCK_IO *io = protocol_of(handle, (EFI_GUID)BLOCK_IO_PROTOCOL);

    if (!io || !io->Media->MediaPresent || !io->Media->BlockSize ||
        BLOCK_SIZE % io->Media->BlockSize)
        return false;
    partition->io = io;
    partition->disc.ops = &firmware_disc_ops;
    partition->disc.blocks = (io->Media->LastBlock + 1) / (BLOCK_SIZE / io->Media->BlockSize);
    return true;
}

/* The length of a device path without its last node: for a partition, that of its disc. */
static size_t parent_length(EFI_DEVICE_PATH *path)
{
    size_t length = 0;

    for (EFI_DEVICE_PATH *node = path; !IsDevicePathEnd(node); node = NextDevicePathNode(node))
        length = (char *)node - (char *)path;
    return length;
}

static bool on_same_disc(EFI_HANDLE first, EFI_HANDLE second)
{
    EFI_DEVICE_PATH *a = protocol_of(first, (EFI_GUID)DEVICE_PATH_PROTOCOL);
    EFI_DEVICE_PATH *b = protocol_of(second, (EFI_GUID)DEVICE_PATH_PROTOCOL);

    return a && b && parent_length(a) == parent_length(b) && memcmp(a, b, parent_length(a)) == 0;
}

static const char *read_kernel(struct disc *disc, struct elf *kernel)
{
    struct lu *unit;
    void *file;
    size_t length;
    enum status status = lu_mount(disc, true, &unit);

    if (status != OK)
        return status_text(status);
    status = lu_load_kernel(unit, KERNEL_MAX, &file, &length);
    lu_unmount(unit);
    if (status == ERR_NO_FILE)
        return "the kernel, REX, is missing";
    if (status == ERR_DAMAGED)
        return "the kernel, REX, is corrupt: its checksum is wrong";
    if (status != OK)
        return status_text(status);

    const char *flaw =
        elf_open(kernel, file, length, ARCH_ELF_MACHINE, KERNEL_BASE, KERNEL_BASE + KERNEL_MAX);

    if (flaw) {
        report("REX: %s", flaw);
        free(file);
    }
    return flaw ? "the file REX is no kernel for this machine" : NULL;
}

static bool try_partition(EFI_HANDLE handle, size_t number, struct handover *handover,
                          struct elf *kernel)
{
    struct firmware_disc partition;
    struct lu_label label;

    if (!open_partition(handle, &partition))
        return false;

    enum status status = lu_probe(&partition.disc, &label);

    if (status == ERR_NO_UNIT || (status == OK && !label.system))
        return false;

    const char *flaw = status == OK ? read_kernel(&partition.disc, kernel) : status_text(status);

    if (flaw) {
        report("UNIT %zu SKIPPED: %s", number, flaw);
        return false;
    }
    handover->unit_id = label.unit_id;
    handover->kernel_file = (uint64_t)kernel->file;
    handover->kernel_length = kernel->length;
    return true;
}

void load_kernel_file(EFI_HANDLE boot_partition, struct handover *handover, struct elf *kernel)
{
    EFI_GUID block_io = BLOCK_IO_PROTOCOL;
    EFI_HANDLE *handles = NULL;
    UINTN count = 0;

    bounce = take_pages(BOUNCE_BLOCKS * BLOCK_SIZE);
    services->LocateHandleBuffer(ByProtocol, &block_io, NULL, &count, &handles);
    for (int own_disc = 1; own_disc >= 0; own_disc--) {
        for (size_t i = 0; i < count; i++) {
            if (on_same_disc(handles[i], boot_partition) != own_disc ||
                !try_partition(handles[i], i, handover, kernel))
                continue;
            if (own_disc)
                report("INIT");
            else
                report("LOADED FROM UNIT %zu", i);
            services->FreePages((uint64_t)bounce, BOUNCE_BLOCKS);
            return;
        }
    }
    give_up("no system unit with a good kernel");
}
