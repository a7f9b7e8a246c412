# SPDX-License-Identifier: GPL-2.0-only
"""The two patch series for upstream."""
