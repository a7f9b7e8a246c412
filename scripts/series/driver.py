# SPDX-License-Identifier: GPL-2.0-only
"""The series that adds the binding and the driver, made from the project's files, unchanged."""

import re
from collections.abc import Iterator

from kernels import schema
from machine import host
from panels import models
from series.draft import BINDINGS, PANELS, Draft, deal, message, module_rule, panel_list

KCONFIG, MAKEFILE = f"{PANELS}/Kconfig", f"{PANELS}/Makefile"
FILES = (KCONFIG, MAKEFILE, "MAINTAINERS")
BINDING = f"{BINDINGS}/{schema.BINDING.name}"
OPTION, MODULE = "CONFIG_DRM_PANEL_AUO_NOTEBOOK", "panel-auo-notebook"
OUR_FILES = f"F:\t{PANELS}/{MODULE}*\n"
# Each patch by the name of its message, and its files. A file needs only those before it.
PATCHES = {"models": ("*-models.[ch]", "*-modes.[ch]", "*-edid.[ch]"),
           "power": ("*-supply.[ch]", "*-power.[ch]", "*-hpd.[ch]", "*-line.[ch]"),
           "sequencer": ("*-sequencer.[ch]", "*-led.h"),
           "core": ("*-node.[ch]", "*-core.c", "*-followers.h"),
           "led": ("*-led.c",)}


def kconfig_entries() -> dict[str, str]:
    return {f"CONFIG_{entry.split()[1]}": entry.rstrip() + "\n\n" for entry in
            re.split(r"^(?=config )", (host.ROOT / "drivers/Kconfig").read_text(), flags=re.M)[1:]}


def add_option(draft: Draft, option: str, rule: str) -> None:
    """Both files are sorted by option."""
    key = option.removeprefix("CONFIG_DRM_PANEL_")
    draft.insert(KCONFIG, kconfig_entries()[option], r"^config DRM_PANEL_(\w+)", key)
    draft.insert(MAKEFILE, rule, r"^obj-\$\(CONFIG_DRM_PANEL_(\w+)", key)


def patches(draft: Draft, author: str) -> Iterator[str]:
    """Make each change in turn, and yield its message."""
    dealt = deal(models.DRIVER.glob("*.[ch]"), PATCHES, f"PATCHES in {__file__}")

    draft.write(BINDING, re.sub(r"(?<=maintainers:\n  - ).*", lambda _: author,
                                schema.BINDING.read_text()))
    draft.insert("MAINTAINERS", f"DRM DRIVER FOR AUO NOTEBOOK PANELS\nM:\t{author}\n"
                 f"S:\tMaintained\nF:\t{BINDING}\n\n",
                 r"^DRM DRIVER FOR (.+)", "AUO NOTEBOOK PANELS")
    yield message("driver/binding", panels=panel_list(models.load()))

    draft.replace("MAINTAINERS", f"F:\t{BINDING}\n", f"F:\t{BINDING}\n{OUR_FILES}")
    objects: list[str] = []
    for name, files in dealt.items():
        new = draft.copy(files, models.DRIVER, PANELS)
        objects += new
        if name == "core":
            add_option(draft, OPTION, module_rule(OPTION, MODULE, objects))
        elif name == "led":
            add_option(draft, f"{OPTION}_BACKLIGHT",
                       f"{MODULE}-$({OPTION}_BACKLIGHT) += {' '.join(new)}\n")
        yield message(f"driver/{name}")
