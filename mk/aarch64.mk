# What mk/image.mk needs to know about AArch64.

TOOLS := aarch64-linux-gnu-
CPU_FLAGS := -mno-outline-atomics
KERNEL_CPU_FLAGS := -mno-omit-leaf-frame-pointer

EFI := .cache/gnu-efi-arm64-3.0.15/usr
EFI_NAME := BOOTAA64.EFI
EFI_CPU_FLAGS :=
EFI_LINK_FLAGS := --defsym=EFI_SUBSYSTEM=10 --no-warn-rwx-segments
EFI_FORMAT := -O binary
