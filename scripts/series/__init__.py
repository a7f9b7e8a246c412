# SPDX-License-Identifier: GPL-2.0-only
"""make series and make check-series: the patches for upstream."""
