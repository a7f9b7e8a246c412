#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# rebuild.sh RELEASE [ROOT]
#
# Rebuilds the initramfs of that kernel with the tool that this machine uses.
# That of another root file system has to be rebuilt on its own board.

PATH=$PATH:/usr/sbin:/sbin

if [ -z "$2" ]; then
	if [ -f "/boot/initrd.img-$1" ] && command -v update-initramfs >/dev/null; then
		exec update-initramfs -u -k "$1"
	fi
	for image in "/boot/initrd.img-$1" "/boot/initramfs-$1.img"; do
		if [ -f "$image" ] && command -v dracut >/dev/null; then
			echo "dracut: Generating $image"
			exec dracut --quiet --force "$image" "$1"
		fi
	done
fi

echo "If the board boots Linux $1 with an initramfs, rebuild that on the board."
