#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of a tree with Debian's DKMS. Installing it would add hooks to the host's kernels.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

fill() {
	open_apt
	say "Fetching DKMS"
	unpack "$(dpkg --print-architecture)" "$1" dkms
}

entry "dkms-$(key "$0" "$fetch_dir/cache.sh")" fill
