# Rexos. The targets for users; mk/ has the rules behind them.
#
#   make          both images and rextool        make lint    the linters
#   make run      boot in QEMU [ARCH=aarch64]    make bench   the figures
#   make test     all tests                      make clean   remove build/

ARCH  ?= x86_64
ARCHS := x86_64 aarch64
BUILD := $(MAKE) --no-print-directory -j$(shell nproc) -f
# Debian's own, which has Debian's Python packages.
PYTHON := PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3

ifeq ($(filter $(ARCH),$(ARCHS)),)
$(error ARCH must be one of: $(ARCHS))
endif

# $(call each_arch,TARGET...)
each_arch = for arch in $(ARCHS); do $(BUILD) mk/image.mk ARCH=$$arch $1 || exit; done
# $(call files,PATTERN)
files = $(shell find boot discsubs drivers dssm examples kernel lib linker net services \
	spool tests tools user -name '$1')

.SILENT:
.NOTPARALLEL:
.PHONY: all run test lint bench clean

all:
	tools/setup build
	$(BUILD) mk/host.mk tools
	$(call each_arch,image)

run:
	tools/setup run
	$(BUILD) mk/host.mk tools
	$(BUILD) mk/image.mk ARCH=$(ARCH) run-disc
	$(PYTHON) -m tools.run $(ARCH)

test:
	tools/setup test
	$(BUILD) mk/host.mk tools unit
	$(call each_arch,image test-parts)
	$(PYTHON) -m tests.run $(TESTS)

lint:
	tools/setup lint
	clang-format --dry-run --Werror $(call files,*.[ch])
	shellcheck .ci/run tools/setup tools/make-image tools/notices
	$(PYTHON) -m flake8 tools tests
	$(PYTHON) -m mypy tools
	$(BUILD) mk/host.mk tidy
	$(call each_arch,tidy)
	echo "lint: clean"

bench: all
	tools/setup test
	$(call each_arch,test-parts)
	$(PYTHON) -m tools.bench $(MEASURES)

clean:
	rm -rf build
