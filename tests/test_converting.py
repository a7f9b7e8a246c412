# SPDX-License-Identifier: GPL-2.0-only
"""A converted tree of each kind of node lights the simulated panel."""

import fixtures
from chips import sources
from convert import main
from fixtures import each
from guests import guest
from machine import host
from panels import models
from reports import pins

BOARDS = host.ROOT / "tests/converting"
PANELS = {"edp-panel": "b140htn01-3", "panel-lvds": "b116xtn04-0", "simple-panel": "b140xw01-v4",
          "model": "b140han07-1"}
SHOW = """
sleep 0.1  # for the deferred probes
section modetest modetest -M vboard -c
section backlights ls /sys/class/backlight
with_mode 0 true
with_mode 0 true
sleep 1.5
report
"""


class Lighting(fixtures.Case):
    def converted(self, kind, panel, stock=False):
        """From a tree without labels."""
        dtb = guest.device_tree(self.scratch / "board.dtb", fixtures.linux().tree,
                                [BOARDS / f"{kind}.dtso"])
        host.run("fdtput", "-r", dtb, "/__symbols__")
        result = main.convert(main.read(dtb), models.find(panel), keep=stock)
        for name, content in result.files.items():
            (self.scratch / name).write_bytes(content)
        host.run("fdtoverlay", "-i", dtb, "-o", "overlaid.dtb", "panel.dtbo", cwd=self.scratch)
        return result

    def light(self, dtb, panel, load, modules=None):
        """Returns the console, and the names of the rules that were broken."""
        console = guest.boot(fixtures.linux().image, modules or fixtures.modules(),
                             f"sleep 0.6\n{load}{SHOW}", dtb=self.scratch / dtb,
                             cmdline=f"quiet vboard.panel={panel}")
        console = guest.Console(sources.UNLISTED.sub("", console.text)).checked()
        model = models.find(panel)
        self.assertRegex(console.section("modetest"), r"\s%dx%d\s" % model.size_mm
                         if "panel-edp" not in load else "connected")
        self.assertRegex(console.section("modetest"),
                         f"#0 .* {' '.join(model.modes[0][1:9])} {model.modes[0][0]} .*preferred")
        self.assertEqual(console.section("backlights"), "vboard:backlight\n")
        edges, _ = pins.trace(console.section("trace"))
        self.assertEqual([edge.level for edge in edges if edge.pin == "LIGHT"], [1, 0, 1, 0])
        return console, {rule.name for rule in pins.rules(console.section("rules")) if rule.broken}

    @each("edp-panel", "panel-lvds", "simple-panel")
    def overlay_lights(self, kind):
        """The harder case: the tree still has what an overlay cannot delete."""
        self.converted(kind, PANELS[kind])
        _, broken = self.light("overlaid.dtb", PANELS[kind],
                               "modprobe -a vboard pwm_bl panel-auo-notebook")
        self.assertEqual(broken, set())

    def test_whole_tree_of_a_model_lights_behind_a_real_bridge(self):
        if why := sources.too_old(fixtures.linux().tree):
            self.skipTest(why)
        bridge, panel = sources.SOURCES["tc358767"], PANELS["model"]
        self.converted("model", panel)
        console, broken = self.light(
            "converted.dtb", panel,
            bridge.load() + "modprobe -a pwm_bl panel-auo-notebook\nsleep 1",
            sources.modules(fixtures.linux(), fixtures.modules()))
        self.assertLessEqual(broken, bridge.own_breaks(panel))
        self.assertIn(models.find(panel).edid()[:16].hex(), console.section("modetest"))

    @each("panel-lvds", "edp-panel")
    def stock_driver_breaks_only_the_rules_that_were_named(self, kind):
        panel, driver = {"panel-lvds": ("b116xtn04-0", "panel-lvds"),
                         "edp-panel": ("b140xw01-v4", "panel-edp")}[kind]
        named = self.converted(kind, panel, stock=True).plan.unkept
        _, broken = self.light("overlaid.dtb", panel, f"modprobe -a vboard pwm_bl {driver}")
        self.assertLessEqual(broken, set(named))
        self.assertLessEqual(len(set(named)), 2)

    def test_fallback_goes_to_the_first_driver_loaded(self):
        """This is why the node gets one compatible only."""
        dtb = guest.device_tree(self.scratch / "board.dtb", fixtures.linux().tree,
                                [BOARDS / "panel-lvds.dtso"])
        host.run("fdtput", "-ts", dtb, "/vboard/panel", "compatible", "auo,b116xtn04-0",
                 "panel-lvds")
        console = guest.boot(fixtures.linux().image, fixtures.modules(), """
            modprobe -a vboard pwm_bl panel-lvds panel-auo-notebook
            section generic-first find /sys/bus/platform/drivers -name '*panel'
            rmmod panel-lvds panel-auo-notebook
            modprobe -a panel-auo-notebook panel-lvds
            section ours-first find /sys/bus/platform/drivers -name '*panel'
            """, dtb=dtb, cmdline="quiet vboard.panel=b116xtn04-0").checked()
        self.assertIn("/panel-lvds/", console.section("generic-first"))
        self.assertIn("/panel-auo-notebook/", console.section("ours-first"))
