# SPDX-License-Identifier: GPL-2.0-only
"""QEMU guests: booting one, and running the suites in it."""
