#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of a folder with QEMU's user-mode emulators for the cross builds. Installing them
# would register them with the host's kernel.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

fill() {
	open_apt
	say "Fetching QEMU's user-mode emulators"
	unpack "$(dpkg --print-architecture)" "$1" qemu-user-static
	mv usr/bin/qemu-{aarch64,arm,riscv64}-static .
	rm -r usr
}

entry "qemu-user-$(key "$0" "$fetch_dir/cache.sh")" fill
