# SPDX-License-Identifier: GPL-2.0-only
# What people type. The rules are in mk/; the kernel's build reads Kbuild instead.

# With DEPS=no, or a compiler of your own, nothing is installed.
DEPS ?= $(if $(filter default,$(origin CC)),$(if $(wildcard /usr/bin/apt-get),yes))
JOBS ?= $(shell nproc)
PYTHON := /usr/bin/python3

deps = $(if $(filter yes,$(DEPS)),scripts/deps.sh $(1),:)
jobs = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))
submake = $(MAKE) --no-print-directory $(jobs) -f

.NOTPARALLEL:
.PHONY: tools guest demo shell fpga checked lint format check test soak bench clean

tools:
	@$(call deps,tools design)
	+@$(submake) mk/tools.mk

# QEMU, and for each of KERNELS the module and a root file system.
KERNELS ?= 6.1 6.12
guest:
	@$(call deps,tools guest)
	+@$(submake) mk/guest.mk KERNELS="$(KERNELS)"

# docs/emulator.md lists the variables.
KERNEL ?= 6.1
export BOARD CPU MONITOR CHIP LOT OPP KERNEL
demo shell:
	@$(call deps,tools guest $(filter rtl,$(MONITOR)))
	+@$(submake) mk/tools.mk PROGRAMS=vfcal
	+@$(submake) mk/guest.mk KERNELS=$(KERNEL)
	@$(PYTHON) qemu/$@.py --kernel="$$KERNEL" $${BOARD:+--board="$$BOARD"} \
		$${CPU:+--cpu="$$CPU"} $${MONITOR:+--monitor="$$MONITOR"} $${CHIP:+--chip="$$CHIP"} \
		$${LOT:+--lot="$$LOT"} $${OPP:+--opp="$$OPP"}

# docs/block.md lists the variables.
fpga:
	@$(call deps,fpga)
	+@$(submake) mk/rtl.mk fpga

# The tools and their unit tests, under ASan and UBSan.
checked:
	@$(call deps,tools design rtl fpga test)
	+@$(submake) mk/tools.mk O=build/checked SANITIZE=yes all unit

lint:
	@$(call deps,tools design guest rtl test)
	+@$(submake) mk/lint.mk

# The tests that need no guest, no browser and no download.
QUICK := tests/unit tests/cli tests/released tests/test_docs.py tests/test_structure.py
check: tools checked
	@$(call deps,guest)
	@$(PYTHON) -m pytest -n $(JOBS) -m "not soak and not slow" $(or $(TESTS),$(QUICK))

test: tools checked guest
	@$(PYTHON) -m pytest -n $(JOBS) $(TESTS)

# The long runs, which 'test' leaves out.
soak: tools checked guest
	@$(PYTHON) -m pytest -n $(JOBS) -m soak $(TESTS)

bench: tools
	@$(call deps,test bench)
	@missed=; for bench in $(or $(BENCH),tests/bench/bench_*.py); do \
		$(PYTHON) $$bench || missed="$$missed $$bench"; done; \
	[ -z "$$missed" ] || { echo "Failed, or missed a target:$$missed" >&2; exit 1; }

# docs/install.md lists the variables. 'installable' builds all that 'install' copies.
.PHONY: installable install uninstall deb
installable install:
	@$(call deps,tools design)
	+@$(submake) mk/install.mk $@

uninstall:
	+@$(submake) mk/install.mk $@

deb:
	@$(call deps,tools design deb)
	@scripts/deb.sh $(DEB_FLAGS)

clean:
	rm -rf build

format:
	@git ls-files -co --exclude-standard '*.c' '*.h' | xargs clang-format -i
