# SPDX-License-Identifier: GPL-2.0-only
"""The driver's table of panels, as the scripts read it."""
