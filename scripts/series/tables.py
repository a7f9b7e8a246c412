# SPDX-License-Identifier: GPL-2.0-only
"""The series that adds the panels to the kernel's generic drivers, from the driver's table."""

import re
from collections.abc import Iterator

from machine import host
from panels import models
from series.draft import BINDINGS, PANELS, UPSTREAM, Draft, message

PWM_BL = "drivers/video/backlight/pwm_bl.c"
EDP, SIMPLE = f"{PANELS}/panel-edp.c", f"{PANELS}/panel-simple.c"
SIMPLE_BINDING = f"{BINDINGS}/panel-simple.yaml"
FILES = (PWM_BL, EDP, SIMPLE, SIMPLE_BINDING)
# Other models have this one's product ID. Its patch comes last, so that it can be dropped.
SHARES_ITS_ID = "b140htn01-3"
# Our off time includes the rail's fall (T11). The generic drivers' "unprepare" is T12 alone.
RAIL_FALL_MS = 10
LVDS_FORMATS = {6: "RGB666_1X7X3_SPWG", 8: "RGB888_1X7X4_SPWG"}
# The fields of struct panel_delay that we set, and what stands for each in a struct's name.
EDP_TAGS = {"hpd_absent": "", "unprepare": "", "enable": "e", "disable": "d", "pre_unprepare": "pu"}


def panels() -> list[models.Model]:
    """The panels that have a commit message, in the order of their patches."""
    return sorted((model for model in models.load()
                   if (UPSTREAM / f"tables/{model.id}.txt").exists()),
                  key=lambda model: (not model.lvds, model.id == SHARES_ITS_ID, model.id))


def fix_pwm_bl(draft: Draft) -> None:
    status, output = host.attempt("git", "apply", UPSTREAM / "tables/pwm_bl.diff", cwd=draft.folder,
                                  env={"GIT_CEILING_DIRECTORIES": str(draft.folder.parent)})
    if status:
        raise host.Error(f"the fix does not fit {draft.tree / PWM_BL}: that tree is older than "
                         f"the fault, or the file has changed\n{output}")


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
    """The name of a struct with just this panel's delays."""
    source = draft.read(EDP)
    ours = {"hpd_absent": model.delay_ms("VDD_TO_HPD"),
            "unprepare": model.delay_ms("VDD_OFF") - RAIL_FALL_MS,
            "enable": model.delay_ms("VIDEO_TO_LIGHT"),
            "disable": model.delay_ms("DARK_TO_VIDEO_OFF")}
    if "unsigned int pre_unprepare;" in source:
        ours["pre_unprepare"] = model.delay_ms("VIDEO_TO_VDD_OFF")
    wanted = {field: ms for field, ms in ours.items() if ms}

    for name, fields in delay_structs(source).items():
        if fields == wanted:
            return name
    name = "delay_" + "_".join(f"{EDP_TAGS[field]}{ms}" for field, ms in wanted.items())
    body = "".join(f"\t.{field} = {ms},\n" for field, ms in wanted.items())
    draft.insert(EDP, f"static const struct panel_delay {name} = {{\n{body}}};\n\n",
                 r"^(#define EDP_PANEL_ENTRY)\(")
    return name


def add_edp(draft: Draft, model: models.Model) -> None:
    delay = find_or_add_delay(draft, model)
    for product in (f"0x{number:04x}" for number in model.product_ids):
        # The key is the vendor's letters and then the product ID, as the table is sorted.
        draft.insert(EDP, f"\tEDP_PANEL_ENTRY('A', 'U', 'O', {product}, &{delay}, "
                     f'"{model.name}"),\n',
                     r"^\n?\tEDP_PANEL_ENTRY2?\(('.', '.', '.', \w+)", f"'A', 'U', 'O', {product}")


def patches(draft: Draft, author: str) -> Iterator[str]:
    """Make each change in turn, and yield its message."""
    fix_pwm_bl(draft)
    yield message("tables/pwm_bl")

    for model in panels():
        if model.lvds:
            add_simple_binding(draft, model)
            yield message("tables/simple-binding", name=model.name, bpc=str(model.bpc))
            add_simple(draft, model)
        else:
            add_edp(draft, model)
        edid = model.edid()
        yield message(f"tables/{model.id}", edp_delays=message("tables/edp-delays").strip(),
                      edid="\n".join(edid[at:at + 16].hex(" ") for at in range(0, len(edid), 16)))
