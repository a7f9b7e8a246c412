# SPDX-License-Identifier: GPL-2.0-only
"""How kernels are configured and started, and the copy in which modules are built."""

import fixtures
from guests import guest
from kernels import kernel
from machine import host


class Options(fixtures.Case):
    def test_users_options_replace_ours(self):
        ours = "CONFIG_DEBUG_FS=y\nCONFIG_DEBUG_FS_X=y\n# CONFIG_NET is not set\n"
        self.assertEqual(kernel.overruled(ours, ""), ours)
        self.assertEqual(kernel.overruled(ours, "DEBUG_FS=n CONFIG_NET=y"),
                         "CONFIG_DEBUG_FS_X=y\n# CONFIG_DEBUG_FS is not set\nCONFIG_NET=y\n")

    def test_option_without_a_value_is_refused(self):
        with self.assertRaisesRegex(host.Error, "KCONFIG has NET, which is not"):
            kernel.overruled("", "NET")


class Start(fixtures.Case):
    def test_kernel_that_does_not_start_is_named(self):
        image = self.scratch / "Image"
        image.write_bytes(bytes(4096) + b"Linux version 6.12.0 ")
        with self.assertRaisesRegex(host.Error, "Image does not start in QEMU.*KCONFIG"):
            guest.check_starts(image, timeout=2)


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
