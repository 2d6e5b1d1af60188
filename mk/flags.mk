# SPDX-License-Identifier: GPL-2.0-only
# The compiler and the linters both take these flags for the tools.

PKG_CONFIG ?= pkg-config
VERSION := 0.1.0

packages := gsl inih json-c libgpiod libkmod sqlite3 zlib
gpiod_api := $(if $(shell $(PKG_CONFIG) --atleast-version=2 libgpiod && echo y),v2,v1)
tool_flags := -std=gnu11 -D_GNU_SOURCE -DVFCAL_VERSION_TEXT='"$(VERSION)"' -Itools -I. \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(packages)))
warnings := -Wall -Wextra -Wno-unused-parameter -Wshadow -Wmissing-prototypes \
	-Wstrict-prototypes -Wvla -Wno-missing-field-initializers

layers := base io cli model/math model/profile model/aging model/fmax model control store board \
	loop workload trial sim
# The driver's files that include no header of the kernel's are plain C, and the tools' too.
plain_sources := $(shell grep -L '^.include <linux/' driver/core/*.c)
library_sources := $(plain_sources) $(filter-out tools/board/gpio-v%.c,\
	$(wildcard $(layers:%=tools/%/*.c))) $(wildcard tools/board/gpio-$(gpiod_api).c)
program_sources = $(wildcard tools/$(1)/*.c tools/$(1)/*/*.c)
programs := $(patsubst tools/%/main.c,%,$(wildcard tools/*/main.c))
manual_sources := $(wildcard packaging/manual/*.c)
unit_helpers := $(wildcard tests/support/*.c)
unit_sources := $(wildcard tests/unit/*.c tests/unit/*/*.c) $(unit_helpers)
