# SPDX-License-Identifier: GPL-2.0-only
"""Boards on which the kernel's own drivers run simulated chips."""
