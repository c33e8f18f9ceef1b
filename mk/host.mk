# Builds what runs on the host: rextool and the unit tests. Called by the Makefile.

include mk/common.mk

OUT := build/host
FLAGS := $(COMMON_FLAGS) $(WARNINGS) -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 $(MBEDTLS_FLAGS)
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

REXTOOL := $(call sources,tools/rextool)
SUPPORT := $(call sources,tests/unit/support)
UNIT    := $(wildcard tests/unit/test_*.c)
# Kernel code that a unit test runs on a simulated kernel.
SUPPORT += kernel/iocs/luvar.c
SUPPORT += spool/calls.c spool/committer.c spool/spooler.c spool/stations.c
SUPPORT += $(wildcard kernel/iocs/account*.c discsubs/*.c)
# Programs that a unit test runs on simulated SSRs.
SUPPORT += $(addprefix user/libc/,break.c line.c rexos.c) \
	$(filter-out %/main.c,$(call sources,user/processors/dsp user/processors/sysmod))
UNIT_PROGRAMS := $(UNIT:tests/unit/%.c=$(OUT)/unit/%)

.PHONY: tools unit tidy
tools: $(OUT)/rextool
unit: $(UNIT_PROGRAMS)
tidy: $(call tidy_targets,$(OUT)/plain,$(PORTABLE) $(REXTOOL) $(SUPPORT) $(UNIT) \
	tests/unit/link_tool.c)

$(OUT)/rextool: $(call objects,$(OUT)/plain,$(REXTOOL)) $(OUT)/plain.a
	$(CC) -Wl,--gc-sections $^ -o $@

$(UNIT_PROGRAMS): $(OUT)/unit/%: $(OUT)/checked/tests/unit/%.c.o $(OUT)/checked.a
	mkdir -p $(@D)
	$(CC) $(SANITIZE) $(WRAP) $^ -o $@

# What tests/unit/test_link_like_ld.py runs.
unit: $(OUT)/unit/link_tool
$(OUT)/unit/link_tool: $(OUT)/checked/tests/unit/link_tool.c.o $(OUT)/checked.a
	mkdir -p $(@D)
	$(CC) $(SANITIZE) $^ -o $@

SSCM := $(filter-out %/rexos.c,$(call sources,user/processors/sscm)) tools/sscm/host.c
tools: $(OUT)/sscm $(OUT)/catalogs/dssm/system/SYS.SSD.CAT.X
unit: $(OUT)/unit/sscm
tidy: $(OUT)/plain/tools/sscm/host.c.tidy

$(OUT)/sscm: $(call objects,$(OUT)/plain,$(SSCM)) $(OUT)/plain.a
	$(CC) -Wl,--gc-sections $^ -o $@

$(OUT)/unit/sscm: $(call objects,$(OUT)/checked,$(SSCM)) $(OUT)/checked.a
	mkdir -p $(@D)
	$(CC) $(SANITIZE) $^ -o $@

# NAME.sscm creates the catalog *STD, checks it, saves it and ends. Errors in the check (SCM9031)
# fail the build even if the save is forced.
$(OUT)/catalogs/%/SYS.SSD.CAT.X: %.sscm $(OUT)/sscm
	rm -rf $(@D)
	mkdir -p $(@D)
	cd $(@D) && $(abspath $(OUT)/sscm) $(abspath $<) >log && test -f $(@F) && \
		! grep -q SCM9031 log || { cat log; false; }

$(OUT)/unit/test_rextool: | $(OUT)/rextool
$(OUT)/unit/test_linker: WRAP := -Wl,--wrap=malloc,--wrap=calloc
$(OUT)/unit/test_lu_cuts: WRAP := -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc

$(OUT)/plain.a: $(call objects,$(OUT)/plain,$(PORTABLE) $(MBEDTLS_SOURCES))
$(OUT)/checked.a: $(call objects,$(OUT)/checked,$(PORTABLE) $(MBEDTLS_SOURCES) $(SUPPORT))
$(OUT)/%.a:
	rm -f $@
	$(AR) qcs $@ $^

$(OUT)/plain/%.c.o: %.c
	$(call compile,$(CC) $(FLAGS))

$(OUT)/checked/%.c.o: %.c
	$(call compile,$(CC) $(FLAGS) -O1 $(SANITIZE))

$(OUT)/plain/%.c.tidy: %.c $(OUT)/plain/%.c.o .clang-tidy
	$(call tidy,$(FLAGS))

# Only the linter asks for these, and make would delete them again.
.SECONDARY: $(call objects,$(OUT)/plain,$(SUPPORT) $(UNIT) tests/unit/link_tool.c)

-include $(shell find $(OUT) -name '*.d' 2>/dev/null)
