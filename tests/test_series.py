# SPDX-License-Identifier: GPL-2.0-only
"""The scripts that edit the kernel's files for the two series."""

import os
import re
import shutil
import sys

import fixtures
import series.main
import test_models
from kernels import kernel
from machine import host
from panels import models
from series import draft, driver, tables

MODEL, = models.parse(test_models.TABLE)
EDP = """\
static const struct panel_delay slower = {
\t.hpd_absent = 200,
\t.unprepare = 500,
\t.enable = 50,
\t.prepare_to_enable = 80,
};

static const struct panel_delay just_right = {
\t.hpd_absent = 200,
\t.unprepare = 500,
\t.enable = 50,
};

#define EDP_PANEL_ENTRY(vend_chr_0)
\tEDP_PANEL_ENTRY('A', 'U', 'O', 0x1000, &slower, "First"),
\tEDP_PANEL_ENTRY2('A', 'U', 'O', 0x405c, &slower, "Middle",
\t\t\t &mode),

\tEDP_PANEL_ENTRY('B', 'O', 'E', 0x0001, &slower, "Other"),
"""
SIMPLE = """\
static const struct drm_display_mode auo_b101_mode = {
static const struct display_timing auo_g070_timings = {
\t\t.compatible = "auo,b101",
\t\t.compatible = "auo,g070",
"""


class Edits(fixtures.Case):
    def edit(self, name, text, change):
        copy = draft.Draft(self.scratch, self.scratch)
        copy.write(name, text)
        change(copy, MODEL)
        return copy.read(name)

    def test_edp_entries_are_sorted_and_share_a_struct_that_fits(self):
        text = self.edit(tables.EDP, EDP, tables.add_edp)
        self.assertEqual(re.findall(r"(0x\w+), &(\w+)", text), [
            ("0x1000", "slower"), ("0x1234", "just_right"), ("0x405c", "slower"),
            ("0xabcd", "just_right"), ("0x0001", "slower")])
        self.assertIn('"B133ABC01.2"),\n\n\tEDP_PANEL_ENTRY(\'B\'', text)
        self.assertEqual(list(tables.delay_structs(text)), ["slower", "just_right"])

    def test_struct_is_added_if_none_fits(self):
        text = self.edit(tables.EDP, "unsigned int pre_unprepare;\n" + EDP, tables.add_edp)
        self.assertEqual(tables.delay_structs(text)["delay_200_500_e50_pu1"],
                         {"hpd_absent": 200, "unprepare": 500, "enable": 50, "pre_unprepare": 1})
        self.assertEqual(text.count("&delay_200_500_e50_pu1"), 2)

    def test_listed_product_is_an_error(self):
        self.assertRaisesRegex(host.Error, "already has 'A', 'U', 'O', 0x1234", self.edit,
                               tables.EDP, EDP.replace("0x1000", "0x1234"), tables.add_edp)

    def test_changed_file_is_an_error(self):
        self.assertRaisesRegex(host.Error, "found no place", self.edit, tables.EDP, "",
                               tables.add_edp)

    def test_simple_entry(self):
        text = self.edit(tables.SIMPLE, SIMPLE, tables.add_simple)
        for line in (".htotal = 1920 + 16 + 16 + 152,", ".vsync_end = 1080 + 3 + 14,",
                     ".flags = DRM_MODE_FLAG_PHSYNC | DRM_MODE_FLAG_NVSYNC,", ".unprepare = 500,",
                     ".bus_format = MEDIA_BUS_FMT_RGB888_1X7X4_SPWG,"):
            self.assertIn(line, text)
        self.assertEqual(re.findall(r"auo_(\w+)_(?:mode|timings) =", text),
                         ["b101", "b133abc01_2", "g070"])
        self.assertEqual(re.findall(r'"auo,(.+)"', text), ["b101", "b133abc01-2", "g070"])

    def test_pwm_bl_that_differs_is_an_error(self):
        self.assertRaisesRegex(host.Error, "the fix does not fit", self.edit, tables.PWM_BL, "\n",
                               lambda copy, _: tables.fix_pwm_bl(copy))

    def test_unknown_field_of_a_message_is_an_error(self):
        self.assertRaisesRegex(host.Error, "stands for nothing: 'panels'", draft.message,
                               "tables/cover")

    def test_times_are_laid_out_in_columns(self):
        page = "| a |\n|---|\n\n| ms | floor |\n|---|--:|\n| wake | 110 |\n\n| b |\n"
        self.assertEqual(series.main.times(page), "  ms    floor\n  wake    110")
        self.assertRaisesRegex(host.Error, "has no times", series.main.times, "| a |\n")


class Whole(fixtures.Case):
    def test_driver_goes_in_unchanged_and_every_file_is_built(self):
        copy = draft.Draft(fixtures.linux().tree, self.scratch)
        copy.borrow(*driver.FILES)
        list(driver.patches(copy, "A <a@example.org>"))
        for file in models.DRIVER.glob("*.[ch]"):
            self.assertEqual(copy.read(f"{draft.PANELS}/{file.name}"), file.read_text())

        for folder, pattern in ((draft.PANELS, "*.c"), (driver.TESTS, "*/*.c")):
            for file in (self.scratch / folder).glob(pattern):
                self.assertIn(str(file.relative_to(self.scratch / folder).with_suffix(".o")),
                              copy.read(f"{folder}/Makefile"))
        for file in (self.scratch / draft.PANELS).rglob("*.[cdh]*"):
            for name in re.findall(r'^#include "(.+)"', file.read_text(), re.M):
                self.assertTrue((file.parent / name).exists(), f"{file.name} includes {name}")

    def test_sixth_panel(self):
        tree = fixtures.linux().tree
        if kernel.release(tree).startswith("6.1."):
            self.skipTest("the pwm_bl fix is not for Linux 6.1")
        project = self.scratch / "project"
        for part in ("docs", "drivers", "dt-bindings", "kunit", "scripts"):
            shutil.copytree(host.ROOT / part, project / part)
        for file, text in ((models.TABLE, test_models.TABLE),
                           (models.SHEETS, test_models.sheet(MODEL.id, range(128)))):
            (project / file.relative_to(host.ROOT)).write_text(file.read_text() + text)

        def make_series():
            said = host.run(sys.executable, project / "scripts/series/main.py", env={
                "KSRC": str(tree), "OUT": str(self.scratch), "PYTHONPATH": os.devnull,
                "GIT_AUTHOR_NAME": "A", "GIT_AUTHOR_EMAIL": "a@example.org"})
            return said, {name: "".join(patch.read_text()
                                        for patch in (self.scratch / name).glob("*.patch"))
                          for name in series.main.SERIES}

        said, patches = make_series()
        self.assertIn(f"tables/ leaves out the {MODEL.name}", said)
        self.assertNotIn(MODEL.name, patches["tables"])
        self.assertIn(f"  {MODEL.name} (eDP)", patches["driver"])

        (project / f"scripts/series/text/tables/{MODEL.id}.txt").write_text(
            "Add one more\n\n$edid\n")
        said, patches = make_series()
        self.assertNotIn(f"leaves out the {MODEL.name}", said)
        self.assertRegex(patches["tables"], rf'0xabcd, &delay_\w+, "{MODEL.name}"')
        self.assertIn("70 71 72 73", patches["tables"])
        self.assertNotRegex("".join(patches.values()), "Signed-off-by|sparse|checkpatch")
