# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Packages of Debian's later releases, from the host's own mirror. Source this after cache.sh.

# open_suites DIR ARCH SUITE...: as open_apt, for those suites alone. Their lists stay apart from
# Debian 12's, in DIR, until close_suites.
open_suites() {
	local dir=$1 arch=$2 mirror suite

	shift 2
	mirror=$(debian_sources | awk '$1 == "deb-src" && $3 !~ /-/ && !n++ { print $2 }')
	suite_sources=$(for suite; do
		echo "deb [arch=$arch,$(dpkg --print-architecture)] $mirror $suite main"
	done)
	# shellcheck disable=SC2317 # open_apt calls it
	debian_sources() {
		echo "$suite_sources"
	}
	cache=$dir
	open_apt
}

close_suites() {
	rm -r "$cache"/apt*
}
