# SPDX-License-Identifier: GPL-2.0-only
"""Kernels to build against, and the kernel's own checkers."""
