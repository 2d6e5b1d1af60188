#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Print the path of a tree with Debian's Prometheus and node_exporter. Installing them would
# start two services.
# shellcheck source=qemu/fetch/cache.sh
. "$(dirname "$0")/cache.sh"

fill() {
	open_apt
	say "Fetching Prometheus"
	unpack "$(dpkg --print-architecture)" "$1" prometheus prometheus-node-exporter
}

entry "prometheus-$(key "$0" "$fetch_dir/cache.sh")" fill
