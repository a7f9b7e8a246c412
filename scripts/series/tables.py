# SPDX-License-Identifier: GPL-2.0-only
"""The series that adds the panels to the kernel's generic drivers, from the driver's table."""

import re
from collections.abc import Iterable, Iterator

from panels import models
from series.draft import BINDINGS, PANELS, TEXT, Draft, message

EDP, SIMPLE = f"{PANELS}/panel-edp.c", f"{PANELS}/panel-simple.c"
SIMPLE_BINDING = f"{BINDINGS}/panel-simple.yaml"
FILES = (EDP, SIMPLE, SIMPLE_BINDING)
# Other models have this one's product ID, so its entry leaves every delay as it was.
SHARES_ITS_ID = "b140htn01-3"
# Our off time includes the rail's fall (T11). The generic drivers' "unprepare" is T12 alone.
RAIL_FALL_MS = 10
LVDS_FORMATS = {6: "RGB666_1X7X3_SPWG", 8: "RGB888_1X7X4_SPWG"}
# The fields of struct panel_delay that we set, and what stands for each in a struct's name.
EDP_TAGS = {"hpd_absent": "", "unprepare": "", "enable": "e", "disable": "d", "pre_unprepare": "pu",
            "pre_unprepare_max": "pumax"}


def panels() -> list[models.Model]:
    """The panels that have a commit message, in the order of their patches."""
    return sorted((model for model in models.load() if (TEXT / f"tables/{model.id}.txt").exists()),
                  key=lambda model: (not model.lvds, model.id == SHARES_ITS_ID, model.id))


def add_simple_binding(draft: Draft, model: models.Model) -> None:
    _, width, _, _, _, height, *_ = model.modes[0]
    draft.insert(SIMPLE_BINDING,
                 f"        # AU Optronics Corporation {model.name} ({width}x{height}) LVDS panel\n"
                 f"      - auo,{model.id}\n", r"^ +#.*\n +- auo,(.+)", model.id)


def add_simple(draft: Draft, model: models.Model) -> None:
    name = "auo_" + model.id.replace("-", "_")
    clock, *numbers, hsync, vsync = model.modes[0]
    timings = ""
    # The file's habit is to write each position as a sum of porches.
    for axis, ends in (("h", numbers[:4]), ("v", numbers[4:])):
        parts = [str(int(end) - int(start)) for start, end in zip(["0", *ends], ends)]
        for count, field in enumerate(("display", "sync_start", "sync_end", "total"), 1):
            timings += f"\t.{axis}{field} = {' + '.join(parts[:count])},\n"
    draft.insert(SIMPLE, f"""\
static const struct drm_display_mode {name}_mode = {{
\t.clock = {clock},
{timings}\t.flags = DRM_MODE_FLAG_{hsync} | DRM_MODE_FLAG_{vsync},
}};

static const struct panel_desc {name} = {{
\t.modes = &{name}_mode,
\t.num_modes = 1,
\t.bpc = {model.bpc},
\t.size = {{
\t\t.width = {model.size_mm[0]},
\t\t.height = {model.size_mm[1]},
\t}},
\t.delay = {{
\t\t.prepare = {model.delay_ms("VDD_TO_VIDEO")},
\t\t.enable = {model.delay_ms("VIDEO_TO_LIGHT")},
\t\t.disable = {model.delay_ms("DARK_TO_VIDEO_OFF")},
\t\t.unprepare = {model.delay_ms("VDD_OFF") - RAIL_FALL_MS},
\t}},
\t.bus_format = MEDIA_BUS_FMT_{LVDS_FORMATS[model.bpc]},
\t.bus_flags = DRM_BUS_FLAG_DE_HIGH,
\t.connector_type = DRM_MODE_CONNECTOR_LVDS,
}};

""", r"^static const struct (?:drm_display_mode|display_timing) (auo_\w+?)_(?:mode|tim)", name)
    draft.insert(SIMPLE, f'\t\t.compatible = "auo,{model.id}",\n\t\t.data = &{name},\n\t}}, {{\n',
                 r'^\t\t\.compatible = "auo,(.+)"', model.id)


