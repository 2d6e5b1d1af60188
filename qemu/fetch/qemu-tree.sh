#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of Debian's QEMU source, configured for our board.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

fill() {
	local dir=$1

	open_apt
	say "Fetching QEMU's source"
	quietly "$dir/log" private_apt arm64 source qemu
	mv qemu-*/ src
	rm qemu_*

	printf 'CONFIG_%s=y\n' ARM_VIRT ARM_V7M ARM_GICV3_TCG VIRTIO_BLK SEMIHOSTING \
		ARM_COMPATIBLE_SEMIHOSTING I2C TMP105 WDT_SBSA \
		>src/configs/devices/aarch64-softmmu/min.mak
	mkdir src/hw/vfcal build
	touch src/hw/vfcal/meson.build
	echo "subdir('vfcal')" >>src/hw/meson.build

	say "Configuring QEMU"
	cd build || return
	quietly "$dir/log" env -u CC -u CFLAGS -u LDFLAGS -u MAKEFLAGS PATH=/usr/bin:/bin \
		../src/configure \
		--target-list=aarch64-softmmu --without-default-features \
		--without-default-devices --with-devices-aarch64=min \
		--enable-tcg --enable-fdt=system --disable-debug-info \
		--disable-werror --disable-docs --disable-tools \
		--disable-install-blobs --with-git-submodules=ignore
}

entry "qemu-tree-$(key "$0" "$fetch_dir/cache.sh")" fill
