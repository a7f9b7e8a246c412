# SPDX-License-Identifier: GPL-2.0-only
"""Find the panel's node in a tree, and follow its port to the source."""

import functools
import re
from dataclasses import dataclass

from convert.tree import Node, Tree
from machine import host
from panels import models, sources

GENERIC = {"edp-panel": "eDP", "panel-lvds": "LVDS"}
# Sources that are older than ports name their panel in a property.
PANEL_PHANDLES = ("nvidia,panel", "fsl,panel", "rockchip,panel", "panel")
# For a source that the table lacks, these words in its compatible or name tell its link.
WORDS = {"eDP": "e?dp|dptx", "LVDS": "lvds|ldb|oldi",
         "parallel or DSI": "rgb|dpi|parallel|lcdif|lcdc|hlcdc|tilcdc|ltdc|dsi|dsim|du"}


@functools.cache
def ours() -> dict[str, str]:
    """The link of each of the driver's compatibles."""
    return {f"auo,{model.id}": model.link for model in models.load()}


@dataclass(frozen=True)
class Panel:
    node: Node
    outputs: list[Node]  # where its video comes from: endpoints, or the source itself

    @property
    def on_aux_bus(self) -> bool:
        return bool(self.node.parent and self.node.parent.name == "aux-bus")

    @property
    def source(self) -> Node | None:
        return self.outputs[0].device() if self.outputs else None

    @property
    def known(self) -> sources.Source | None:
        return sources.matching(self.source.compatibles) if self.source else None

    def source_parts(self) -> list[Node]:
        """From the source's endpoint up to its own node."""
        above = list(self.outputs[0].lineage()) if self.outputs else []
        return above[:above.index(self.source) + 1] if self.source else []

    def source_properties(self) -> dict[str, bytes]:
        return {name: value for part in reversed(self.source_parts())
                for name, value in part.properties.items()}

    @property
    def link(self) -> str | None:
        if self.on_aux_bus:
            return "eDP"
        if self.known:
            return self.known.link
        named = GENERIC | ours()
        words = " ".join(text for part in self.source_parts()
                         for text in (part.name, *part.compatibles))
        return next((named[name] for name in self.node.compatibles if name in named), None) or next(
            (link for link, pattern in WORDS.items() if re.search(rf"\b({pattern})\d*\b", words)),
            None)

    @property
    def is_ours(self) -> bool:
        return self.node.kind in ours()

    def __str__(self) -> str:
        return (f"{self.node} ({'disabled ' * (not self.node.enabled)}{self.node.kind}" +
                (f" on {self.source.kind})" if self.source else ")"))


def wired(node: Node) -> Panel:
    outputs = [far for part in node.ports() if (far := part.follow("remote-endpoint"))]
    outputs.sort(key=lambda output: not output.enabled)
    if not outputs and node.parent and node.parent.name == "aux-bus":
        outputs = [node.parent]
    return Panel(node, outputs or [other for other in node.tree.nodes.values() if any(
        other.follow(name) is node for name in PANEL_PHANDLES)])


def is_panel(node: Node) -> bool:
    """A model's compatible says nothing to us, so such a node is known by its shape."""
    if {*GENERIC, *ours(), "simple-panel"}.intersection(node.compatibles):
        return True
    if not node.compatibles or not node.parent or node.parent.name == "aux-bus":
        return bool(node.compatibles and node.parent)
    # DSI and SPI panels have an address on their bus. Controllers have one too, or clocks.
    if "reg" in node and node.parent.parent or "clocks" in node or re.search(
            "backlight|regulator|connector|coder|gpio|pwm|keys|leds", " ".join(node.compatibles)):
        return False
    return "backlight" in node or bool(
        ("panel" in node.name or "power-supply" in node) and wired(node).outputs)


def listed(panels: list[Panel]) -> str:
    return ", ".join(map(str, panels))


def only_one(tree: Tree) -> Panel:
    found = [wired(node) for node in tree.nodes.values() if is_panel(node)]
    usable = [panel for panel in found if panel.node.enabled and
              panel.link in (*GENERIC.values(), None)]
    live = [panel for panel in usable if all(out.enabled for out in panel.outputs[:1])] or usable
    best = [panel for panel in live if panel.link] or live
    if len(best) > 1:
        raise host.Error(f"the tree has several panels; choose one with NODE=: {listed(best)}")
    if not best:
        raise host.Error("the tree has no enabled eDP or LVDS panel node" + (
            f"; if one of these is wired as such, give it in NODE=: {listed(found)}"
            if found else "; docs/bring-up.md says how to add one"))
    return best[0]


def chosen(tree: Tree, given: str) -> Panel:
    node = (tree.nodes.get("/" + given.strip("/")) or
            (tree.names("aliases") | tree.names("__symbols__")).get(given.lstrip("&")))
    if node and is_panel(node):
        return wired(node)
    found = [wired(node) for node in tree.nodes.values() if is_panel(node)]
    raise host.Error(f"NODE={given} is not {'an eDP or LVDS panel' if node else 'in the tree'}" +
                     (f"; its panels are {listed(found)}" if found else ""))


def find(tree: Tree, model: models.Model, given: str) -> Panel:
    panel = chosen(tree, given) if given else only_one(tree)
    if panel.link in GENERIC.values() and panel.link != model.link:
        fitting = ", ".join(other.id for other in models.load() if other.link == panel.link)
        raise host.Error(f"the {model.name} is an {model.link} panel, but {panel} has an "
                         f"{panel.link} source, which takes PANEL={fitting}")
    return panel
