/* The boot stage, from the firmware's call to the kernel's entry. It writes to no disc. */
#include "boot/boot.h"

EFI_SYSTEM_TABLE *firmware;
EFI_BOOT_SERVICES *services;

EFI_STATUS efi_main(EFI_HANDLE image, EFI_SYSTEM_TABLE *table);

EFI_STATUS efi_main(EFI_HANDLE image, EFI_SYSTEM_TABLE *table)
{
    firmware = table;
    services = table->BootServices;
    cpu_prepare();

    uint64_t start_ticks = arch_ticks();

    /* The firmware's watchdog would take a message off the screen after five minutes. */
    services->SetWatchdogTimer(0, 0, 0, NULL);
    report("REXOS for " ARCH_NAME);

    EFI_LOADED_IMAGE *loaded = protocol_of(image, (EFI_GUID)LOADED_IMAGE_PROTOCOL);
    struct handover *handover = take_pages(sizeof *handover);
    struct elf kernel;

    if (!loaded)
        give_up("the firmware does not say which disc this is");
    handover->version = HANDOVER_VERSION;
    handover->start_ticks = start_ticks;
    load_kernel_file(loaded->DeviceHandle, handover, &kernel);
    read_config(loaded->DeviceHandle, handover);
    describe_machine(handover);
    build_page_tables(&kernel, handover);
    leave_firmware(image, handover);
    enter_kernel((char *)handover + DIRECT_MAP, handover->page_table, kernel.entry);
}
