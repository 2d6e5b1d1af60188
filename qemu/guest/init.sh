#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# This is the guest's first process. It starts cpufreq at stock, and then runs the host's commands.
export PATH=/bin
busybox mount -t devtmpfs none /dev
busybox mount -t proc none /proc
mount -t sysfs none /sys
mount -t debugfs none /sys/kernel/debug
chmod 1777 /tmp

# The kernel passes the argument modules="..." on in the environment.
# shellcheck disable=SC2086 # one word for each module
modprobe -a vfcal-supply ${modules-} cpufreq_userspace cpufreq-dt
if grep -qw guest.disk /proc/cmdline; then
	modprobe -a crc32c_generic virtio_mmio virtio_blk ext4
	mount -t ext4 /dev/vda /var/lib/vfcal
fi

if grep -qw guest.shell /proc/cmdline; then
	busybox --install -s /bin
	vfcald 2>/tmp/vfcald.log &
	cat /etc/motd
	# The daemon's start would end a trial.
	until vfcal status --format csv 2>/dev/null | grep -q ,running, || ! kill -0 $!; do
		sleep 1
	done
	setsid cttyhack vfcal tune --resume
	setsid cttyhack sh
	poweroff -f
fi

# A command comes as one escaped line. Its output, status and errors go back, each ended by RS.
exec </dev/ttyAMA1 >/dev/ttyAMA1
stty raw -echo
printf '\0360\036\036'
# A subshell, because an orphan's SIGCHLD would interrupt the first process in mid-reply.
(
	while read -r line; do
		(eval "$(printf %b "$line")") </dev/null 2>/run/errors
		printf '\036%d\036' $?
		[ ! -s /run/errors ] || cat /run/errors
		printf '\036'
	done
)
poweroff -f
