# SPDX-License-Identifier: GPL-2.0-only
# Run the linters and type checks. A stamp for each file lets a second run skip unchanged files.

include mk/flags.mk

S := build/lint
files := $(wildcard $(shell find . \( -name .git -o -name build \) -prune -o -type f -printf '%P\n'))
c_files := $(filter-out %.mod.c,$(filter %.c %.h,$(files)))
kernel_files := $(filter driver/% qemu/guest/%,$(c_files))
tool_sources := $(library_sources) $(foreach p,$(programs),$(call program_sources,$(p)))
tool_sources += $(manual_sources)
shell_files := $(filter %.sh .ci/run,$(files))
python_files := $(filter %.py,$(files))
checkpatch := $(shell qemu/fetch/checkpatch.sh)/checkpatch.pl

# These ask for what only the kernel has, or dispute a layout that clang-format settles.
not_for_tools := PREFER_KERNEL_TYPES,PREFER_DEFINED_ATTRIBUTE_MACRO,PREFER_FALLTHROUGH,CAMELCASE
not_for_tools := $(not_for_tools),STRCPY,STRLCPY,SSCANF_TO_KSTRTO,BIT_MACRO,ARRAY_SIZE,CONST_STRUCT
not_for_tools := $(not_for_tools),PARENTHESIS_ALIGNMENT,OPEN_ENDED_LINE,SPACING,VOLATILE
# A macro that lists entries of a table cannot be put in parentheses.
not_for_tools := $(not_for_tools),COMPLEX_MACRO

.PHONY: all scripts verilog
.SILENT:

all: scripts verilog $(c_files:%=$(S)/%.style) $(tool_sources:%=$(S)/%.types) \
	$(patsubst %,$(S)/%.tidy,$(tool_sources) $(unit_sources))

verilog:
	$(MAKE) --no-print-directory -f mk/rtl.mk lint

scripts:
	shellcheck -x $(shell_files)
	flake8 $(python_files)
	$(if $(filter-out tests/%,$(python_files)),\
		mypy --strict --no-error-summary --cache-dir $(S)/mypy $(filter-out tests/%,$(python_files)))

# A macro that heads a loop declares its cursor, and so uses it twice.
$(S)/driver/core/tree-view.h.style $(S)/driver/core/check-cluster.h.style: \
	allowed := --ignore MACRO_ARG_REUSE,MACRO_ARG_PRECEDENCE

$(S)/%.style: % .clang-format
	clang-format --dry-run --Werror $<
	perl $(checkpatch) --no-tree --quiet --terse --no-summary --strict --show-types --file $< \
		$(allowed) $(if $(filter $<,$(kernel_files)),,--ignore $(not_for_tools))
	mkdir -p $(@D) && touch $@

# sparse has no complex numbers, which cblas.h declares.
$(S)/%.types: %
	mkdir -p $(@D)
	$(CC) $(tool_flags) $(warnings) -Werror -fsyntax-only -MMD -MP -MT $@ -MF $@.d $<
	cgcc -no-compile -Wsparse-error -D_Complex= $(tool_flags) $<
	touch $@

$(S)/%.tidy: % .clang-tidy
	mkdir -p $(@D)
	$(CC) $(tool_flags) -MM -MP -MT $@ -MF $@.d $<
	clang-tidy --quiet $< -- $(tool_flags) >$@.log 2>&1 || { grep -A2 "error:" $@.log; false; }
	touch $@

-include $(shell find $(S) -name '*.d' 2>/dev/null)
