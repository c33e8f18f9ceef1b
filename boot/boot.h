/* What the files of the boot stage share. It does the work of NIROS's Urlader, BZUP and system
 * loader. UEFI maps memory one to one, so here a pointer is a physical address. */
#pragma once

#include <efi.h>

#include "kernel/arch/arch.h"
#include "lib/elf.h"
#include "lib/env.h"

extern EFI_SYSTEM_TABLE *firmware;
extern EFI_BOOT_SERVICES *services;

/* env.c */
_Noreturn void give_up(const char *format, ...) PRINTF_LIKE(1);
void *take_pages(size_t length);
void *protocol_of(EFI_HANDLE handle, EFI_GUID id);

/* unit.c: reads the kernel's file from the first system unit that has a good one. */
void load_kernel_file(EFI_HANDLE boot_partition, struct handover *handover, struct elf *kernel);

/* machine.c */
void read_config(EFI_HANDLE boot_partition, struct handover *handover);
void describe_machine(struct handover *handover);

/* memory.c */
void build_page_tables(const struct elf *kernel, struct handover *handover);
void leave_firmware(EFI_HANDLE image, struct handover *handover);

/* arch/ */
void cpu_prepare(void);
uint64_t cpu_tick_rate(void);
void cpu_code_written(const void *code, size_t length);

/* Switches to the kernel's page tables, which map this function where it lies, and jumps. */
_Noreturn void enter_kernel(const void *handover, uint64_t page_table, uint64_t entry);
#define ENTER_KERNEL_SIZE 512UL /* at most */
