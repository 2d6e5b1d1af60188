#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of an arm64 tree with libgpiod 2. Debian 12 lacks it, so it is Debian 13's.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

fill() {
	# Debian 13's lists stay apart from the others, and go once they have served.
	local cache=$1 mirror

	mirror=$(debian_sources | awk '$1 == "deb-src" && $3 !~ /-/ && !n++ { print $2 }')
	# shellcheck disable=SC2317 # open_apt calls it
	debian_sources() {
		echo "deb [arch=arm64] $mirror trixie main"
	}
	open_apt
	say "Fetching libgpiod 2"
	unpack arm64 "$1" libgpiod-dev libgpiod3
	rm -r "$cache"/apt*
}

entry "gpiod-v2-$(key "$0" "$fetch_dir/cache.sh")" fill
