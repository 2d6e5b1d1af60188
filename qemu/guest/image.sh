#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# image.sh DIR: pack DIR/initramfs.cpio from the modules in DIR and the programs beside it.
set -euo pipefail

PATH=$PATH:/usr/sbin:/sbin
here=$(cd "$(dirname "$0")" && pwd)
dir=$(cd "$1" && pwd)
root=$dir/root
sysroot=$dir/../sysroot
cross=${CROSS_COMPILE-aarch64-linux-gnu-}
release=$(cat "$dir/kernel/release")

add_libraries() {
	local name

	for name in $("${cross}objdump" -p "$1" | awk '$1 == "NEEDED" { print $2 }'); do
		[ ! -e "$root/lib/$name" ] || continue
		cp -L "$(find "$sysroot"/{,usr/}lib/aarch64-linux-gnu -name "$name" -print -quit)" \
			"$root/lib"
		add_libraries "$root/lib/$name"
	done
}

# add_modules NAME...: Debian's, with what they depend on. Those not found are built in.
add_modules() {
	local name file depends

	for name; do
		file=$(find "$dir/kernel/modules" -name "${name//[-_]/[-_]}.ko")
		[ -n "$file" ] || continue
		cp "$file" "$root/lib/modules/$release"
		IFS=, read -ra depends <<<"$(modinfo -F depends "$file")"
		add_modules "${depends[@]}"
	done
}

rm -rf "$root"
mkdir -p "$root"/{bin,dev,etc,proc,run,sys,tmp,var/lib/vfcal,"lib/modules/$release"}
cp "$sysroot/bin/busybox" "$dir"/../tools/{vfcal,vfcald} "$root/bin"
ln -s busybox "$root/bin/sh"
cp "$here/init.sh" "$root/init"
add_libraries "$root/bin/vfcal"
add_libraries "$root/bin/vfcald"
printf '%s\n' root:x:0:0::/:/bin/sh nobody:x:65534:65534::/:/bin/sh >"$root/etc/passwd"

add_modules cpufreq-dt cpufreq_userspace virtio_mmio virtio_blk ext4 crc32c_generic \
	pwm-rockchip pwm-regulator i2c-mv64xxx i2c-dev axp20x-i2c axp20x-regulator fan53555 \
	lm75 sbsa_gwdt
cp "$dir"/src/{vfcal,supply/*}.ko "$root/lib/modules/$release"
"${cross}strip" --strip-debug "$root/lib/modules/$release"/vfcal*.ko
touch "$root/lib/modules/$release"/modules.{order,builtin,builtin.modinfo}
depmod -b "$root" "$release"

(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$dir/initramfs.new"
mv "$dir/initramfs.new" "$dir/initramfs.cpio"
rm -rf "$root"
