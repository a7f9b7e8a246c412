# SPDX-License-Identifier: GPL-2.0-only
"""make convert on every board of the kernel under test that has a generic eDP or LVDS node."""

import re

import fixtures
from convert import main, supply, tree
from converting import boards
from kernels import kernel, schema
from machine import host
from panels import models

GENERIC = {"edp-panel": "b140htn01-3", "panel-lvds": "b116xtn04-0"}
# The models of the Pinebook Pro and of imx6qdl-phytec-mira.
MODELS = {"boe,nv140fhmn49": "b140htn01-3", "auo,g104sn02": "b116xtn04-0"}
PANELS = GENERIC | MODELS
KEPT = ("power-supply", "enable-gpios", "hpd-gpios", "backlight", "rotation", "pinctrl-0")


def panels_in(board):
    return [(node, models.find(PANELS[name])) for node in board.nodes.values()
            for name in node.compatibles if name in PANELS]


def parts(panel):
    """The nodes that the command may change."""
    backlight = panel.follow("backlight")
    return [*panel.family(), *supply.chain(panel), *[backlight] * bool(backlight)]


def excerpt(nodes):
    """A tree of these nodes and the cell counts of those they name. dt-validate is slow."""
    named = {far for node in nodes for name in node.properties if (far := node.follow(name))}
    needed = {above for node in (*nodes, *named) for above in node.lineage()}
    fdt = tree.tools().FdtSw()
    fdt.finish_reservemap()

    def add(node):
        with fdt.add_node(node.name):
            for name, value in node.properties.items():
                if node in nodes or re.fullmatch("#.*-cells|phandle", name):
                    fdt.property(name, value)
            for child in filter(needed.__contains__, node.children.values()):
                add(child)

    add(nodes[0].tree.root)
    blob = fdt.as_fdt()
    blob.pack()
    return bytes(blob.as_bytearray())


class Boards(fixtures.Case):
    maxDiff = None

    def assert_only_parts_changed(self, panel, after):
        may_change = set(map(str, parts(panel)))
        self.assertLessEqual(after.nodes.keys() ^ panel.tree.nodes.keys(),
                             {*may_change, f"{panel}/panel-timing"})
        for path, node in panel.tree.nodes.items():
            now = after.nodes.get(path, node)
            self.assertEqual(now.phandle, node.phandle or now.phandle, path)
            if path not in may_change and path != "/__symbols__":
                self.assertEqual(now.properties | {"phandle": 0}, node.properties | {"phandle": 0})
        for name in KEPT:
            self.assertEqual(after.nodes[str(panel)].cells(name), panel.cells(name), name)

    def assert_pwm_fits(self, panel, after, model):
        backlight = panel.follow("backlight")
        if not backlight or not backlight.follow("pwms"):
            return
        was, now = list(backlight.cells("pwms")), list(after.nodes[str(backlight)].cells("pwms"))
        if "cros-ec" not in backlight.follow("pwms").kind:
            at = min(2, len(was) - 1)
            self.assertTrue(models.in_range(model.pwm_hz, 10**9 // now.pop(at)))
            was.pop(at)
        self.assertEqual(now, was)

    def convert(self, panel, model, stock):
        alone = [node for node, _ in panels_in(panel.tree) if node.enabled] == [panel]
        result = main.convert(panel.tree, model, "" if alone and not stock else str(panel), stock)
        self.assertIs(result.panel.node, panel)
        after = tree.Tree(result.files["converted.dtb"], "converted.dtb")
        self.assert_only_parts_changed(panel, after)
        self.assert_pwm_fits(panel, after, model)
        self.assertTrue(main.plan_for(after, model, str(panel), stock)[1].is_empty)
        return after.nodes[str(panel)]

    def complaints(self, blobs):
        """What dt-validate says of each of these trees."""
        schema.gather(kernel.source(), self.scratch / "bindings")
        files = {blob: self.scratch / f"{index}.dtb" for index, blob in enumerate(set(blobs))}
        for blob, file in files.items():
            file.write_bytes(blob)
        said = host.run("dt-validate", "-s", self.scratch / "bindings", "-l",
                        "notebook-panel:pwm-backlight:fixed-regulator", *files.values(),
                        env=schema.environment())
        return {blob: set(re.findall(rf"(?m)^{file}: (.*)", said)) for blob, file in files.items()}

    def test_every_board_converts_and_adds_no_schema_error(self):
        excerpts = {}
        for dtb in boards.compiled(kernel.source(), f'"({"|".join(PANELS)})"'):
            for panel, model in panels_in(main.read(dtb)):
                with self.subTest(dtb.stem):
                    converted = self.convert(panel, model, stock=False)
                    self.assertEqual(converted.compatibles, [f"auo,{model.id}"])
                    pair = excerpt(parts(panel)), excerpt(parts(converted))
                    # STOCK=1 reads only these nodes, so boards that share them need one run.
                    if pair not in excerpts.values():
                        kept = self.convert(panel, model, stock=True)
                        self.assertEqual(kept.compatibles, panel.compatibles)
                    excerpts[f"{dtb.stem} {panel}"] = pair
        self.assertGreater(len(excerpts), 40)

        # The control: a node that the schema must refuse.
        converted.properties["width-mm"] = bytes(4)
        wrong = excerpt(parts(converted))
        said = self.complaints([wrong, *(blob for pair in excerpts.values() for blob in pair)])
        self.assertIn("width-mm", "".join(said[wrong]))
        self.assertEqual({name: said[after] - said[before] for name, (before, after)
                          in excerpts.items() if said[after] - said[before]}, {})
