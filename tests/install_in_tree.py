# SPDX-License-Identifier: GPL-2.0-only
"""make in-tree: the driver as a part of a kernel's own source."""

import shutil
import tempfile
from pathlib import Path

import demo
import fixtures
from guests import guest
from kernels import kernel
from machine import host

PANELS = "drivers/gpu/drm/panel"
FOLDER = f"{PANELS}/auo-notebook"
BINDING = "Documentation/devicetree/bindings/display/panel/auo,notebook-panel.yaml"
OPTION = "CONFIG_DRM_PANEL_AUO_NOTEBOOK"


def in_tree(tree):
    return host.attempt("make", "in-tree", f"KSRC={tree}", cwd=host.ROOT)


def state(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns)
            for path in folder.rglob("*") if path.is_file()}


class InTree(fixtures.Case):
    def small_tree(self):
        """The files of the kernel that make in-tree reads."""
        tree = host.fresh(self.scratch / "my linux")
        host.run("cp", "--parents", "Makefile", f"{PANELS}/Kconfig", f"{PANELS}/Makefile",
                 "drivers/gpu/drm/drm_panel.c", "drivers/gpu/drm/display/Kconfig", tree,
                 cwd=kernel.source())
        return tree

    def put(self, tree):
        status, output = in_tree(tree)
        self.assertEqual(status, 0, output)
        return output

    def test_second_run_changes_nothing(self):
        tree = self.small_tree()
        self.put(tree)
        once = state(tree)
        self.assertIn(tree / BINDING, once)
        self.put(tree)
        self.assertEqual(state(tree), once)

    def test_earlier_version_is_replaced(self):
        tree = self.small_tree()
        self.put(tree)
        wanted = {path: text for path, (text, _) in state(tree).items()}
        for name in ("panel-auo-notebook-gone.c", "panel-auo-notebook-core.c", "compat/compat.h"):
            (tree / FOLDER / name).write_text("old\n")
        self.put(tree)
        self.assertEqual({path: text for path, (text, _) in state(tree).items()}, wanted)

    def test_aux_bus_has_the_name_that_the_tree_knows(self):
        tree = self.small_tree()
        for name in ("DRM_DP_AUX_BUS", "DRM_DISPLAY_DP_AUX_BUS"):
            (tree / "drivers/gpu/drm/display/Kconfig").write_text(f"config {name}\n")
            self.put(tree)
            self.assertIn(f"\tselect {name}\n", (tree / FOLDER / "Kconfig").read_text())

    def test_rockchips_logo_is_told_of(self):
        tree = self.small_tree()
        (tree / PANELS / "panel-simple.h").touch()
        self.assertNotIn("logo", self.put(tree))
        (tree / PANELS / "panel-simple.h").write_text("int panel_simple_loader_protect();\n")
        self.assertIn("crashes when U-Boot hands it a logo", self.put(tree))

    def test_unfit_tree_is_left_alone(self):
        for name, text, why in (
                ("Makefile", "VERSION = 5\nPATCHLEVEL = 10\n", "Linux 5.10 is older than 6.1"),
                (f"{PANELS}/Kconfig", "config DRM_PANEL_AUO_NOTEBOOK\n", "this driver already"),
                (f"{PANELS}/Kconfig", "", "has no menu"),
                ("drivers/gpu/drm/drm_panel.c", None, "is not a kernel source tree")):
            tree = self.small_tree()
            if text is None:
                (tree / name).unlink()
            else:
                (tree / name).write_text(text)
            before = state(tree)
            status, output = in_tree(tree)
            self.assertNotEqual(status, 0)
            self.assertIn(why, output)
            self.assertEqual(state(tree), before)
        self.assertIn("make in-tree KSRC=<tree>", in_tree("")[1])

    def add_virtual_board(self, tree):
        """So that the kernel needs no module at all."""
        board = Path(shutil.copytree(host.ROOT / "kunit", tree / PANELS / "vboard"))
        rules = (board / "Kbuild").read_text().replace("obj-m", "obj-y")
        (board / "Kbuild").write_text("SUITES := board\n" + rules.replace(
            "$(src)/../drivers/compat", f"{host.ROOT}/drivers/compat"))
        (tree / PANELS / "Kbuild").write_text(
            (tree / PANELS / "Makefile").read_text() + "obj-y += vboard/\n")

    def test_built_in_driver_lights_a_panel(self):
        built = fixtures.linux()
        # Hard links work only on the file system of the cache.
        work = Path(self.enterContext(tempfile.TemporaryDirectory(dir=host.CACHE)))
        linux = kernel.Kernel(kernel.linked_copy(built.tree, work / "linux"), work / "objects")
        pristine = state(built.tree / PANELS)
        self.put(linux.tree)
        self.assertEqual(state(built.tree / PANELS), pristine)
        self.add_virtual_board(linux.tree)

        linux.reuse(built)
        with (linux.objects / ".config").open("a") as config:
            config.write(f"{OPTION}=y\n")
        linux.make("olddefconfig")
        self.assertNotIn("warning", linux.make(*kernel.FAST_CHECKERS, "Image"))

        console = guest.boot_board(linux.image, [], linux.tree,
                                   [guest.SOC, guest.EXAMPLES / "edp-aux-bus.dtso"],
                                   "b156han04-5", demo.SCRIPT)
        self.assertEqual(console.section("modules"), "")
        self.assert_lit_lawfully(console, 3)
