# SPDX-License-Identifier: GPL-2.0-only
"""A scratch copy of the few kernel files that a series changes."""

import re
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from string import Template

from machine import host
from panels import models

TEXT = host.ROOT / "scripts/series/text"
PANELS = "drivers/gpu/drm/panel"
BINDINGS = "Documentation/devicetree/bindings/display/panel"
OBJECTS = {".c": ".o", ".dtso": ".dtbo.o"}
# What a person can review at one sitting: the lines that a patch adds.
MOST_LINES = 1200


@dataclass(frozen=True)
class Draft:
    tree: Path
    folder: Path

    def borrow(self, *names: str) -> None:
        for name in names:
            if not (self.tree / name).exists():
                raise host.Error(f"{self.tree} has no {name}")
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self.tree / name, self.folder / name)

    def read(self, name: str) -> str:
        return (self.folder / name).read_text()

    def write(self, name: str, text: str) -> None:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def append(self, name: str, text: str) -> None:
        self.write(name, self.read(name) + text)

    def replace(self, name: str, old: str, new: str) -> None:
        if self.read(name).count(old) != 1:
            raise host.Error(f"{self.tree / name} has changed: the patch needs this once:\n{old}")
        self.write(name, self.read(name).replace(old, new))

    def apply(self, diff: str) -> None:
        """One line of context is enough, so that a diff fits several releases."""
        status, output = host.attempt("git", "apply", "-C1", TEXT / diff, cwd=self.folder,
                                      env={"GIT_CEILING_DIRECTORIES": str(self.folder.parent)})
        if status:
            raise host.Error(f"{diff} does not fit {self.tree}: that tree is too old, or the "
                             f"file has changed\n{output}")

    def copy(self, files: Iterable[Path], source: Path, target: str) -> list[str]:
        """Copy files of the project unchanged, and return the objects that kbuild makes of them."""
        objects = []
        for file in files:
            name = file.relative_to(source)
            self.write(f"{target}/{name}", file.read_text())
            if file.suffix in OBJECTS:
                objects.append(str(name.with_suffix(OBJECTS[file.suffix])))
        return objects

    def insert(self, name: str, text: str, entry: str, key: str = "") -> None:
        """Put `text` in a sorted list: before the first `entry` whose group sorts after `key`."""
        content = self.read(name)
        if key and any(found[1] == key for found in re.finditer(entry, content, re.M)):
            raise host.Error(f"{self.tree / name} already has {key}")
        for found in re.finditer(entry, content, re.M):
            if found[1] > key:
                self.write(name, content[:found.start()] + text + content[found.start():])
                return
        raise host.Error(f"found no place in {self.tree / name} for:\n{text}")


def message(name: str, /, **fields: str) -> str:
    file = TEXT / f"{name}.txt"
    try:
        return Template(file.read_text()).substitute(fields)
    except (KeyError, ValueError) as error:
        raise host.Error(f"{file} has a $ that stands for nothing: {error}") from None


def panel_list(panels: list[models.Model]) -> str:
    return "\n".join(f"  {model.name} ({'LVDS' if model.lvds else 'eDP'})" for model in panels)


def deal(files: Iterable[Path], patches: Mapping[str, tuple[str, ...]],
         table: str) -> dict[str, list[Path]]:
    """Give each file to the first patch that has a pattern for it."""
    dealt: dict[str, list[Path]] = {patch: [] for patch in patches}
    for file in sorted(files):
        takers = [patch for patch, patterns in patches.items() if any(map(file.match, patterns))]
        if not takers:
            raise host.Error(f"no patch takes {file}: add it to {table}")
        dealt[takers[0]].append(file)
    return dealt


def module_rule(option: str, module: str, objects: Iterable[str]) -> str:
    return (f"obj-$({option}) += {module}.o\n{module}-y := \\\n" +
            " \\\n".join(f"\t{name}" for name in sorted(objects)) + "\n")
