#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# check-kernel.sh HEADERS [BACKLIGHT [COMPILER]]
#
# Prints one line that says why the module cannot be built for the kernel whose
# headers are in that folder, or nothing if it can. BACKLIGHT is the value of
# CONFIG_DRM_PANEL_AUO_NOTEBOOK_BACKLIGHT. COMPILER is not empty if the caller
# has chosen one. make and DKMS both ask here.

oldest=6.1
# VIDEOMODE_HELPERS is not among these: without it, only panel-timing is lost.
options="MODULES DRM DRM_PANEL OF BACKLIGHT_CLASS_DEVICE GPIOLIB I2C REGULATOR"
[ "${2:-y}" != y ] || options="$options PWM"

config=$1/include/config/auto.conf
release=$(sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' "$1/include/generated/utsrelease.h" 2>/dev/null)

if [ -z "$release" ] || [ ! -f "$config" ]; then
	echo "no kernel headers in $1"
elif ! printf '%s\n' "$oldest" "$release" | sort -C -t . -k 1,1n -k 2,2n; then
	echo "Linux $release is older than $oldest"
else
	lacking=
	for option in $options; do
		grep -q "^CONFIG_$option=[ym]" "$config" || lacking="$lacking CONFIG_$option"
	done
	if [ -n "$lacking" ]; then
		echo "enable$lacking in Linux $release, and rebuild it"
	elif [ -z "$3" ] && grep -q '^CONFIG_CC_IS_CLANG=y' "$config" &&
		! { command -v clang && command -v ld.lld && command -v llvm-nm; } >/dev/null; then
		echo "Linux $release was built with clang: install clang, lld and llvm"
	fi
fi
