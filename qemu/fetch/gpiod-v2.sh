#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of a tree with libgpiod 2, which Debian 12 lacks. It comes from conda-forge.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

fill() {
	say "Fetching libgpiod 2"
	quietly "$1/log" micromamba create -y -p "$1/tree" -c conda-forge --no-deps 'libgpiod>=2,<3'
}

tree=$(entry "gpiod-v2-$(key "$0" "$fetch_dir/cache.sh")" fill)/tree
echo "$tree"
