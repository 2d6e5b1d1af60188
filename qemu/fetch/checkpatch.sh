#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of the kernel's checkpatch.pl, which only its source carries.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

fill() {
	open_apt
	say "Fetching checkpatch"
	unpack arm64 "$1" linux-source-6.1
	tar -xf usr/src/linux-source-6.1.tar.xz --strip-components=2 \
		linux-source-6.1/scripts/{checkpatch.pl,spelling.txt,const_structs.checkpatch}
	rm -r usr
}

entry "checkpatch-$(key "$0" "$fetch_dir/cache.sh")" fill
