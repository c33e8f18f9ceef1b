# Builds the image of one architecture, ARCH: boot stage, kernel and programs. Called by the
# Makefile, after mk/host.mk has built rextool.

include mk/common.mk
include mk/$(ARCH).mk

OUT     ?= build/$(ARCH)
IMAGE   ?= build/rexos-$(ARCH).img
NEWLIB  := .cache/newlib-3.3.0-$(ARCH)
TARGET_CC := $(TOOLS)gcc

BARE_FLAGS := $(COMMON_FLAGS) $(CPU_FLAGS) -nostdinc -fno-stack-protector -fno-omit-frame-pointer \
	-fno-asynchronous-unwind-tables -fno-unwind-tables -U__linux__ -U__linux -Ulinux -U__unix__
COMPILER_HEADERS := -isystem $(shell $(TARGET_CC) -print-file-name=include)
FREESTANDING := -ffreestanding -mgeneral-regs-only -Ilib/freestanding -Ikernel/arch/$(ARCH)
SHARED_SOURCES := $(LIB_SOURCES) $(wildcard lib/freestanding/*.c)

# $(call for_arch,SOURCE...) drops the files of other architectures.
for_arch = $(foreach file,$1,$(if $(filter $(file),$(wildcard */arch/*/*)), \
	$(if $(findstring /$(ARCH)/,$(file)),$(file)),$(file)))

# The kernel -------------------------------------------------------------------------------------

KERNEL_SOURCES := $(call for_arch,$(call sources,kernel drivers spool net)) $(SHARED_SOURCES)
KERNEL_LIBRARIES := $(addprefix $(LIBFDT)/,fdt.c fdt_ro.c fdt_addresses.c) \
	$(wildcard $(LWIP)/core/*.c $(LWIP)/core/ipv4/*.c) $(LWIP)/netif/ethernet.c \
	$(addprefix $(MBEDTLS)/library/,md.c pkcs5.c platform_util.c sha256.c constant_time.c)
KERNEL_FLAGS := $(BARE_FLAGS) $(FREESTANDING) $(KERNEL_CPU_FLAGS) -fno-pie -isystem $(LIBFDT) \
	-isystem $(LWIP)/include -Inet/port -isystem $(MBEDTLS)/include \
	-DMBEDTLS_CONFIG_FILE='"kernel/iocs/mbedtls_config.h"'
KERNEL_OBJECTS := $(call objects,$(OUT)/kernel,$(KERNEL_SOURCES) $(KERNEL_LIBRARIES))
# Keeps the compiler from turning the loops of memcpy() and memset() into calls to themselves.
NO_LIBRARY_LOOPS := -fno-tree-loop-distribute-patterns

$(OUT)/kernel/.cache/%.o: .cache/%
	$(call compile,$(TARGET_CC) $(KERNEL_FLAGS) $(COMPILER_HEADERS) -Wall -Wextra -Werror)

$(OUT)/kernel/%.o: %
	$(call compile,$(TARGET_CC) $(KERNEL_FLAGS) $(COMPILER_HEADERS) $(WARNINGS) $(NO_LIBRARY_LOOPS))

$(OUT)/kernel/%.c.tidy: %.c $(OUT)/kernel/%.c.o .clang-tidy
	$(call tidy,--target=$(ARCH)-elf $(KERNEL_FLAGS) $(CLANG_HEADERS))

CLANG_HEADERS = -isystem $(lastword $(wildcard /usr/lib/llvm-14/lib/clang/*/include))

LINK_KERNEL = $(TOOLS)ld -T kernel/kernel.ld --gc-sections -z max-page-size=4096 -z noexecstack \
	$(filter %.o,$^) -o $@

$(OUT)/rex.elf: $(KERNEL_OBJECTS) kernel/kernel.ld
	$(LINK_KERNEL)

# The symbols stay, for backtraces.
$(OUT)/REX: $(OUT)/rex.elf
	$(TOOLS)objcopy --strip-debug $< $@

-include $(shell find $(OUT) -name '*.d' 2>/dev/null)
