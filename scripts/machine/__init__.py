# SPDX-License-Identifier: GPL-2.0-only
"""The machine that builds: its cache, its commands and its Debian packages."""
