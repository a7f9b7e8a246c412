#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# A hook of initramfs-tools. It adds the module, if the kernel has it.

[ "$1" != prereqs ] || exit 0

# shellcheck source=/dev/null
. /usr/share/initramfs-tools/hook-functions

manual_add_modules panel-auo-notebook
