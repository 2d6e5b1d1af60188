#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of a Debian arm64 kernel: Image, build/, modules/, dtbs/, release.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

PATH=$PATH:/usr/sbin:/sbin
series=${1-}
case $series in
6.1) headers=linux-headers-arm64 ;;
6.12) headers=linux-headers-6.12-arm64 ;;
*)
	say "usage: $0 6.1|6.12"
	exit 2
	;;
esac

# Of 300 MB of modules, those that a guest may need. qemu/guest/image.sh chooses among them.
wanted=(cpufreq-dt 'cpufreq_*' virtio virtio_ring virtio_mmio virtio_blk ext4 crc32c_generic
	pwm-rockchip pwm-meson pwm-regulator clk-pwm fixed gpio-regulator i2c-mv64xxx i2c-dev
	axp20x-i2c axp20x-regulator rk808-regulator fan53555 pca9450-regulator
	lm75 sbsa_gwdt softdog overlay loop vfat nls_cp437 nls_ascii)

# keep_modules PATTERN...: with what they depend on. Those not found are built in.
keep_modules() {
	local pattern file name depends

	for pattern; do
		while read -r file; do
			name=${file##*/}
			name=modules/${name%.xz}
			[ ! -e "$name" ] || continue
			xz -dcf "$file" >"$name"
			IFS=, read -ra depends <<<"$(modinfo -F depends "$name")"
			keep_modules "${depends[@]}"
		done < <(find . -path '*/kernel/*' -name "${pattern//[-_]/[-_]}.ko*")
	done
}

fill() {
	local dir=$1 needs release packages tree

	open_apt
	say "Fetching Linux $series"
	needs=$(closure arm64 "$headers")
	release=$(sed -n 's/^linux-headers-\([0-9]*\.[0-9]*\..*-arm64\)$/\1/p' <<<"$needs")
	mapfile -t packages < <(grep '^linux-headers-' <<<"$needs")
	unpack arm64 "$dir" "linux-image-$release" "${packages[@]}"
	unpack "$(dpkg --print-architecture)" "$dir" \
		"$(grep '^linux-kbuild-' <<<"$needs")"

	sed -i "s|/usr/src|$dir/usr/src|g" "usr/src/linux-headers-$release/Makefile"
	ln -s "usr/src/linux-headers-$release" build
	mv "boot/vmlinuz-$release" Image
	echo "$release" >release

	mkdir modules
	keep_modules "${wanted[@]}"
	tree=$(find . -path '*/rockchip/*.dtb' -print -quit)
	mv "${tree%/rockchip/*}" dtbs
	rm -rf boot lib usr/lib/modules usr/lib/linux-image-* usr/share
}

entry "linux-$series-$(key "$0" "$fetch_dir/cache.sh")" fill
