# SPDX-License-Identifier: GPL-2.0-only
"""The series that adds the panels to the kernel's generic drivers, from the driver's table."""

from collections.abc import Iterator

from machine import host, models
from patches.draft import BINDINGS, PANELS, UPSTREAM, Draft, message

PWM_BL = "drivers/video/backlight/pwm_bl.c"
EDP, SIMPLE = f"{PANELS}/panel-edp.c", f"{PANELS}/panel-simple.c"
SIMPLE_BINDING = f"{BINDINGS}/panel-simple.yaml"
FILES = (PWM_BL, EDP, SIMPLE, SIMPLE_BINDING)
# The one whose product ID is shared comes last, so that it can be dropped.
EDP_ORDER = ("b140xw01-v4", "b140han07-1", "b156han04-5", "b140htn01-3")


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
\t\t.unprepare = {model.delay_ms("VDD_OFF")},
\t}},
\t.bus_format = MEDIA_BUS_FMT_RGB666_1X7X3_SPWG,
\t.bus_flags = DRM_BUS_FLAG_DE_HIGH,
\t.connector_type = DRM_MODE_CONNECTOR_LVDS,
}};

""", r"^static const struct (?:drm_display_mode|display_timing) (auo_\w+)", name)
    draft.insert(SIMPLE, f'\t\t.compatible = "auo,{model.id}",\n\t\t.data = &{name},\n\t}}, {{\n',
                 r'^\t\t\.compatible = "auo,(.+)"', model.id)


def add_edp(draft: Draft, model: models.Model) -> None:
    fields = [("hpd_absent", "", "VDD_TO_HPD"), ("unprepare", "", "VDD_OFF"),
              ("enable", "e", "VIDEO_TO_LIGHT"), ("disable", "d", "DARK_TO_VIDEO_OFF")]
    if "pre_unprepare" in draft.read(EDP):
        fields.append(("pre_unprepare", "pu", "VIDEO_TO_VDD_OFF"))
    used = [(field, tag, model.delay_ms(ours)) for field, tag, ours in fields
            if model.delay_ms(ours)]
    delay = "delay_" + "_".join(f"{tag}{ms}" for _, tag, ms in used)
    if f" {delay} = " not in draft.read(EDP):
        body = "".join(f"\t.{field} = {ms},\n" for field, _, ms in used)
        draft.insert(EDP, f"static const struct panel_delay {delay} = {{\n{body}}};\n\n",
                     r"^(#define EDP_PANEL_ENTRY)\(")
    for product in (f"0x{number:04x}" for number in model.product_ids):
        # The key is the vendor's letters and then the product ID, as the table is sorted.
        draft.insert(EDP, f"\tEDP_PANEL_ENTRY('A', 'U', 'O', {product}, &{delay}, "
                     f'"{model.name}"),\n',
                     r"^\n?\tEDP_PANEL_ENTRY2?\(('.', '.', '.', \w+)", f"'A', 'U', 'O', {product}")


def patches(draft: Draft, author: str) -> Iterator[str]:
    """Make each change in turn, and yield its message."""
    status, output = host.attempt("git", "apply", UPSTREAM / "tables/pwm_bl.diff", cwd=draft.folder,
                                  env={"GIT_CEILING_DIRECTORIES": str(draft.folder.parent)})
    if status:
        raise host.Error(f"the fix does not fit {draft.tree / PWM_BL}: that tree is older than "
                         f"the fault (Linux 6.3), or the file has changed\n{output}")
    yield message("tables/pwm_bl")

    by_id = {model.id: model for model in models.load()}
    lvds = by_id["b116xtn04-0"]
    draft.insert(SIMPLE_BINDING,
                 '        # AU Optronics Corporation 11.6" HD (1366x768) LVDS panel\n'
                 f"      - auo,{lvds.id}\n", r"^ +#.*\n +- auo,(.+)", lvds.id)
    yield message("tables/simple-binding")
    add_simple(draft, lvds)
    yield message("tables/simple")

    for model in (by_id[name] for name in EDP_ORDER):
        add_edp(draft, model)
        edid = model.edid()
        yield message(f"tables/{model.id}", stated_delays=message("tables/stated-delays").strip(),
                      edid="\n".join(edid[at:at + 16].hex(" ") for at in range(0, len(edid), 16)))
