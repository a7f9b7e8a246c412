# SPDX-License-Identifier: GPL-2.0-only
"""The driver's table and the datasheets' EDIDs, read from the C that holds them."""

import re
from dataclasses import dataclass

from machine import host

DRIVER = host.ROOT / "drivers/gpu/drm/panel"
TABLE = DRIVER / "panel-auo-notebook-models.c"
DELAY = re.compile(r"\[AUO_NB_(\w+)\] = (\d+),")
MODE = re.compile(r"AUO_NB_MODE\((\d[^)]*)\)")


@dataclass(frozen=True)
class Model:
    id: str
    name: str
    lvds: bool
    product_ids: list[int]
    bpc: int
    size_mm: tuple[int, int]
    modes: list[list[str]]
    delay_us: dict[str, int]

    def delay_ms(self, name: str) -> int:
        return -(-self.delay_us.get(name, 0) // 1000)

    def edid(self) -> bytes:
        sheets = (host.ROOT / "kunit/vboard/sheets.c").read_text()
        table = field(rf'(?s)\.id = "{self.id}".*?\.edid = {{(.*?)}}', sheets)
        return bytes(int(byte, 16) for byte in re.findall(r"0x\w\w", table))


def field(pattern: str, text: str) -> str:
    found = re.search(pattern, text)
    if not found:
        raise host.Error(f"a panel's entry has nothing like {pattern}")
    return found[1]


def load() -> list[Model]:
    return [Model(entry.partition('"')[0], field(r'\.name = "(.+?)"', entry), "_LVDS" in entry,
                  [int(i, 16) for i in field(r"product_ids = {(.+?)}", entry).split(",")],
                  int(field(r"\.bpc = (\d+)", entry)),
                  (int(field(r"width_mm = (\d+)", entry)), int(field(r"height_mm = (\d+)", entry))),
                  [re.findall(r"\w+", mode) for mode in MODE.findall(entry)],
                  {name: int(us) for name, us in DELAY.findall(entry)})
            for entry in TABLE.read_text().split('AUO_NB_MODEL("auo,')[1:]]
