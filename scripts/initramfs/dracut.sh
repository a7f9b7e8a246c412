#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The module-setup.sh of a dracut module. It adds the kernel module, if the kernel has it.
# An add_drivers line would give an error for each kernel that has not.

installkernel() {
	# Also when the module is not loaded, as it is not just after it was installed.
	hostonly='' instmods panel_auo_notebook
}
