# The libraries that the tests of the linker and of DISCSUBs load. Part of mk/image.mk.

SAMPLE_SOURCES := $(wildcard tests/samples/*.c)
SAMPLES := $(OUT)/samples
SAMPLE_FILES := $(addprefix $(SAMPLES)/,SAMPLES DISCSUBS KERNEL LARGE PROGRAM POOL POOLUSER POOLHUGE)
sample_objects = $(call objects,$(OUT)/kernel,$(1:%=tests/samples/%.c))

$(SAMPLES)/SAMPLES: $(call sample_objects,root helper_with_a_long_name client movable roomy clash)
$(SAMPLES)/DISCSUBS: $(DISCSUB_OBJECTS) $(call sample_objects,nesting)
$(SAMPLES)/KERNEL: $(KERNEL_OBJECTS)
$(SAMPLES)/LARGE: $(SAMPLES)/network.o
$(SAMPLES)/POOL: $(OUT)/user/tests/samples/pool.c.o
$(SAMPLES)/POOLUSER: $(OUT)/user/tests/samples/pool_user.c.o
$(SAMPLES)/POOLHUGE: $(OUT)/user/tests/samples/pool_huge.c.o
$(filter-out %/PROGRAM,$(SAMPLE_FILES)):
	$(archive)

$(call sample_objects,movable): KERNEL_FLAGS += -fPIC -mcmodel=small

# As much code as a subsystem has.
$(SAMPLES)/network.o: $(OUT)/subsystems/SYSLNK.NET.010
	mkdir -p $(@D)
	cp $< $@

# A program with the whole C library beside it, for AUTOLINK to choose from.
$(SAMPLES)/PROGRAM: $(OUT)/user/tests/system/programs/discsub.c.o $(OUT)/librexos.a
	mkdir -p $(@D)
	printf '%s\n' 'create $@' 'addmod $<' 'addlib $(OUT)/librexos.a' \
		'addlib $(NEWLIB)/lib/libc.a' "addlib $$($(TARGET_CC) -print-libgcc-file-name)" save | \
		$(TOOLS)ar -M
	$(TOOLS)objcopy -D --strip-debug $@
