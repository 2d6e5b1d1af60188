#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of what one Debian suite builds with for one architecture: its cross compiler in
# bin/, its kernel's build/ and release, and the tools' libraries in sysroot/.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"
# shellcheck source=qemu/fetch/suites.sh
. "$fetch_dir/suites.sh"

suite=${1-} arch=${2-}
case $suite-$arch in
?*-armhf) flavour=armmp ;;
?*-arm64 | ?*-riscv64) flavour=$arch ;;
*)
	say "usage: $0 SUITE armhf|arm64|riscv64"
	exit 2
	;;
esac
host=$(dpkg --print-architecture)
triplet=$(dpkg-architecture -a "$arch" -q DEB_HOST_GNU_TYPE 2>/dev/null)
mapfile -t libraries < <(grep '^[a-z].*-dev$' "$fetch_dir/../../scripts/packages/tools")

# unpack_closure ARCH DIR PACKAGE...
unpack_closure() {
	local packages

	packages=$(closure "$1" -t "$suite" "${@:3}")
	mapfile -t packages <<<"$packages"
	mkdir -p "$2"
	unpack "$1" "$2" -t "$suite" "${packages[@]}"
}

# A later suite's programs need that suite's C library, and so its loader.
relocate_programs() {
	local root=$1 libs loader program

	libs=$(dpkg-architecture -q DEB_BUILD_MULTIARCH)
	libs=$root/usr/lib/$libs:$root/lib/$libs
	loader=$(find "$root" -type f -name 'ld-linux*.so*' -path "*/${libs##*/}/*")
	find "$root/usr" -type f -executable ! -name '*.so*' | while read -r program; do
		patchelf --print-interpreter "$program" &>/dev/null || continue
		patchelf --force-rpath --set-rpath "$libs" "$program"
		patchelf --set-interpreter "$loader" "$program"
	done
}

# A 64-bit host's modpost takes pointers for 64 bits, and so refuses any device table of armhf's.
emulate_modpost() {
	local dir=$1 emulators=$2 modpost

	modpost=$(cd "$dir" && echo usr/lib/linux-kbuild-*/scripts/mod/modpost)
	cat >"$dir/$modpost" <<-END
		#!/bin/sh
		exec "$emulators/qemu-arm-static" -L "$dir/sysroot" \\
			"$dir/sysroot/$modpost.real-lsb-32" "\$@"
	END
}

fill() {
	local dir=$1 emulators needs release gcc kbuild packages link

	emulators=$("$fetch_dir/qemu-user.sh")
	if [ "$suite" = experimental ]; then
		open_suites "$dir" "$arch" sid experimental
	else
		open_suites "$dir" "$arch" "$suite"
	fi
	say "Fetching the compiler, kernel headers and libraries of $suite for $arch"
	needs=$(closure "$arch" -t "$suite" "linux-headers-$flavour")
	release=$(sed -n "s/^linux-headers-\([0-9].*-$flavour\)$/\1/p" <<<"$needs")
	gcc=$(sed -nE 's/^(gcc-[0-9]+)(-for-host)?$/\1/p' <<<"$needs" | sort -u)
	kbuild=$(grep '^linux-kbuild-' <<<"$needs")
	mapfile -t packages < <(grep -E '^linux-(headers|base)-[0-9]' <<<"$needs")
	unpack "$arch" "$dir" -t "$suite" "${packages[@]}"
	unpack_closure "$host" "$dir" "$gcc-$triplet" "$kbuild"
	unpack_closure "$arch" "$dir/sysroot" "${libraries[@]}" "$kbuild"
	close_suites
	rm -rf usr/share sysroot/usr/share/{doc,locale,man}

	# An absolute link would lead to the host's files.
	find sysroot -type l -lname '/*' | while read -r link; do
		ln -sfnr "$dir/sysroot$(readlink "$link")" "$link"
	done
	[ -e sysroot/lib ] || ln -s usr/lib sysroot/lib
	relocate_programs "$dir"
	[ "$arch" != armhf ] || emulate_modpost "$dir" "$emulators"
	mkdir bin
	ln -sr "usr/bin/$triplet"-* bin
	[ ! -e usr/bin/pahole ] || ln -sr usr/bin/pahole bin
	ln -sf "$triplet-$gcc" "bin/$triplet-gcc"
	sed -i "s|/usr/src|$dir/usr/src|g" "usr/src/linux-headers-$release/Makefile"
	ln -s "usr/src/linux-headers-$release" build
	echo "$release" >release
}

entry "cross-$suite-$arch-$(key "$0" "$fetch_dir"/{cache,suites,qemu-user}.sh \
	<(echo "${libraries[@]}"))" fill
