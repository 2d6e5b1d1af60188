#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of a Debian arm64 kernel: Image, build/, modules/, release.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

series=${1-}
case $series in
6.1) headers=linux-headers-arm64 ;;
6.12) headers=linux-headers-6.12-arm64 ;;
*)
	say "usage: $0 6.1|6.12"
	exit 2
	;;
esac

fill() {
	local dir=$1 module needs release packages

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

	# Of 300 MB of modules the guest needs a few. Those not found are built in.
	mkdir modules
	for module in cpufreq-dt cpufreq_userspace virtio virtio_ring virtio_mmio virtio_blk \
		ext4 jbd2 mbcache crc16 crc32c_generic; do
		find . -path '*/kernel/*' -name "$module.ko*" -exec mv -t modules {} +
	done
	find modules -name '*.xz' -exec unxz {} +
	rm -rf boot lib usr/lib/modules usr/lib/linux-image-* usr/share
}

entry "linux-$series-$(key "$0" "$fetch_dir/cache.sh")" fill
