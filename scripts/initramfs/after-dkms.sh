#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# after-dkms.sh RELEASE HEADERS
#
# DKMS runs this when it has installed the module for a kernel. That kernel may
# have an initramfs already: its headers came later, or it is not the newest,
# which is the only one that initramfs-tools rebuilds for a package.

# DKMS hides what the build printed.
sh "$(dirname "$0")/../../drivers/compat/notes.sh" "$2" >&2

# Without our hooks there is nothing to add. A new kernel gets its initramfs next.
set -- "$1" /usr/share/initramfs-tools/hooks/panel-auo-notebook*
[ -f "$2" ] || exit 0
[ -f "/boot/initrd.img-$1" ] || [ -f "/boot/initramfs-$1.img" ] || exit 0

# DKMS has not run depmod yet. A failure, such as a full /boot, must not end an upgrade.
depmod "$1" && sh "$(dirname "$0")/rebuild.sh" "$1" ||
	echo "panel-auo-notebook is not in the initramfs of Linux $1: rebuild that" >&2
