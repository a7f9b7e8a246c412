# SPDX-License-Identifier: GPL-2.0-only
"""What the pins showed, as tables and pictures."""
