#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of a folder whose root.cpio adds Debian's arm64 systemd and udev to the guest.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

fill() {
	local packages

	open_apt
	say "Fetching systemd"
	packages=$(closure arm64 systemd udev kmod)
	mapfile -t packages <<<"$packages"
	mkdir root
	unpack arm64 "$1/root" "${packages[@]}"
	mv root/versions .
	cd root
	rm -rf usr/share usr/lib/aarch64-linux-gnu/gconv
	# Emulation is slow. These prepare disks, logins and hardware that the guest lacks.
	rm -rf lib/systemd/system-generators lib/udev/hwdb.d lib/systemd/system/multi-user.target.wants
	find lib/udev/rules.d -type f ! -name 80-drivers.rules ! -name 99-systemd.rules -delete
	find lib/systemd/system/{sysinit,sockets,timers}.target.wants -type l \
		! -name 'systemd-udev*' ! -name 'systemd-journald*' -delete
	find . | cpio --quiet -o -H newc -R 0:0 >../root.cpio
	cd ..
	rm -r root
}

entry "systemd-$(key "$0" "$fetch_dir/cache.sh")" fill
