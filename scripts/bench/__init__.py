# SPDX-License-Identifier: GPL-2.0-only
"""make bench: how long the screen stays dark."""
