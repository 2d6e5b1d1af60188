#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Build the Debian packages into build/deb/. Arguments go to dpkg-buildpackage.
set -eu
cd "$(dirname "$0")/.."

# dpkg-buildpackage writes beside the source and into it, so it gets a copy.
rm -rf build/deb
mkdir -p build/deb/source
tar -c --exclude=./build --exclude=.git . | tar -x -C build/deb/source
(cd build/deb/source && env -u MAKEFLAGS -u MFLAGS -u MAKELEVEL \
	dpkg-buildpackage --build=binary --no-sign --no-pre-clean "$@")
rm -rf build/deb/source
ls build/deb/*.deb
