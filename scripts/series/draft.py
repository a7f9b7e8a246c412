# SPDX-License-Identifier: GPL-2.0-only
"""A scratch copy of the few kernel files that a series changes."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from string import Template

from machine import host
from panels import models

UPSTREAM = host.ROOT / "scripts/series/text"
PANELS = "drivers/gpu/drm/panel"
BINDINGS = "Documentation/devicetree/bindings/display/panel"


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
    file = UPSTREAM / f"{name}.txt"
    try:
        return Template(file.read_text()).substitute(fields)
    except (KeyError, ValueError) as error:
        raise host.Error(f"{file} has a $ that stands for nothing: {error}") from None


def panel_list(panels: list[models.Model]) -> str:
    return "\n".join(f"  {model.name} ({'LVDS' if model.lvds else 'eDP'})" for model in panels)
