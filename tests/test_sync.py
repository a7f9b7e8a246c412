# SPDX-License-Identifier: GPL-2.0-only
"""The copy of the checkout in which modules are built."""

import fixtures
from kernels import kernel
from machine import host


class Sync(fixtures.Case):
    def test_copy_follows_the_checkout_and_keeps_what_was_built(self):
        source, copy = self.scratch / "source", self.scratch / "copy"
        host.fresh(source / "rig")
        for name in ("same.c", "changed.c", "gone.c", "gone.h"):
            (source / "rig" / name).write_text(name)
        kernel.sync(source, copy)
        for built in ("same.o", "generated.c"):
            (copy / "rig" / built).touch()
        stamp = (copy / "rig/same.c").stat().st_mtime_ns

        (source / "rig/changed.c").write_text("new")
        for file in source.glob("rig/gone.*"):
            file.unlink()
        kernel.sync(source, copy)

        self.assertCountEqual([file.name for file in (copy / "rig").iterdir()],
                              ["same.c", "changed.c", "same.o", "generated.c"])
        self.assertEqual((copy / "rig/changed.c").read_text(), "new")
        self.assertEqual((copy / "rig/same.c").stat().st_mtime_ns, stamp)
