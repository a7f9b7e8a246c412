# SPDX-License-Identifier: GPL-2.0-only
"""make judge: hold a capture of a board's pins against a datasheet."""
