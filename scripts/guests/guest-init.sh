#!/bin/busybox sh
# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
#
# The start of the guest's /init, and the words that its scripts are written in.
# A command that fails ends the script before it has said that it finished.

/bin/busybox --install -s /bin
export PATH=/bin
mkdir -p /dev /proc /sys /tmp
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
mount -t debugfs debug /sys/kernel/debug
trap 'dmesg | tail -n 30; poweroff -f' EXIT
set -e

# section NAME COMMAND...: hand a command's output to the host.
section() {
	echo "@@ $1"
	shift
	"$@"
	echo "@@ end"
}

# Print through the kernel's log. A plain line can be cut in two by a kernel message.
announce() {
	echo "<0>@@ $1" > /dev/kmsg
}

# Load modules by modalias, as udev would. Each round may bring new devices.
coldplug() {
	for _ in 1 2 3; do
		find /sys/devices/platform -name modalias -exec cat {} + | grep '^of:' |
			grep -v virtio | sort -u | xargs modprobe -qa || true
		sleep 0.05
	done
}

connector() {
	basename /sys/class/drm/card0-* | cut -d- -f2-
}

# show_mode INDEX COMMAND...: run a command while modetest shows that mode. It stays lit.
show_mode() {
	local index="$1"

	shift
	mkfifo /tmp/keys
	modetest -M vboard -s "$(connector):#$index" < /tmp/keys &
	exec 3> /tmp/keys
	sleep 2
	"$@"
	exec 3>&-
	wait $!
	rm /tmp/keys
}

# The same, and then switch the panel off and let VDD fall.
with_mode() {
	show_mode "$@"
	modetest -M vboard -w "$(modetest -M vboard -c | awk '/connected/ { print $1 }'):DPMS:3"
	sleep 0.1
}

brightness() {
	echo "$1" > "$(echo /sys/class/backlight/*)/brightness"
}

status() {
	cat /sys/kernel/debug/panel-auo-notebook/*
}

# What the virtual panel saw.
report() {
	section rules cat /sys/kernel/debug/vboard/rules
	section trace cat /sys/kernel/debug/vboard/trace
}

finish() {
	# Splats may have been kept off the console.
	if grep -qw quiet /proc/cmdline; then
		section dmesg dmesg
	fi
	announce finished
	trap - EXIT
	dmesg -n 7
	reboot -f
}
