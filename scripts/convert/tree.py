# SPDX-License-Identifier: GPL-2.0-only
"""A compiled device tree, read and cut with libfdt."""

import functools
import importlib
import importlib.util
import shutil
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from types import ModuleType

from machine import host

MAGIC = bytes.fromhex("d00dfeed")
HEADER_SIZE = 40
# The kernel's own limit.
MOST_DEPTH = 64


@functools.cache
def tools() -> ModuleType:
    """libfdt, once it and dtc are there. A machine that has both need not be Debian."""
    if not (importlib.util.find_spec("libfdt") and shutil.which("dtc") and
            shutil.which("fdtoverlay")):
        host.install("device-tree-compiler", "python3-libfdt")
        importlib.invalidate_caches()
    try:
        return importlib.import_module("libfdt")
    except ImportError:
        raise host.Error("this Python cannot import libfdt: use PYTHON=/usr/bin/python3") from None


@dataclass(eq=False)
class Node:
    tree: "Tree" = field(repr=False)
    parent: "Node | None" = field(repr=False)
    name: str
    offset: int | None = None  # None for a node that the tree does not have yet
    properties: dict[str, bytes] = field(default_factory=dict, repr=False)
    children: dict[str, "Node"] = field(default_factory=dict, repr=False)

    def __contains__(self, name: str) -> bool:
        return name in self.properties

    def __str__(self) -> str:
        return "/".join(node.name for node in reversed(list(self.lineage()))) or "/"

    def lineage(self) -> Iterator["Node"]:
        """This node, and each above it."""
        yield self
        if self.parent:
            yield from self.parent.lineage()

    def family(self) -> Iterator["Node"]:
        """This node, and each below it."""
        yield self
        for child in self.children.values():
            yield from child.family()

    def strings(self, name: str) -> list[str]:
        return self.properties.get(name, b"").decode(errors="replace").split("\0")[:-1]

    def cells(self, name: str) -> tuple[int, ...]:
        value = self.properties.get(name, b"")
        return struct.unpack_from(f">{len(value) // 4}I", value)

    def number(self, name: str) -> int:
        """0 if there is none."""
        return (*self.cells(name), 0)[0]

    def follow(self, name: str) -> "Node | None":
        return self.tree.phandles.get(self.number(name))

    @property
    def compatibles(self) -> list[str]:
        return self.strings("compatible")

    @property
    def kind(self) -> str:
        return (*self.compatibles, self.name)[0]

    @property
    def phandle(self) -> int:
        return self.number("phandle") or self.number("linux,phandle")

    @property
    def okay(self) -> bool:
        return self.strings("status")[:1] in ([], ["okay"], ["ok"])

    @property
    def enabled(self) -> bool:
        return all(node.okay for node in self.lineage())

    def pwm_chips(self) -> Iterator["Node"]:
        """The chip of each entry in its `pwms`."""
        cells = self.cells("pwms")
        while cells and (chip := self.tree.phandles.get(cells[0])):
            yield chip
            cells = cells[1 + chip.number("#pwm-cells"):]

    def device(self) -> "Node":
        """The device that this port, endpoint or bus is a part of."""
        return next((node for node in self.lineage() if node.compatibles), self)

    def ports(self) -> list["Node"]:
        """Its `port`, or its `ports` and all below."""
        return [node for name, child in self.children.items()
                if name.partition("@")[0] in ("port", "ports") for node in child.family()]


class Tree:
    def __init__(self, blob: bytes, name: str) -> None:
        size = int.from_bytes(blob[4:8], "big")
        if not blob.startswith(MAGIC):
            raise host.Error(f"{name} is not a compiled device tree (DTB)")
        if len(blob) < max(size, HEADER_SIZE):
            raise host.Error(f"{name} is cut short: it ends after {len(blob)} bytes" +
                             (f" of {size}" if len(blob) >= 8 else ""))
        libfdt = tools()
        self.blob = blob[:size]
        try:
            libfdt.check_err(libfdt.fdt_check_full(bytearray(blob), len(blob)))
            self.root = self.read(libfdt)
        except (libfdt.FdtException, ValueError) as error:
            raise host.Error(f"{name} is damaged: {error}") from None
        except SystemError:  # how libfdt's wrapper reports this
            raise host.Error(f"{name} is damaged: a property's name is not text") from None
        self.nodes = {str(node): node for node in self.root.family()}
        self.phandles = {node.phandle: node for node in self.nodes.values() if node.phandle}

    def read(self, libfdt: ModuleType) -> Node:
        fdt, quiet = libfdt.FdtRo(self.blob), libfdt.QUIET_NOTFOUND
        above: list[Node] = []
        offset = depth = 0
        while offset >= 0 and depth >= 0:
            parent = above[depth - 1] if depth else None
            node = Node(self, parent, fdt.get_name(offset), offset)
            if depth > MOST_DEPTH:
                raise ValueError("its nodes are nested too deep")
            if parent and parent.children.setdefault(node.name, node) is not node:
                raise ValueError(f"it has two nodes {node}")
            above[depth:] = [node]
            at = fdt.first_property_offset(offset, quiet)
            while at >= 0:
                value = fdt.get_property_by_offset(at)
                node.properties[value.name] = bytes(value)
                at = fdt.next_property_offset(at, quiet)
            offset, depth = fdt.next_node(offset, depth, quiet)
        return above[0]

    def names(self, table: str) -> dict[str, Node]:
        """The labels of /__symbols__, or the aliases of /aliases."""
        node = self.root.children.get(table)
        return {name: self.nodes[path] for name in node.properties
                for path in node.strings(name)[:1] if path in self.nodes} if node else {}

    def without(self, unwanted: Iterable[tuple[str, str]]) -> bytes:
        """The blob less each path's property or child of that name, and less a child's labels."""
        libfdt = tools()
        fdt = libfdt.Fdt(self.blob)
        cuts: set[tuple[Node, str]] = set()
        for path, name in unwanted:
            child = self.nodes[path].children.get(name)
            cuts.add((child, "") if child else (self.nodes[path], name))
            cuts.update((self.nodes["/__symbols__"], label)
                        for label, node in self.names("__symbols__").items()
                        if child and child in node.lineage())
        # From the end, as a cut moves all that follows it.
        for node, name in sorted(cuts, key=lambda cut: cut[0].offset or 0, reverse=True):
            if name:
                fdt.delprop(node.offset, name)
            else:
                fdt.del_node(node.offset)
        fdt.pack()
        return bytes(fdt.as_bytearray())
