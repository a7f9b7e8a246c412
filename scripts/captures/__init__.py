# SPDX-License-Identifier: GPL-2.0-only
"""Captures of a board's pins: reading them, judging them, and making simulated ones."""