def delay_structs(source: str) -> dict[str, dict[str, int]]:
    """The named delays of panel-edp.c."""
    return {name: {field: int(ms) for field, ms in re.findall(r"\.(\w+) = (\d+)", body)}
            for name, body in re.findall(r"struct panel_delay (\w+) = {(.*?)};", source, re.S)}


def find_or_add_delay(draft: Draft, model: models.Model) -> str:
    """The name of a struct with just this panel's delays, as far as the file has fields."""
    source = draft.read(EDP)
    ours = {"hpd_absent": model.delay_ms("VDD_TO_HPD"),
            "unprepare": model.delay_ms("VDD_OFF") - RAIL_FALL_MS,
            "enable": model.delay_ms("VIDEO_TO_LIGHT"),
            "disable": model.delay_ms("DARK_TO_VIDEO_OFF")}
    newer = {"pre_unprepare": model.delay_ms("VIDEO_TO_VDD_OFF"),
             "pre_unprepare_max": model.no_video_max_us // 1000}
    ours |= {field: ms for field, ms in newer.items() if f"unsigned int {field};" in source}
    wanted = {field: ms for field, ms in ours.items() if ms}

    for name, fields in delay_structs(source).items():
        if fields == wanted:
            return name
    name = "delay_" + "_".join(f"{EDP_TAGS[field]}{ms}" for field, ms in wanted.items())
    body = "".join(f"\t.{field} = {ms},\n" for field, ms in wanted.items())
    draft.insert(EDP, f"static const struct panel_delay {name} = {{\n{body}}};\n\n",
                 r"^(#define EDP_PANEL_ENTRY)\(")
    return name


def add_entry(draft: Draft, model: models.Model, delay: str, name: str) -> None:
    """Only the product ID of the datasheet's EDID is listed, as only it has known delays."""
    # The key is the vendor's letters and then the product ID, as the table is sorted.
    key = f"'A', 'U', 'O', {int.from_bytes(model.edid()[10:12], 'little'):#06x}"
    start, end = f"\tEDP_PANEL_ENTRY({key}, {delay},", f'"{name}"),\n'
    draft.insert(EDP, start + (" " if len(f"{start} {end}".expandtabs()) <= 100 else "\n\t\t\t") +
                 end, r"^\n?\tEDP_PANEL_ENTRY2?\(('.', '.', '.', \w+)", key)


def add_edp(draft: Draft, model: models.Model) -> None:
    add_entry(draft, model, f"&{find_or_add_delay(draft, model)}", model.name)


def add_shared_id(draft: Draft, model: models.Model) -> None:
    draft.apply("tables/shared-id.diff")
    add_entry(draft, model, "NULL", f"{model.name} or other")


def add_hold(draft: Draft) -> None:
    draft.apply("tables/hold.diff")


def add_panel(draft: Draft, model: models.Model) -> None:
    add = add_simple if model.lvds else add_shared_id if model.id == SHARES_ITS_ID else add_edp
    add(draft, model)


def add_by_datasheet(draft: Draft, chosen: Iterable[models.Model]) -> None:
    """The benchmark's rival: the hold, and each panel's own figures even if its ID is shared."""
    add_hold(draft)
    for model in chosen:
        (add_simple if model.lvds else add_edp)(draft, model)


def patches(draft: Draft, author: str) -> Iterator[str]:
    """Make each change in turn, and yield its message. The entries do not need the hold."""
    for model in panels():
        if model.lvds:
            add_simple_binding(draft, model)
            yield message("tables/simple-binding", name=model.name, bpc=str(model.bpc))
        add_panel(draft, model)
        edid = model.edid()
        yield message(f"tables/{model.id}", edp_delays=message("tables/edp-delays").strip(),
                      edid="\n".join(edid[at:at + 16].hex(" ") for at in range(0, len(edid), 16)))

    add_hold(draft)
    yield message("tables/hold")

    # Entries that are made again, now that the field exists, get it.
    edp = [model for model in panels() if not model.lvds]
    draft.borrow(EDP)
    add_hold(draft)
    for model in edp:
        add_panel(draft, model)
    yield message("tables/hold-entries", limits="\n".join(
        f"  {model.name}: {model.no_video_max_us // 1000} ms" for model in edp
        if model.id != SHARES_ITS_ID))
