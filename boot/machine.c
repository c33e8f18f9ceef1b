/* Gathers what the kernel cannot ask the firmware for later: REXOS.CFG, the hardware's
 * description, the screen, the time and some entropy. Whatever is missing stays 0. */
#include <string.h>

#include "boot/boot.h"
#include "lib/config.h"

#define DEVICE_TREE_MAGIC 0xd00dfeed
#define DEVICE_TREE_MAX   (2 * MIB)

void read_config(EFI_HANDLE boot_partition, struct handover *handover)
{
    EFI_FILE_IO_INTERFACE *volume =
        protocol_of(boot_partition, (EFI_GUID)SIMPLE_FILE_SYSTEM_PROTOCOL);
    EFI_FILE *root;
    EFI_FILE *file;

    if (!volume || volume->OpenVolume(volume, &root) != EFI_SUCCESS)
        return;
    if (root->Open(root, &file, L"REXOS.CFG", EFI_FILE_MODE_READ, 0) == EFI_SUCCESS) {
        /* One byte too many, so that the parser can tell that a file is too long. */
        UINTN length = CONFIG_TEXT_MAX + 1;
        void *text = take_pages(length);

        if (file->Read(file, &length, text) == EFI_SUCCESS) {
            handover->config = (uint64_t)text;
            handover->config_length = length;
        } else {
            report("REXOS.CFG cannot be read; the last settings stand");
        }
        file->Close(file);
    }
    root->Close(root);
}

static void *configuration_table(EFI_GUID id)
{
    for (size_t i = 0; i < firmware->NumberOfTableEntries; i++) {
        if (memcmp(&firmware->ConfigurationTable[i].VendorGuid, &id, sizeof id) == 0)
            return firmware->ConfigurationTable[i].VendorTable;
    }
    return NULL;
}

/* Copied, because firmware may leave the tree in memory that the kernel takes over. */
static void *copy_device_tree(void)
{
    const uint32_t *tree = configuration_table((EFI_GUID)EFI_DTB_TABLE_GUID);

    if (!tree || __builtin_bswap32(tree[0]) != DEVICE_TREE_MAGIC)
        return NULL;

    size_t length = __builtin_bswap32(tree[1]);

    return length <= DEVICE_TREE_MAX ? memcpy(take_pages(length), tree, length) : NULL;
}

static struct frame_buffer find_screen(void)
{
    EFI_GRAPHICS_OUTPUT_PROTOCOL *output =
        protocol_of(NULL, (EFI_GUID)EFI_GRAPHICS_OUTPUT_PROTOCOL_GUID);

    if (!output || !output->Mode || !output->Mode->Info)
        return (struct frame_buffer){0};

    EFI_GRAPHICS_OUTPUT_MODE_INFORMATION *mode = output->Mode->Info;
    EFI_PIXEL_BITMASK masks = mode->PixelInformation;

    if (mode->PixelFormat == PixelRedGreenBlueReserved8BitPerColor)
        masks = (EFI_PIXEL_BITMASK){0xff, 0xff00, 0xff0000, 0xff000000};
    else if (mode->PixelFormat == PixelBlueGreenRedReserved8BitPerColor)
        masks = (EFI_PIXEL_BITMASK){0xff0000, 0xff00, 0xff, 0xff000000};
    else if (mode->PixelFormat != PixelBitMask)
        return (struct frame_buffer){0};
    if (!((masks.RedMask | masks.GreenMask | masks.BlueMask | masks.ReservedMask) >> 24))
        return (struct frame_buffer){0}; /* pixels of fewer than 32 bits */
    return (struct frame_buffer){
        .address = output->Mode->FrameBufferBase,
        .width = mode->HorizontalResolution,
        .height = mode->VerticalResolution,
        .pixels_per_line = mode->PixelsPerScanLine,
        .red_mask = masks.RedMask,
        .green_mask = masks.GreenMask,
        .blue_mask = masks.BlueMask,
    };
}

void describe_machine(struct handover *handover)
{
    EFI_RNG_PROTOCOL *random = protocol_of(NULL, (EFI_GUID)EFI_RNG_PROTOCOL_GUID);

    handover->acpi = (uint64_t)configuration_table((EFI_GUID)ACPI_20_TABLE_GUID);
    if (!handover->acpi)
        handover->acpi = (uint64_t)configuration_table((EFI_GUID)ACPI_TABLE_GUID);
    handover->device_tree = (uint64_t)copy_device_tree();
    if (!handover->acpi && !handover->device_tree)
        give_up("the firmware offers neither ACPI nor a device tree");
    handover->screen = find_screen();
    handover->ticks_per_second = cpu_tick_rate();
    handover->time_of_day = time_of_day();
    if (random)
        random->GetRNG(random, NULL, sizeof handover->entropy, handover->entropy);
}
