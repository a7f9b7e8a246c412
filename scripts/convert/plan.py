# SPDX-License-Identifier: GPL-2.0-only
"""What is to change in a tree, and what the user must be told."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field

from convert.tree import Node

# A string, one cell, or cells of which a node stands for its phandle. No cells make a flag.
Value = str | int | tuple[int | Node, ...]


def cells_of(value: Value) -> tuple[int | Node, ...]:
    return () if isinstance(value, str) else (value,) if isinstance(value, int) else value


def encoded(value: Value) -> bytes:
    if isinstance(value, str):
        return value.encode() + b"\0"
    return b"".join(struct.pack(">I", cell.phandle if isinstance(cell, Node) else cell)
                    for cell in cells_of(value))


@dataclass(frozen=True)
class Change:
    node: Node
    values: Mapping[str, Value]
    why: str  # a sentence, for the overlay and for the terminal

    @property
    def is_new(self) -> bool:
        return any(self.node.properties.get(name) != encoded(value)
                   for name, value in self.values.items())


@dataclass
class Plan:
    changes: list[Change] = field(default_factory=list)
    deletions: list[tuple[Node, str]] = field(default_factory=list)
    overlay_is_enough: bool = True
    doubts: list[str] = field(default_factory=list)
    unkept: list[str] = field(default_factory=list)

    def set(self, node: Node, values: Mapping[str, Value], why: str) -> None:
        """It goes into the overlay even if the tree has it already."""
        self.changes.append(Change(node, values, why))

    def lengthen(self, node: Node, name: str, least: int, why: str) -> None:
        if node.number(name) < least:
            self.set(node, {name: least}, f"{name} is {least}, for {why}.")

    def delete(self, node: Node, *names: str, harmful: bool = False) -> None:
        """Properties or children. What is `harmful` does not let the panel work while it stays."""
        for name in names:
            if (name in node or name in node.children) and (node, name) not in self.deletions:
                self.deletions.append((node, name))
                self.overlay_is_enough &= not harmful

    @property
    def is_empty(self) -> bool:
        return not self.deletions and not any(change.is_new for change in self.changes)
