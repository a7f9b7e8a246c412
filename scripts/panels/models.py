# SPDX-License-Identifier: GPL-2.0-only
"""The driver's table and the datasheets' EDIDs, read from the C that holds them."""

import re
from dataclasses import dataclass

from machine import host

DRIVER = host.ROOT / "drivers/gpu/drm/panel"
TABLE = DRIVER / "panel-auo-notebook-models.c"
SHEETS = host.ROOT / "kunit/rules/sheets.c"
DELAY = re.compile(r"\[AUO_NB_(\w+)\] = (\d+),")
MODE = re.compile(r"AUO_NB_MODE\((\d[^)]*)\)")
COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.S)
EDID_SIZE = 128
# What the datasheets have in common.
VDD_MV = (3000, 3600)
VDD_DAMAGE_MV = 4000
VLED_MAX_MV = 21000
LEAST_DUTY = 0.05
USUAL_PWM_HZ = 1000
MOST_LANES = 2

# Both ends are allowed. An end that the datasheet does not give is 0.
Range = tuple[int, int]


def in_range(limits: Range, value: int) -> bool:
    return limits[0] <= value <= (limits[1] or value)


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
    no_video_max_us: int
    pwm_hz: Range
    pwm_typ_hz: int
    vled_min_mv: int
    clock_khz: Range
    htotal: Range
    vtotal: Range

    @property
    def link(self) -> str:
        return "LVDS" if self.lvds else "eDP"

    def timing(self) -> dict[str, int]:
        """The preferred mode, as the properties of a panel-timing node."""
        *figures, hsync, vsync = self.modes[0]
        clock, *ends = map(int, figures)
        timing = {"clock-frequency": clock * 1000}
        for axis, (active, start, end, total), sync in (("h", ends[:4], hsync),
                                                        ("v", ends[4:], vsync)):
            timing |= {f"{axis}active": active, f"{axis}front-porch": start - active,
                       f"{axis}sync-len": end - start, f"{axis}back-porch": total - end,
                       f"{axis}sync-active": int(sync.startswith("P"))}
        return timing

    def delay_ms(self, name: str) -> int:
        """Rounded up, and 0 for a delay that the entry leaves out."""
        return -(-self.delay_us.get(name, 0) // 1000)

    def edid(self) -> bytes:
        return parse_edid(SHEETS.read_text(), self.id)


def parse_edid(sheets: str, panel: str) -> bytes:
    sheet = COMMENT.sub("", sheets).partition(f'.id = "{panel}"')[2].partition(".id = ")[0]
    table = re.search(r"\.edid = {(.*?)}", sheet, re.S)
    if not table:
        raise host.Error(f"{SHEETS.name} has no sheet with an EDID for {panel}")
    edid = bytes(int(byte, 16) for byte in re.findall(r"\b0x\w\w?\b", table[1]))
    if len(edid) != EDID_SIZE:
        raise host.Error(f"{SHEETS.name}: the EDID of {panel} has {len(edid)} bytes, "
                         f"not {EDID_SIZE}")
    return edid


def parse_entry(entry: str) -> Model:
    """One entry of the table, from just after its "auo,"."""
    panel = entry.partition('"')[0]

    def unreadable(what: str, form: str) -> host.Error:
        return host.Error(f"{TABLE.name}: {panel} needs {what} written as {form}")

    def field(name: str, pattern: str, form: str) -> str:
        found = re.search(rf"\.{name}\s*=\s*{pattern}\s*[,)]", entry)
        if not found:
            raise unreadable(f".{name}", form)
        return found[1]

    def number(name: str) -> int:
        return int(field(name, r"(\d+)", "a number"))

    def limits(name: str) -> Range:
        least, most = field(name, r"{\s*(\d+\s*,\s*\d+)\s*}", "{ least, most }").split(",")
        return int(least), int(most)

    def has(name: str) -> bool:
        return bool(re.search(rf"\.{name}\b", entry))

    modes = [re.split(r"\s*,\s*", mode.strip()) for mode in MODE.findall(entry)]
    if not modes or len(modes) != entry.count("AUO_NB_MODE(") or not all(
            re.fullmatch(r"(\d+ ){9}[PN]HSYNC [PN]VSYNC", " ".join(mode)) for mode in modes):
        raise unreadable("each mode", "AUO_NB_MODE() of nine numbers and two sync polarities")

    # A delay that was passed over would count as 0.
    delays = dict(re.findall(r"\[AUO_NB_(\w+)\]\s*=\s*([^,}]*?)\s*[,}]", entry))
    for name, value in delays.items():
        if not value.isdigit():
            raise unreadable(f"AUO_NB_{name}", "a number of microseconds")

    ids = field("product_ids", r"{((?:\s*0x[0-9a-fA-F]{1,4}\s*,?)+)\s*}", "{ 0x1234 }")
    return Model(panel, field("name", r'"(.+?)"', "a string"),
                 field("connector_type", r"DRM_MODE_CONNECTOR_(eDP|LVDS)",
                       "DRM_MODE_CONNECTOR_eDP or DRM_MODE_CONNECTOR_LVDS") == "LVDS",
                 [int(product, 16) for product in re.findall(r"\w+", ids)],
                 number("bpc"), (number("width_mm"), number("height_mm")), modes,
                 {name: int(us) for name, us in delays.items()},
                 number("no_video_max_us"), limits("pwm_hz"),
                 number("pwm_typ_hz") if has("pwm_typ_hz") else USUAL_PWM_HZ,
                 number("vled_min_mv"),
                 *(limits(name) if has(name) else (0, 0)
                   for name in ("clock_khz", "htotal", "vtotal")))


def parse(table: str) -> list[Model]:
    entries = re.split(r'AUO_NB_MODEL\(\s*"auo,', COMMENT.sub("", table))[1:]
    if not entries:
        raise host.Error(f'{TABLE.name} has no AUO_NB_MODEL("auo,...")')
    return [parse_entry(entry) for entry in entries]


def load() -> list[Model]:
    return parse(TABLE.read_text())


def find(given: str) -> Model:
    """The model that PANEL= names, by its compatible or by the name on its label."""
    models = {model.id: model for model in load()}
    panel = given.strip().lower().removeprefix("auo,").translate(str.maketrans(". _", "---"))
    if panel not in models:
        raise host.Error((f"PANEL={given} is not" if panel else "PANEL= must be") +
                         f" one of {', '.join(models)}")
    return models[panel]
