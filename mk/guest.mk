# SPDX-License-Identifier: GPL-2.0-only
# Build the files that the emulated board boots, in build/guest. qemu/fetch caches the downloads.

G := build/guest
CROSS_COMPILE ?= aarch64-linux-gnu-
export CROSS_COMPILE

.PHONY: all qemu programs $(KERNELS)
.SILENT:

all: qemu $(KERNELS)

$(G):
	mkdir -p $@

qemu: | $(G)
	dir=$$(qemu/fetch/qemu.sh) && ln -sfn "$$dir" $(G)/qemu

programs: | $(G)
	root=$$(qemu/fetch/sysroot.sh) && ln -sfn "$$root" $(G)/sysroot && \
	lib=$$root/usr/lib/aarch64-linux-gnu && \
	PKG_CONFIG_SYSROOT_DIR=$$root PKG_CONFIG_LIBDIR=$$lib/pkgconfig PKG_CONFIG_PATH= \
	$(MAKE) --no-print-directory -f mk/tools.mk O=$(G)/tools PROGRAMS="vfcal vfcald" \
		CC="$(CROSS_COMPILE)gcc --sysroot=$$root" AR=$(CROSS_COMPILE)ar CFLAGS=-O2 CPPFLAGS= \
		LDFLAGS="-s -Wl,-rpath-link,$$lib:$$root/lib/aarch64-linux-gnu"

$(KERNELS): programs
	+qemu/guest/modules.sh $@ $(G)/$@
	qemu/guest/image.sh $(G)/$@
