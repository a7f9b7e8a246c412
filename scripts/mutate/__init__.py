# SPDX-License-Identifier: GPL-2.0-only
"""make mutate: spoil the driver, and see that the tests notice."""
