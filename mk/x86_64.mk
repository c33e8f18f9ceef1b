# What mk/image.mk needs to know about x86-64.

TOOLS :=
CPU_FLAGS := -fcf-protection=none
KERNEL_CPU_FLAGS := -mcmodel=kernel -mno-red-zone

EFI := /usr
EFI_NAME := BOOTX64.EFI
EFI_CPU_FLAGS := -mno-red-zone -DGNU_EFI_USE_MS_ABI
EFI_LINK_FLAGS :=
EFI_FORMAT := --target efi-app-x86_64
