# What the host build and the image build share: flags, library paths and the portable sources.

MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:

XXHASH  := .cache/xxhash-0.8.1
LWIP    := .cache/lwip-2.1.3/src
MBEDTLS := .cache/mbedtls-2.28.3
LIBFDT  := .cache/libfdt-u-boot-2023.01/scripts/dtc/libfdt

WARNINGS := -Wall -Wextra -Werror -Wshadow -Wvla -Wstrict-prototypes -Wmissing-prototypes
COMMON_FLAGS := -std=gnu11 -O2 -g -I. -isystem $(XXHASH) -ffunction-sections -fdata-sections \
	-fno-strict-aliasing

# $(call sources,FOLDER...) is every C and assembly file below the folders.
sources = $(sort $(shell find $(wildcard $1) /dev/null -name '*.[cS]'))
# $(call objects,OUTPUT-FOLDER,SOURCE...)
objects = $(patsubst %,$1/%.o,$2)
# $(call tidy_targets,OUTPUT-FOLDER,SOURCE...) are stamps that say clang-tidy passed.
tidy_targets = $(patsubst %,$1/%.tidy,$(filter %.c,$2))

LIB_SOURCES := $(wildcard lib/*.c)
# The kernel and SSCM share these.
CATALOG_SOURCES := $(call sources,lib/sdf dssm/catalog)
LU_SOURCES  := $(call sources,kernel/iocs/lu)

# Code that knows no hardware, and so compiles unchanged for the host.
PORTABLE := $(LIB_SOURCES) $(LU_SOURCES) kernel/iocs/pbkdf2.c kernel/rex/queue.c \
	kernel/port/editor.c kernel/dsp/disc.c $(wildcard lib/host/*.c) \
	$(call sources,linker/core spool/store spool/print drivers/bus/aml)
PORTABLE += $(CATALOG_SOURCES)

MBEDTLS_SOURCES := $(addprefix $(MBEDTLS)/library/,md.c pkcs5.c platform_util.c sha256.c \
	constant_time.c)
MBEDTLS_FLAGS := -isystem $(MBEDTLS)/include -DMBEDTLS_CONFIG_FILE='"kernel/iocs/mbedtls_config.h"'

# V=1 shows whole commands.
ifndef V
.SILENT:
endif

# $(call compile,COMPILER AND FLAGS). Not -MMD, which misses our own headers where a library's
# header includes them.
define compile
mkdir -p $(@D)
$1 -MD -MP -c $< -o $@
endef

# $(call tidy,FLAGS). A stamp depends on its object, and so on the headers too.
define tidy
clang-tidy --quiet $< -- $1 >$@.log 2>&1 || { cat $@.log; false; }
touch $@
endef
