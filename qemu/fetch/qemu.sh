#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of a folder with qemu-system-aarch64, built with our devices.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

top=$(cd "$fetch_dir/../.." && pwd)
tree=$("$fetch_dir/qemu-tree.sh")

# Each line: a file of ours, and its place in QEMU's tree.
sources() {
	local file

	for file in "$top"/qemu/device/* "$top/qemu/guest/supply-regs.h"; do
		echo "${file#"$top"/} hw/vfcal/${file##*/}"
	done
	echo driver/regs.h include/driver/regs.h
	grep -oE "(base|emul)/[a-z]+" "$top/qemu/device/meson.build" | while read -r file; do
		echo "tools/$file.c hw/vfcal/$file.c"
		echo "tools/$file.h include/$file.h"
	done
}

fill() {
	local from to

	# One tree serves every version of the devices, so only they are rebuilt.
	exec 7>"$tree.build.lock"
	flock 7
	sources | while read -r from to; do
		install -CD -m 644 "$top/$from" "$tree/src/$to"
	done
	say "Building QEMU (some minutes, the first time)"
	quietly "$1/log" env -u MAKEFLAGS PATH=/usr/bin:/bin \
		ninja -C "$tree/build" qemu-system-aarch64
	install -s "$tree/build/qemu-system-aarch64" "$1"
}

mapfile -t files < <(sources | cut -d' ' -f1 | LC_ALL=C sort)
entry "qemu-$(cd "$top" && key "${files[@]}" "$fetch_dir"/{cache,qemu,qemu-tree}.sh)" fill
