# SPDX-License-Identifier: GPL-2.0-only
"""The build machine and the guest: packages, kernels, QEMU and the checkers."""
