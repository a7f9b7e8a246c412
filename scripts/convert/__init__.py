# SPDX-License-Identifier: GPL-2.0-only
"""make convert: fit a board's device tree to one of the panels."""
