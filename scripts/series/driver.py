# SPDX-License-Identifier: GPL-2.0-only
"""The series that adds the driver itself, made from the project's own files, unchanged."""

import re
from collections.abc import Iterator
from pathlib import Path

from kernels import schema
from machine import host
from panels import models
from series.draft import BINDINGS, PANELS, UPSTREAM, Draft, message, panel_list

KCONFIG, MAKEFILE, TESTS = f"{PANELS}/Kconfig", f"{PANELS}/Makefile", f"{PANELS}/tests"
FILES = (KCONFIG, MAKEFILE, "MAINTAINERS")
BINDING = f"{BINDINGS}/{schema.BINDING.name}"
OPTION = "CONFIG_DRM_PANEL_AUO_NOTEBOOK"
BACKLIGHT = "panel-auo-notebook-led.o"
KUNIT = host.ROOT / "kunit"
SPDX = "# SPDX-License-Identifier: GPL-2.0-only\n"


def copy(draft: Draft, source: Path, target: str, *patterns: str) -> list[str]:
    """Copy the files that match, and return the objects that kbuild makes of them."""
    endings = {".c": ".o", ".dtso": ".dtbo.o"}
    objects = []
    for file in sorted(file for pattern in patterns for file in source.glob(pattern)):
        name = file.relative_to(source)
        draft.write(f"{target}/{name}", file.read_text())
        if file.suffix in endings:
            objects.append(str(name.with_suffix(endings[file.suffix])))
    return objects


def rule(option: str, module: str, objects: list[str]) -> str:
    return (f"obj-$({option}) += {module}.o\n{module}-y := \\\n" +
            " \\\n".join(f"\t{name}" for name in objects) + "\n")


def kconfig(name: str) -> str:
    return (UPSTREAM / "driver" / name).read_text()


def add_driver(draft: Draft, author: str) -> None:
    objects = copy(draft, models.DRIVER, PANELS, "*.[ch]")
    objects.remove(BACKLIGHT)
    entries = (host.ROOT / "drivers/Kconfig").read_text().removeprefix(f"{SPDX}\n")
    draft.insert(KCONFIG, f"{entries}\n", r"^config DRM_PANEL_(\w+)", "AUO_NOTEBOOK")
    draft.insert(MAKEFILE, rule(OPTION, "panel-auo-notebook", objects) +
                 f"panel-auo-notebook-$({OPTION}_BACKLIGHT) += {BACKLIGHT}\n",
                 r"^obj-\$\(CONFIG_DRM_PANEL_(\w+)", "AUO_NOTEBOOK")
    draft.insert("MAINTAINERS", f"DRM DRIVER FOR AUO NOTEBOOK PANELS\nM:\t{author}\n"
                 f"S:\tMaintained\nF:\t{BINDING}\nF:\t{PANELS}/panel-auo-notebook*\n\n",
                 r"^DRM DRIVER FOR (.+)", "AUO NOTEBOOK PANELS")


def add_board(draft: Draft) -> None:
    objects = copy(draft, KUNIT, TESTS, "rules/*.[ch]", "vboard/*.[ch]")
    draft.insert(KCONFIG, kconfig("Kconfig.board"), r"^(endmenu)")
    draft.append(MAKEFILE, "\nobj-$(CONFIG_DRM_PANEL_VBOARD) += tests/\n")
    draft.write(f"{TESTS}/Makefile", SPDX + rule("CONFIG_DRM_PANEL_VBOARD", "vboard", objects))
    ours = f"F:\t{PANELS}/panel-auo-notebook*\n"
    draft.write("MAINTAINERS", draft.read("MAINTAINERS").replace(ours, f"{ours}F:\t{TESTS}/\n"))


def add_suites(draft: Draft) -> None:
    objects = copy(draft, KUNIT, TESTS, "rig/*.[ch]", "suites/*.[ch]", "wirings/*.dts[io]",
                   ".kunitconfig")
    draft.insert(KCONFIG, kconfig("Kconfig.tests"), r"^(endmenu)")
    draft.append(f"{TESTS}/Makefile",
                 "\n" + rule(f"{OPTION}_KUNIT_TEST", "panel-auo-notebook-test", objects) +
                 "\n# One board has a short pwms on purpose.\nDTC_FLAGS += -Wno-pwms_property\n")


def patches(draft: Draft, author: str) -> Iterator[str]:
    """Make each change in turn, and yield its message."""
    draft.write(BINDING, re.sub(r"(?<=maintainers:\n  - ).*", lambda _: author,
                                schema.BINDING.read_text()))
    yield message("driver/binding", panels=panel_list(models.load()))
    add_driver(draft, author)
    yield message("driver/driver")
    add_board(draft)
    yield message("driver/board")
    add_suites(draft)
    yield message("driver/tests")
