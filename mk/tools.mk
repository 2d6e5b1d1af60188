# SPDX-License-Identifier: GPL-2.0-only
# Build the programs and unit tests with one compiler, in the folder $(O).

include mk/flags.mk

O ?= build
CFLAGS ?= -O2 -g
PROGRAMS ?= $(programs)

ifeq ($(SANITIZE),yes)
override CFLAGS += -Werror -fsanitize=address,undefined -fno-sanitize-recover=all
endif

# Each program keeps only the libraries that it calls.
libs := -Wl,--as-needed $(shell $(PKG_CONFIG) --libs $(packages)) -lfdt -lm
objects = $(patsubst %.c,$(O)/obj/%.o,$(1))
units := $(patsubst tests/%.c,$(O)/%,$(wildcard tests/unit/test_*.c tests/unit/*/test_*.c))

.PHONY: all unit
.SECONDARY:
.SECONDEXPANSION:

all: $(PROGRAMS:%=$(O)/%)
unit: $(units)

-include mk/design.mk

ifneq ($(V),1)
.SILENT:
endif

$(O)/obj/%.o: %.c mk/flags.mk
	mkdir -p $(@D)
	$(CC) $(tool_flags) $(warnings) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(O)/libvfcal.a: $(call objects,$(library_sources))
	rm -f $@
	$(AR) rcs $@ $^

$(programs:%=$(O)/%): $(O)/%: $$(call objects,$$(call program_sources,$$*)) $(O)/libvfcal.a
	echo "  LINK    $@" >&2
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(libs)

$(O)/unit/%: $(O)/obj/tests/unit/%.o $(call objects,$(unit_helpers)) $(O)/libvfcal.a
	mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter-out %/libvfcal.a,$^) $(O)/libvfcal.a $(libs) -lcmocka

-include $(shell find $(O)/obj -name '*.d' 2>/dev/null)
