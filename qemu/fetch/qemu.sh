#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of a folder with qemu-system-aarch64, built with our devices.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

top=$(cd "$fetch_dir/../.." && pwd)
tree=$("$fetch_dir/qemu-tree.sh")

# The headers of ours that the files include, directly or through each other.
headers_of() {
	(cd "$top" && gcc -MM -MG -Itools -I. "$@") | tr -s '\\ ' '\n' |
		grep -E '^(tools|driver)/.*\.h$' | sort -u
}

# The source beside a header, and those that are named after it and have no header of their own.
sources_of() {
	local file

	for file in "$top/${1%.h}.c" "$top/${1%.h}"-*.c; do
		[[ -e $file && ($file == "$top/${1%.h}.c" || ! -e ${file%.c}.h) ]] || continue
		echo "${file#"$top"/}"
	done
}

# The devices, and whatever they need of the tools: each header brings its sources.
needed() {
	local files more header

	mapfile -t files < <(cd "$top" && printf '%s\n' qemu/device/*.c)
	while :; do
		more=$(for header in $(headers_of "${files[@]}"); do
			echo "$header"
			[[ $header != tools/* ]] || sources_of "$header"
		done | grep -vxF -f <(printf '%s\n' "${files[@]}")) || break
		mapfile -t -O "${#files[@]}" files <<<"$more"
	done
	(cd "$top" && printf '%s\n' "${files[@]}" qemu/device/*.h qemu/guest/*-regs.h) | LC_ALL=C sort
}

# Where a file of ours goes in QEMU's tree.
place_of() {
	case $1 in
	qemu/*) echo "hw/vfcal/${1##*/}" ;;
	*.h) echo "include/${1#tools/}" ;;
	*) echo "hw/vfcal/${1#tools/}" ;;
	esac
}

# Only the machine and the errors depend on the emulated CPU.
meson_rules() {
	local file

	for file in "${files[@]}"; do
		file=$(place_of "$file")
		case $file in
		*/machine.c | */errors.c) echo "specific_ss.add(files('${file##*/}'))" ;;
		*.c) echo "softmmu_ss.add(files('${file#hw/vfcal/}'))" ;;
		esac
	done
}

fill() {
	local file

	# One tree serves every version of the devices, so only they are rebuilt.
	exec 7>"$tree.build.lock"
	flock 7
	for file in "${files[@]}"; do
		install -CD -m 644 "$top/$file" "$tree/src/$(place_of "$file")"
	done
	meson_rules >meson.build
	install -C -m 644 meson.build "$tree/src/hw/vfcal"
	say "Building QEMU (some minutes, the first time)"
	quietly "$1/log" env -u MAKEFLAGS PATH=/usr/bin:/bin \
		ninja -C "$tree/build" qemu-system-aarch64
	install -s "$tree/build/qemu-system-aarch64" "$1"
}

mapfile -t files < <(needed)
entry "qemu-$(cd "$top" && key "${files[@]}" "$fetch_dir"/{cache,qemu,qemu-tree}.sh)" fill
