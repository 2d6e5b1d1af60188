#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of an arm64 tree with the tools' libraries and busybox.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

fill() {
	local packages link

	open_apt
	say "Fetching the guest's libraries"
	packages=$(closure arm64 busybox-static libc6-dev libfdt-dev libgpiod-dev libgsl-dev \
		libinih-dev libjson-c-dev libkmod-dev libsqlite3-dev zlib1g-dev)
	mapfile -t packages <<<"$packages"
	unpack arm64 "$1" "${packages[@]}"
	# An absolute link would lead the linker to the host's files.
	find "$1" -type l -lname '/*' | while read -r link; do
		ln -sfnr "$1$(readlink "$link")" "$link"
	done
}

entry "sysroot-$(key "$0" "$fetch_dir/cache.sh")" fill
