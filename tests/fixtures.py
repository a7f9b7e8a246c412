# SPDX-License-Identifier: GPL-2.0-only
"""What the tests share: one kernel, its modules, and a few checks."""

import functools
import os
import tempfile
import unittest
from pathlib import Path

from guests import guest
from kernels import kernel
from reports import pins

QUICK = bool(os.environ.get("QUICK"))
# The example overlays of each release, as they were.
RELEASED = {f"{path.parent.name}-{path.stem}": path
            for path in sorted(Path(__file__).parent.glob("binding-*/*.dtso"))}


@functools.cache
def linux():
    return kernel.build("hz250" if os.environ.get("FAST") or QUICK else "debug",
                        arch=kernel.guest_arch())


@functools.cache
def modules():
    """DRIVER=<file> tests that build of the driver, and not the checkout's."""
    other = os.environ.get("DRIVER")
    return linux().modules() + ([Path(other)] if other else [])


def each(*values):
    """Make a method into one test a value, so that they are counted and run apart."""
    def mark(method):
        method.values = values
        return method
    return mark


class Case(unittest.TestCase):
    def __init_subclass__(cls):
        for name, method in list(vars(cls).items()):
            for value in getattr(method, "values", ()):
                setattr(cls, f"test_{name}_{value}", functools.partialmethod(method, value))

    def setUp(self):
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def boot(self, board, panel, script, **options):
        return guest.boot_board(linux().image, modules(), linux().tree,
                                [guest.WIRINGS / f"{board}.dtso"], panel, script, **options)

    def assert_lit_lawfully(self, console, times):
        """The light came on so many times, ended off, and no rule was broken."""
        rules = pins.rules(console.section("rules"))
        self.assertEqual([rule.name for rule in rules if rule.broken], [], pins.table(rules))
        edges, _ = pins.trace(console.section("trace"))
        self.assertEqual([edge.level for edge in edges if edge.pin == "LIGHT"], [1, 0] * times)
        return edges
