# Builds the image of one architecture, ARCH: boot stage, kernel and programs. Called by the
# Makefile, after mk/host.mk has built rextool.

include mk/common.mk
include mk/$(ARCH).mk

OUT     := build/$(ARCH)
IMAGE   := build/rexos-$(ARCH).img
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

.PHONY: image tidy
image: $(IMAGE)

# The kernel -------------------------------------------------------------------------------------

KERNEL_SOURCES := $(call for_arch,$(call sources,kernel drivers linker)) \
	$(wildcard dssm/*.c) $(CATALOG_SOURCES) $(SHARED_SOURCES)
KERNEL_LIBRARIES := $(addprefix $(LIBFDT)/,fdt.c fdt_ro.c fdt_addresses.c) $(MBEDTLS_SOURCES)
KERNEL_FLAGS := $(BARE_FLAGS) $(FREESTANDING) $(KERNEL_CPU_FLAGS) -fno-pie -isystem $(LIBFDT) \
	-isystem $(LWIP)/include -Inet/port $(MBEDTLS_FLAGS)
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

# Libraries for the system's own linker -----------------------------------------------------------

DISCSUB_SOURCES := $(call sources,discsubs)
DISCSUB_OBJECTS := $(call objects,$(OUT)/kernel,$(DISCSUB_SOURCES))

define archive
mkdir -p $(@D)
rm -f $@
$(TOOLS)ar qcsD $@ $(filter %.o,$^)
$(TOOLS)objcopy -D --strip-debug $@
endef

$(OUT)/DISCSUBS: $(DISCSUB_OBJECTS)
	$(archive)

include mk/subsystems.mk

# The boot stage ---------------------------------------------------------------------------------

BOOT_SOURCES := $(call for_arch,$(call sources,boot)) kernel/rex/paging.c $(LU_SOURCES) \
	$(SHARED_SOURCES)
# GNU-EFI's linker scripts know no sections but the plain ones.
BOOT_FLAGS := $(BARE_FLAGS) $(FREESTANDING) $(EFI_CPU_FLAGS) -fpie -fshort-wchar \
	-fno-function-sections -fno-data-sections -include boot/hidden.h \
	-isystem $(EFI)/include/efi -isystem $(EFI)/include/efi/$(ARCH)
EFI_SECTIONS := .text .sdata .data .dynamic .dynsym '.rel*' .reloc

$(OUT)/boot/%.o: %
	$(call compile,$(TARGET_CC) $(BOOT_FLAGS) $(COMPILER_HEADERS) $(WARNINGS) $(NO_LIBRARY_LOOPS))

$(OUT)/boot/%.c.tidy: %.c $(OUT)/boot/%.c.o .clang-tidy
	$(call tidy,--target=$(ARCH)-elf $(BOOT_FLAGS) $(CLANG_HEADERS))

$(OUT)/boot.so: $(call objects,$(OUT)/boot,$(BOOT_SOURCES))
	$(TOOLS)ld -shared -Bsymbolic -nostdlib -z nocombreloc -z noexecstack --no-undefined \
		$(EFI_LINK_FLAGS) -T $(EFI)/lib/elf_$(ARCH)_efi.lds $(EFI)/lib/crt0-efi-$(ARCH).o $^ \
		-L$(EFI)/lib -lgnuefi -o $@

$(OUT)/$(EFI_NAME): $(OUT)/boot.so
	$(TOOLS)objcopy $(addprefix -j ,$(EFI_SECTIONS)) $(EFI_FORMAT) $< $@

# Programs ---------------------------------------------------------------------------------------

# Each file or folder in these places is one program, named after it in upper case.
SHIPPED := $(wildcard user/processors/* user/services/*/)
TESTING := $(wildcard tests/system/programs/*.c)
USER_LIBRARY := $(wildcard user/libc/*.c user/libc/$(ARCH).S user/services/*.c) $(LIB_SOURCES)
USER_LIBRARY += $(CATALOG_SOURCES)
USER_FLAGS := $(BARE_FLAGS) -fno-pie -isystem $(NEWLIB)/include
program_file = $(OUT)/programs/$(shell basename $(1:.c=) | tr a-z A-Z)

$(OUT)/user/%.o: %
	$(call compile,$(TARGET_CC) $(USER_FLAGS) $(COMPILER_HEADERS) $(WARNINGS))

$(OUT)/user/%.c.tidy: %.c $(OUT)/user/%.c.o .clang-tidy
	$(call tidy,--target=$(ARCH)-elf $(USER_FLAGS) $(CLANG_HEADERS))

$(OUT)/librexos.a: $(call objects,$(OUT)/user,$(USER_LIBRARY))
	rm -f $@
	$(TOOLS)ar qcs $@ $^

define program_rule
$(call program_file,$1).elf: $(call objects,$(OUT)/user,$(call sources,$1))
endef
$(foreach program,$(SHIPPED) $(TESTING),$(eval $(call program_rule,$(program))))

$(OUT)/programs/%.elf: $(OUT)/librexos.a
	mkdir -p $(@D)
	$(TARGET_CC) -static -nostdlib -no-pie -u _start $(filter %.o,$^) -L$(NEWLIB)/lib \
		-Wl,--gc-sections,-z,noexecstack,-z,max-page-size=4096,--build-id=none \
		-Wl,--start-group $(OUT)/librexos.a -lm -lc -lgcc -Wl,--end-group -o $@

PROCESSORS    := $(foreach program,$(SHIPPED),$(call program_file,$(program)))
TEST_PROGRAMS := $(foreach program,$(TESTING),$(call program_file,$(program)))

$(PROCESSORS) $(TEST_PROGRAMS): %: %.elf
	$(TOOLS)objcopy --strip-all $< $@

# HELP's one file: each text, followed by a form feed. Every processor must have one.
HELP_NEEDED := $(foreach program,$(wildcard user/processors/*), \
	user/help/$(notdir $(call program_file,$(program))).txt)
HELP_TEXTS := $(sort $(HELP_NEEDED) $(wildcard user/help/*.txt))

user/help/%.txt:
	echo "The processor $* has no help text: write $@" >&2; false

$(OUT)/HELP.TEXT: $(HELP_TEXTS) user/help
	mkdir -p $(@D)
	for text in $(HELP_TEXTS); do cat $$text && printf '\f\n' || exit; done >$@

# The image, and what the tests put on copies of it ----------------------------------------------

SYSTEM := $(OUT)/$(EFI_NAME) $(OUT)/REX $(OUT)/DISCSUBS $(PROCESSORS) $(OUT)/HELP.TEXT \
	$(LIBRARIES) $(CATALOG)

$(IMAGE): $(SYSTEM) tools/make-image tools/REXOS.CFG build/host/rextool
	rm -f $@
	tools/make-image $@ $(SYSTEM)

# The disc of `make run` lasts, and only has its system renewed. QEMU changes its time, so a stamp
# stands in for it.
RUN_DISC := run/rexos-$(ARCH).img

.PHONY: run-disc always
run-disc: $(OUT)/run-disc.stamp
$(OUT)/run-disc.stamp: $(SYSTEM) $(if $(wildcard $(RUN_DISC)),,always)
	mkdir -p run
	tools/make-image $(RUN_DISC) $(SYSTEM)
	touch $@

# Each file in tests/system/kernels/ is linked with the kernel's objects into a kernel of its own.
TEST_KERNELS := $(wildcard tests/system/kernels/*.c)
TEST_KERNEL_FILES := $(TEST_KERNELS:tests/system/kernels/%.c=$(OUT)/kernels/%)

$(TEST_KERNEL_FILES): $(OUT)/kernels/%: $(OUT)/kernel/tests/system/kernels/%.c.o \
		$(OUT)/kernel/tests/system/kernel_hooks.c.o $(KERNEL_OBJECTS) kernel/kernel.ld
	mkdir -p $(@D)
	$(LINK_KERNEL) --strip-debug --wrap=subsystems_start --wrap=subsystems_await_ready

include mk/samples.mk

.PHONY: test-parts
test-parts: $(TEST_PROGRAMS) $(TEST_KERNEL_FILES) $(SAMPLE_FILES) $(TEST_LIBRARIES)

# Each file is linted once: portable code by the host build, and the rest for x86-64, unless it
# belongs to AArch64.
own_files = $(foreach file,$1,$(if $(findstring /$(ARCH)/,$(file)),$(file)))
unchecked = $(if $(filter x86_64,$(ARCH)),$(filter-out $(PORTABLE),$1),$(call own_files,$1))
tidy: $(call tidy_targets,$(OUT)/kernel,$(call unchecked,$(KERNEL_SOURCES) $(TEST_KERNELS) \
		tests/system/kernel_hooks.c)) \
	$(call tidy_targets,$(OUT)/kernel,$(call unchecked,$(DISCSUB_SOURCES) $(SAMPLE_SOURCES))) \
	$(call tidy_targets,$(OUT)/kernel,$(call unchecked,$(sort $(SUBSYSTEM_SOURCES)))) \
	$(call tidy_targets,$(OUT)/boot,$(call unchecked,$(filter boot/%,$(BOOT_SOURCES)))) \
	$(call tidy_targets,$(OUT)/user,$(call unchecked,$(call sources,user $(TESTING))))

-include $(shell find $(OUT) -name '*.d' 2>/dev/null)
