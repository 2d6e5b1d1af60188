#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of a folder with the modules by which the guest's Linux 6.1 mounts FAT.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

release=$(cat "$("$fetch_dir/kernel.sh" 6.1)/release")

fill() {
	open_apt
	say "Fetching the modules for FAT"
	mkdir image
	unpack arm64 "$1/image" "linux-image-$release"
	mv image/lib/modules/*/kernel/fs/{fat/{fat,vfat},nls/nls_{cp437,ascii}}.ko .
	rm -r image
}

entry "fat-$release-$(key "$0" "$fetch_dir/cache.sh")" fill
