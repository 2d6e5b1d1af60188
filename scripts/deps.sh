#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Install the Debian packages that are missing from the named groups of scripts/packages/.
set -eu

groups=$(dirname "$0")/packages
wanted=
for group; do
	wanted="$wanted $(sed 's/#.*//' "$groups/$group")"
done

if ! command -v dpkg-query >/dev/null; then
	echo "$0: needs Debian 12; elsewhere, install the like of $groups and pass DEPS=no" >&2
	exit 1
fi

# Provides count: an arm64 host's own gcc stands in for the cross compiler.
installed=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' |
	sed -n 's/^installed //p' | tr -s ', ' '\n')
set --
for package in $wanted; do
	echo "$installed" | grep -qxF "$package" || set -- "$@" "$package"
done
[ $# -gt 0 ] || exit 0

sudo=
if [ "$(id -u)" -ne 0 ]; then
	if ! command -v sudo >/dev/null; then
		echo "No sudo here. As root, run: apt-get install $*" >&2
		exit 1
	fi
	sudo=sudo
fi
echo "Installing with ${sudo:+sudo }apt-get: $*" >&2
# One unreachable third-party source must not stop the installation.
$sudo apt-get -qq update >&2 || true
$sudo env DEBIAN_FRONTEND=noninteractive \
	apt-get -qq -y -o DPkg::Lock::Timeout=300 --no-install-recommends install "$@" >/dev/null
