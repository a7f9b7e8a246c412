# SPDX-License-Identifier: GPL-2.0-only
"""A plan as an overlay's source, as a compiled overlay, and carried out on the tree."""

import re
import tempfile
import textwrap
from pathlib import Path

from convert.plan import Change, Plan, Value, cells_of
from convert.tree import Node, Tree
from machine import host

NAME = re.compile(r"[A-Za-z0-9,._+#?@-]+")
LABEL = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


def printable(text: str) -> str:
    """A tree's text may hold anything. This is one line, which no terminal acts on."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def comment(text: str) -> list[str]:
    # With no star and no backslash in it, neither dtc nor cpp can see an end before ours.
    safe = re.sub(r"[*\\]|(?<=\?)\?", "_", printable(text))
    lines = textwrap.wrap(safe, 84, break_long_words=False, break_on_hyphens=False)
    return [f"/* {lines[0]} */"] if len(lines) == 1 else [
        "/*", *(f" * {line}" for line in lines), " */"]


def path(node: Node) -> str:
    for part in node.lineage():
        if not part.parent:
            break
        if not NAME.fullmatch(part.name):
            raise host.Error(f"{part} has a name that a device-tree source cannot hold")
        # To libfdt, a name with no address also fits each node of that name that has one.
        first = next(name for name in (*part.parent.children, part.name)
                     if part.name in (name, name.partition("@")[0]))
        if first != part.name:
            raise host.Error(f"an overlay cannot tell {part} from {first}: rename one of them")
    return f"&{{{node}}}"


def block(head: str, lines: list[str]) -> list[str]:
    return [f"{head} {{", *(f"\t{line}" for line in lines), "};"]


def labelling(node: Node, label: str) -> list[str]:
    """An overlay can put a label only on a child of its target."""
    path(node)  # checks its name
    cells = [f"#pwm-cells = <{node.number('#pwm-cells')}>;"] * ("#pwm-cells" in node)
    return [*comment("This only gives the node a label."),
            *block(path(node.parent or node), block(f"{label}: {node.name}", cells))]


def label_of(node: Node) -> str | None:
    return next((label for label, named in node.tree.names("__symbols__").items()
                 if named is node and node.phandle and LABEL.fullmatch(label)), None)


def has_one_user(node: Node) -> bool:
    """Whether it is a PWM chip and nothing else, and only one node uses it."""
    offers = {name for name in node.properties if re.fullmatch("#.*-cells", name)}
    return offers == {"#pwm-cells"} and not node.ports() and 1 == sum(
        chip is node for other in node.tree.nodes.values() for chip in other.pwm_chips())


class Writer:
    """An overlay can point at a node only by a label, and most trees have lost theirs.

    The overlay can give the node a label. That makes a new phandle, which older versions of
    libfdt put in the place of the node's own, so that the node's other users lose it. A plain
    number has no such effect, but is right for this one build of the tree only. So a `portable`
    text has a label wherever that is safe, and the other keeps every phandle as it is.
    """

    def __init__(self, plan: Plan, portable: bool) -> None:
        self.plan, self.portable = plan, portable
        self.labelled: dict[Node, str] = {}
        self.numbered: list[Node] = []

    def reference(self, node: Node) -> str:
        if label := label_of(node):
            return f"&{label}"
        if not node.phandle or self.portable and has_one_user(node):
            return "&" + self.labelled.setdefault(
                node, f"auo_panel_{'pwm' if '#pwm-cells' in node else 'source'}")
        self.numbered.append(node)
        return hex(node.phandle)

    def setting(self, name: str, value: Value) -> list[str]:
        if isinstance(value, str):
            return [f'{name} = "{value}";']
        before = len(self.numbered)
        cells = [self.reference(cell) if isinstance(cell, Node) else
                 hex(cell) if name == "bus-format" else str(cell) for cell in cells_of(value)]
        return [*(line for node in self.numbered[before:] for line in comment(
                    f"{node.phandle:#x} is right for this build of the tree only. In the board's "
                    f"source, write the label of {node}.")),
                f"{name} = <{' '.join(cells)}>;" if cells else f"{name};"]

    def settings(self, change: Change) -> list[str]:
        return comment(change.why) + [line for name, value in change.values.items()
                                      for line in self.setting(name, value)]

    def node(self, node: Node) -> list[str]:
        lines = [line for change in self.plan.changes if change.node is node
                 for line in self.settings(change)]
        gone = [name for owner, name in self.plan.deletions
                if owner is node and NAME.fullmatch(name)]
        if gone:
            lines += comment("These lines act in a board's source, but not in an overlay.")
        lines += [f"/delete-property/ {name};" for name in gone if name not in node.children]
        lines += [f"/delete-node/ {name};" for name in gone if name in node.children]
        if node.offset is None and node.parent:
            return block(path(node.parent), block(node.name, lines))
        return block(path(node), lines)

    def text(self, title: str) -> str:
        nodes = dict.fromkeys([*(change.node for change in self.plan.changes),
                               *(node for node, _ in self.plan.deletions)])
        blocks = [self.node(node) for node in nodes] or [block("&{/}", comment("No change."))]
        for node, label in self.labelled.items():
            blocks.append(labelling(node, label))
        head = ["// SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)", *comment(
            f"{title} The blocks below can also go at the end of the board's .dts file.")]
        return "\n\n".join(map("\n".join, [head, ["/dts-v1/;", "/plugin/;"], *blocks])) + "\n"


def run(*command: object) -> None:
    status, output = host.attempt(*command)
    if status:
        raise host.Error(f"{command[0]} failed on this tree: {' '.join(output.split())}")


def files(tree: Tree, plan: Plan, title: str) -> tuple[dict[str, bytes], bool]:
    """The three results, and whether the compiled overlay holds a phandle of this tree."""
    exact = Writer(plan, portable=False)
    with tempfile.TemporaryDirectory() as scratch:
        source, dtbo, before, after = (Path(scratch, name) for name in
                                       ("panel.dtso", "panel.dtbo", "board.dtb", "overlaid.dtb"))
        source.write_text(exact.text(title), encoding="utf-8")
        before.write_bytes(tree.blob)
        run("dtc", "-q", "-I", "dts", "-O", "dtb", "-o", dtbo, source)
        run("fdtoverlay", "-i", before, "-o", after, dtbo)
        converted = tree.blob if plan.is_empty else Tree(after.read_bytes(), after.name).without(
            (str(node), name) for node, name in plan.deletions)
        return {source.name: Writer(plan, portable=True).text(title).encode(),
                dtbo.name: dtbo.read_bytes(), "converted.dtb": converted}, bool(exact.numbered)
