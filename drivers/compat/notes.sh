#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# notes.sh SOURCE [BUILD]
#
# Prints a line for each thing that the user must know before the first boot of
# a kernel with this driver. SOURCE holds its source or headers, and BUILD its
# build output. Without a configuration there, every option counts as set.

build=${2:-$1}

has() {
	[ ! -f "$build/include/config/auto.conf" ] ||
		grep -Eq "^CONFIG_$1=[ym]" "$build/include/config/auto.conf"
}

has 'DRM_(DISPLAY_)?DP_AUX_BUS' ||
	echo "panel-auo-notebook: this kernel has no DP AUX bus, so a panel under aux-bus" \
		"stays dark. Use a plain node, or enable CONFIG_DRM_PANEL_EDP, which selects the bus."

# Rockchip's display drivers call this for any panel, and it takes each for panel-simple's.
# Later versions of it are safe, and are neither exported nor in a header.
if has DRM_ROCKCHIP && has DRM_PANEL_SIMPLE && grep -qsw panel_simple_loader_protect \
	"$build/Module.symvers" "$1/drivers/gpu/drm/panel/panel-simple.h"; then
	echo "panel-auo-notebook: this Rockchip kernel crashes when U-Boot hands it a logo on" \
		"this panel. Before you boot it, set status = \"disabled\" in the panel's node" \
		"under /display-subsystem/route (route-edp* or route-lvds*)."
fi
