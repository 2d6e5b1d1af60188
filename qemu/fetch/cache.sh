# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The cache outside the checkout, and the private apt that fills it.

set -euo pipefail
shopt -s inherit_errexit

fetch_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
cache=${VFCAL_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/vfcal}
mkdir -p "$cache"
cache=$(cd "$cache" && pwd)

say() {
	echo "$*" >&2
}

# key FILE...: a digest of the contents, the same in every checkout.
key() {
	cat "$@" | sha256sum | cut -c1-16
}

# quietly LOG COMMAND...: show the command's output only if it fails.
quietly() {
	local log=$1

	shift
	"$@" >>"$log" 2>&1 && return
	tail -n 30 "$log" >&2
	say "failed: $*; the whole log is $log"
	return 1
}

# entry NAME FILL: print the entry's path, after FILL has made it if need be.
# The mark is written last, so that an interrupted entry is never used.
entry() {
	local dir=$cache/$1

	(
		flock 9
		if [ ! -e "$dir/.complete" ]; then
			rm -rf "$dir"
			mkdir -p "$dir"
			cd "$dir"
			"$2" "$dir" >&2
			sync -f "$dir"
			touch "$dir/.complete"
		fi
	) 9>"$dir.lock"
	echo "$dir"
}

# private_apt ARCH ARG...: apt-get that leaves the host's apt alone.
private_apt() {
	local arch=$1 apt=$cache/apt

	shift
	apt-get -q -o Dir::State="$apt" -o Dir::State::status="$apt/status" \
		-o Dir::Cache="$apt" -o Dir::Etc::SourceList="$apt/sources.list" \
		-o Dir::Etc::SourceParts="$apt/none" -o Dir::Etc::PreferencesParts="$apt/none" \
		-o APT::Architecture="$arch" -o APT::Architectures="$arch" \
		-o APT::Install-Recommends=false -o Acquire::Retries=3 \
		-o Acquire::Languages=none -o APT::Sandbox::User="$(id -un)" \
		-o Debug::NoLocking=true -c "$fetch_dir/apt.conf" "$@"
}

# The host's own Debian 12 mirrors, without its third-party sources.
debian_sources() {
	local arches

	arches=arm64,$(dpkg --print-architecture)
	# shellcheck disable=SC2016 # apt expands these, not the shell
	apt-get indextargets --no-release-info \
		--format '$(REPO_URI) $(RELEASE) $(COMPONENT)' \
		'Identifier: Packages' |
		grep -E 'debian[^ ]* (bookworm|(old)*stable)(-updates|-security)? main$' |
		sort -u | while read -r source; do
		echo "deb [arch=$arches] $source"
		echo "deb-src $source"
	done
}

# Take the private apt until the calling subshell ends, with lists that are
# fresh enough to name packages which the mirror still has.
open_apt() {
	local apt=$cache/apt

	mkdir -p "$apt/lists/partial" "$apt/archives/partial" "$apt/none"
	exec 8>"$apt.lock"
	flock 8
	touch "$apt/status"
	[ -z "$(find "$apt" -maxdepth 1 -name updated -mmin -60)" ] || return 0
	if ! debian_sources >"$apt/sources.list"; then
		say "no Debian 12 mirror in /etc/apt; add one with the 'main' component"
		return 1
	fi
	say "Reading Debian's package lists"
	quietly "$apt/log" private_apt arm64 update --error-on=any
	touch "$apt/updated"
}

# unpack ARCH DIR PACKAGE...: download and extract, running no scripts.
unpack() {
	local arch=$1 dir=$2 deb

	shift 2
	mkdir "$dir/debs"
	(cd "$dir/debs" && quietly "$cache/apt/log" private_apt "$arch" download "$@")
	for deb in "$dir"/debs/*.deb; do
		dpkg-deb -x "$deb" "$dir"
		dpkg-deb -W "$deb" >>"$dir/versions"
	done
	rm -r "$dir/debs"
}

# closure ARCH PACKAGE...: the packages and all that they depend on.
closure() {
	local arch=$1

	shift
	private_apt "$arch" -s install "$@" | awk '$1 == "Inst" { print $2 }'
}
