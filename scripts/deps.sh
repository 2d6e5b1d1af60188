#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Install the Debian packages that are missing for: tools, guest, test.
set -eu

tools="gcc libc6-dev make pkgconf libgpiod-dev libgsl-dev libinih-dev
	libjson-c-dev libkmod-dev libsqlite3-dev"
guest="gcc-aarch64-linux-gnu bison bzip2 cpio debian-archive-keyring
	device-tree-compiler dpkg-dev flex kmod libelf1 libfdt-dev
	libglib2.0-dev libpixman-1-dev meson ninja-build pahole python3 xz-utils
	zlib1g-dev"
test="clang-format clang-tidy dt-schema flake8 git libcmocka-dev mypy perl
	python3-pytest python3-pytest-xdist shellcheck sparse"

wanted=
for group; do
	case $group in
	tools) wanted="$wanted $tools" ;;
	guest) wanted="$wanted $guest" ;;
	test) wanted="$wanted $test" ;;
	*)
		echo "usage: $0 [tools] [guest] [test]" >&2
		exit 2
		;;
	esac
done

if ! command -v dpkg-query >/dev/null; then
	echo "$0: needs Debian 12; elsewhere, install the packages it lists and run 'make tools'" >&2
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
	apt-get -qq -y --no-install-recommends install "$@" >/dev/null
