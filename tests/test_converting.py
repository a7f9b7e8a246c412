# SPDX-License-Identifier: GPL-2.0-only
"""The blocks and the commands of docs/converting.md, run as the page gives them."""

import re

import fixtures
from fixtures import each
from guests import guest
from kernels import schema
from machine import host

PAGE = (host.ROOT / "docs/converting.md").read_text()
BOARDS = host.ROOT / "tests/converting"

# For each kind of node: the preferred mode's totals and clock, the size, and video to light in ms.
EXPECTED = {"edp-panel": (2100, 1118, 141000, "309x174", 50),
            "panel-lvds": (1560, 793, 74250, "256x144", 200),
            "simple-panel": (2200, 1125, 148500, "309x174", 120)}


def block(heading, language):
    return re.search(rf"(?ms)^## [^\n]*{heading}.*?^```{language}\n(.*?)^```", PAGE)[1]


def panel_of(kind):
    return re.search(r'compatible = "auo,(.+)"', block(kind, "dts"))[1]


class Converting(fixtures.Case):
    def tree_of(self, name, source):
        return guest.device_tree(self.scratch / f"{name}.dtb", fixtures.linux().tree, [source])

    def edited(self, kind, addition):
        source = self.scratch / f"{kind}.dtso"
        source.write_text(f'#include "{BOARDS}/{kind}.dtso"\n{addition}')
        return self.tree_of(f"{kind}-edited", source)

    def overlaid(self, kind):
        self.tree_of("board", BOARDS / f"{kind}.dtso")
        (self.scratch / "panel.dtso").write_text("/dts-v1/;\n/plugin/;\n" + block(kind, "dts"))
        host.run("sh", "-ec", block("Applying an overlay", "sh"), cwd=self.scratch)
        return (self.scratch / "converted.dtb").rename(self.scratch / f"{kind}-overlaid.dtb")

    def boot_tree(self, kind, dtb, script):
        return guest.boot(fixtures.linux().image, fixtures.modules(), script, dtb=dtb,
                          cmdline=f"quiet vboard.panel={panel_of(kind)}").checked()

    def assert_converted(self, kind, dtb):
        console = self.boot_tree(kind, dtb, """
            modprobe -a vboard pwm_bl panel-auo-notebook
            sleep 0.1  # for the deferred probes
            section modetest modetest -M vboard -c
            with_mode 0 section lit status
            sleep 0.2
            report""")
        htotal, vtotal, clock, size, light_ms = EXPECTED[kind]
        self.assertIn("light: on", console.section("lit"))
        self.assertRegex(console.section("modetest"), rf"\s{size}\s")
        self.assertRegex(console.section("modetest"), rf"#0 .* {htotal} .* {vtotal} {clock} .*pref")
        rose = {edge.pin: edge.at for edge in self.assert_lit_lawfully(console, 1) if edge.level}
        self.assertGreaterEqual(rose["LIGHT"] - rose["VIDEO"], light_ms * 1_000_000)

    @each(*EXPECTED)
    def overlay_lights(self, kind):
        """The harder case: the tree still has what an edit of the source would delete."""
        self.assert_converted(kind, self.overlaid(kind))

    def test_schema_takes_each_edit_and_names_what_an_overlay_leaves(self):
        environment, bindings = schema.environment(), self.scratch / "bindings"
        schema.gather(fixtures.linux().tree, bindings)
        edited = [self.edited(kind, block(kind, "dts")) for kind in EXPECTED]
        said = host.run("dt-validate", "-s", bindings, "-l", "notebook-panel", *edited,
                        *map(self.overlaid, EXPECTED), env=environment)
        self.assertNotIn("-edited.dtb", said)
        for kind in EXPECTED:
            complaints = "".join(re.findall(rf"{kind}-overlaid.dtb.*", said))
            deleted = re.findall(r"/delete-\w+/ (.+);", block(kind, "dts"))
            self.assertEqual([name for name in deleted if f"'{name}'" not in complaints], [], said)

    def test_fallback_goes_to_the_first_driver_loaded(self):
        dtb = self.edited("panel-lvds", '&panel { compatible = "auo,b116xtn04-0", "panel-lvds"; };')
        console = self.boot_tree("panel-lvds", dtb, """
            modprobe -a vboard pwm_bl panel-lvds panel-auo-notebook
            section generic-first find /sys/bus/platform/drivers -name '*panel'
            rmmod panel-lvds panel-auo-notebook
            modprobe -a panel-auo-notebook panel-lvds
            section ours-first find /sys/bus/platform/drivers -name '*panel'
            """)
        self.assertIn("/panel-lvds/", console.section("generic-first"))
        self.assertIn("/panel-auo-notebook/", console.section("ours-first"))
