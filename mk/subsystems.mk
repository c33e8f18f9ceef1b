# The subsystems' libraries, and the catalog that declares them. Part of mk/image.mk.

SUBSYSTEMS := $(OUT)/subsystems

# $(call library_file,NAME,mm.n)
library_file = $(SUBSYSTEMS)/SYSLNK.$1.$(subst .,,$2)

# $(call subsystem,NAME,mm.n,FOLDER-OR-FILE...[,FOREIGN-SOURCE...]) gives the file of a privileged
# subsystem's library, and makes the rule for it: one object, of the sources and their identity.
subsystem = $(eval $(call subsystem_rule,$1,$2,$(call sources,$3),$4))$(call library_file,$1,$2)

define subsystem_rule
SUBSYSTEM_SOURCES += $3
$(call library_file,$1,$2): $(call objects,$(OUT)/kernel,$3 $4) dssm/library.ld dssm/subsystem.h
	mkdir -p $$(@D)
	echo 'DSSM_IDENTITY("$1", "$2");' | $$(TARGET_CC) $$(KERNEL_FLAGS) $$(COMPILER_HEADERS) \
		-include dssm/subsystem.h -xc -c - -o $$@.identity
	$$(TOOLS)ld -r -S -z noexecstack -T dssm/library.ld $$@.identity $$(filter %.o,$$^) -o $$@
endef

# On the image. Each has its definition in dssm/system.sscm.
LWIP_SOURCES := $(wildcard $(LWIP)/core/*.c $(LWIP)/core/ipv4/*.c) $(LWIP)/netif/ethernet.c
LIBRARIES := $(call subsystem,SPOOL,01.0,spool) $(call subsystem,NET,01.0,net,$(LWIP_SOURCES)) \
	$(foreach name,LPD RAW TELNET,$(call subsystem,$(name),01.0,services)) \
	$(call subsystem,TALLY,01.0,examples/tally)

TEST_LIBRARIES := $(call subsystem,SPOOL,02.0,spool tests/system/subsystems/spool_faults.c) \
	$(call subsystem,PROBE,01.0,tests/system/subsystems/probe.c) \
	$(call subsystem,CLIENT,01.0,tests/system/subsystems/client.c) $(SUBSYSTEMS)/ARCHIVE

SUBSYSTEM_SOURCES += tests/system/subsystems/answer.c
$(SUBSYSTEMS)/ARCHIVE: $(call library_file,CLIENT,01.0) \
		$(OUT)/kernel/tests/system/subsystems/answer.c.o
	rm -f $@
	$(TOOLS)ar qcsD $@ $^

# mk/host.mk makes it of dssm/system.sscm.
CATALOG := build/host/catalogs/dssm/system/SYS.SSD.CAT.X
