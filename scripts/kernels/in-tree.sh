#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# in-tree.sh TREE
#
# Puts the driver into a folder of its own in a kernel source tree, or brings that
# folder up to date. A file is replaced only if it differs, and never written into.

set -eu
project=$(cd "$(dirname "$0")/../.." && pwd)
tree=$1
panels=$tree/drivers/gpu/drm/panel
folder=$panels/auo-notebook
bindings=$tree/Documentation/devicetree/bindings/display/panel

fail() {
	echo "error: $*" >&2
	exit 1
}

# put FILE: give it the text on standard input.
put() {
	mkdir -p "${1%/*}"
	cat > "$1.new"
	if cmp -s "$1.new" "$1"; then rm "$1.new"; else mv "$1.new" "$1"; fi
}

[ -n "$tree" ] || fail "name the kernel source: make in-tree KSRC=<tree>"
if [ ! -f "$tree/Makefile" ] || [ ! -f "$panels/Makefile" ] || [ ! -f "$panels/Kconfig" ] ||
	[ ! -f "$panels/../drm_panel.c" ]; then
	fail "KSRC=$tree is not a kernel source tree"
fi
release=$(awk '/^(VERSION|PATCHLEVEL) *=/ { printf "%s%d", dot, $NF; dot = "." }' "$tree/Makefile")
printf '%s\n' 6.1 "$release" | sort -C -t . -k 1,1n -k 2,2n ||
	fail "Linux $release is older than 6.1"
! grep -q '^config DRM_PANEL_AUO_NOTEBOOK$' "$panels/Kconfig" ||
	fail "$tree has this driver already, in drivers/gpu/drm/panel"
grep -q '^endmenu' "$panels/Kconfig" || fail "$panels/Kconfig has no menu to add the driver to"
[ -w "$panels" ] || fail "cannot write to $panels"

driver=$project/drivers/gpu/drm/panel
for file in "$driver"/*.[ch]; do
	put "$folder/${file##*/}" < "$file"
done
# The files of an earlier version.
for file in "$folder"/panel-*.[ch]; do
	case $file in
	*.mod.c) ;;
	*) [ -f "$driver/${file##*/}" ] || rm "$file" ;;
	esac
done
for file in "$project"/drivers/compat/*.* "$project"/drivers/compat/fallback/*/*.h; do
	case ${file##*/} in
	kunit*) ;;
	*) put "$folder/${file#"$project"/drivers/}" < "$file" ;;
	esac
done
echo /compat-have.h | put "$folder/.gitignore"
put "$folder/Makefile" < "$project/Kbuild"
put "$bindings/auo,notebook-panel.yaml" < "$project/dt-bindings/auo,notebook-panel.yaml"

aux_bus=DRM_DISPLAY_DP_AUX_BUS
! grep -qs '^config DRM_DP_AUX_BUS$' "$panels/../display/Kconfig" || aux_bus=DRM_DP_AUX_BUS
sed "s/DRM_DISPLAY_DP_AUX_BUS/$aux_bus/" "$project/drivers/Kconfig" | put "$folder/Kconfig"

# shellcheck disable=SC2016 # This is for make to expand.
line='obj-$(CONFIG_DRM_PANEL_AUO_NOTEBOOK) += auo-notebook/'
if ! grep -qF "$line" "$panels/Makefile"; then
	text=$(cat "$panels/Makefile")
	printf '%s\n' "$text" "$line" | put "$panels/Makefile"
fi

line='source "drivers/gpu/drm/panel/auo-notebook/Kconfig"'
if ! grep -qF "$line" "$panels/Kconfig"; then
	last=$(grep -n '^endmenu' "$panels/Kconfig" | sed -n '$s/:.*//p')
	text=$(awk -v last="$last" -v line="$line" 'NR == last { print line "\n" } 1' "$panels/Kconfig")
	printf '%s\n' "$text" | put "$panels/Kconfig"
fi

echo "The driver is in $folder."
echo "Set CONFIG_DRM_PANEL_AUO_NOTEBOOK=y, and build the kernel."
# The configuration is not final yet, so none is given.
sh "$folder/compat/notes.sh" "$tree" "$folder"
