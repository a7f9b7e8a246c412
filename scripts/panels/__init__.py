# SPDX-License-Identifier: GPL-2.0-only
"""The tables of panels and of display sources, as the scripts read them."""
