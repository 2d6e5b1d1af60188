#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# modules.sh SERIES DIR [MAKE ARG...]: build our modules for that kernel, in DIR/src.
set -euo pipefail

top=$(cd "$(dirname "$0")/../.." && pwd)
kernel=$("$top/qemu/fetch/kernel.sh" "$1")
mkdir -p "$2/src/supply"
dir=$(cd "$2" && pwd)
shift 2
ln -sfn "$kernel" "$dir/kernel"

# The kernel builds beside the source, so each kernel gets a copy, with no file left over.
find "$dir/src" -path "$dir/src/driver/*.[ch]" -delete
cp -rp "$top/Kbuild" "$top/driver" "$dir/src"
cp -p "$top"/qemu/guest/{Kbuild,*.[ch]} "$dir/src/supply"
for module in "$dir/src" "$dir/src/supply"; do
	make -s -C "$kernel/build" M="$module" ARCH=arm64 CONFIG_DEBUG_INFO_BTF_MODULES= \
		CROSS_COMPILE="${CROSS_COMPILE-aarch64-linux-gnu-}" "$@"
done
