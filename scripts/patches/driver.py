# SPDX-License-Identifier: GPL-2.0-only
"""The series that adds the driver itself, made from the project's own files."""

import re
from collections.abc import Iterator
from pathlib import Path

from machine import host, models, schema
from patches.draft import BINDINGS, PANELS, UPSTREAM, Draft, message

KCONFIG, MAKEFILE, TESTS = f"{PANELS}/Kconfig", f"{PANELS}/Makefile", f"{PANELS}/tests"
FILES = (KCONFIG, MAKEFILE, "MAINTAINERS")
KUNIT = host.ROOT / "kunit"
SPDX = "# SPDX-License-Identifier: GPL-2.0-only\n"


def without_backlight(source: str) -> str:
    """The driver calls its backlight in whole statements only, so they can be lifted out."""
    source = source.replace(", auo_nb_resume)", ", NULL)")
    for pattern in (r'#include "panel-auo-notebook-backlight.h"\n',
                    r"static int auo_nb_resume\([^}]*}\n\n",
                    r"\tret = auo_nb_led_.*\n\tif \(ret\)\n\t\treturn ret;\n\n",
                    r"(?<=\n\n)\tauo_nb_led_.*;\n\n", r"\n\tauo_nb_led_.*;\n(?=})",
                    r"\tauo_nb_led_.*;\n", r"\t?struct auo_nb_led( \*led)?;\n", r" \* @led: .*\n"):
        source = re.sub("(?<=\n)" + pattern, "", source)
    return source


def objects(module: str, names: list[str]) -> str:
    return f"{module}-y := \\\n" + " \\\n".join(f"\t{name}" for name in names) + "\n"


def copy(draft: Draft, files: list[Path]) -> None:
    for file in files:
        draft.write(f"{TESTS}/{file.relative_to(KUNIT)}", file.read_text())


def patches(draft: Draft, author: str) -> Iterator[str]:
    """Make each change in turn, and yield its message."""
    binding = f"{BINDINGS}/{schema.BINDING.name}"
    draft.write(binding, re.sub(r"(?<=maintainers:\n  - ).*", lambda _: author,
                                schema.BINDING.read_text()))
    yield message("driver/binding")

    sources = sorted(models.DRIVER.glob("*.[ch]"))
    core = [file for file in sources if "backlight" not in file.name]
    for file in core:
        draft.write(f"{PANELS}/{file.name}", without_backlight(file.read_text()))
    kconfig = (UPSTREAM / "driver/Kconfig").read_text()
    draft.insert(KCONFIG, kconfig, r"^config DRM_PANEL_(\w+)", "AUO_NOTEBOOK")
    rule = objects("panel-auo-notebook", [f"{file.stem}.o" for file in core if file.suffix == ".c"])
    draft.insert(MAKEFILE, "obj-$(CONFIG_DRM_PANEL_AUO_NOTEBOOK) += panel-auo-notebook.o\n" + rule,
                 r"^obj-\$\(CONFIG_DRM_PANEL_(\w+)", "AUO_NOTEBOOK")
    draft.insert("MAINTAINERS", f"DRM DRIVER FOR AUO NOTEBOOK PANELS\nM:\t{author}\n"
                 f"S:\tMaintained\nF:\t{binding}\nF:\t{PANELS}/panel-auo-notebook*\n\n",
                 r"^DRM DRIVER FOR (.+)", "AUO NOTEBOOK PANELS")
    yield message("driver/driver")

    for file in sources:
        draft.write(f"{PANELS}/{file.name}", file.read_text())
    draft.insert(MAKEFILE, "\tpanel-auo-notebook-backlight.o \\\n", r"^\t(panel-auo-notebook-)")
    draft.write(KCONFIG, draft.read(KCONFIG).replace(
        kconfig, kconfig.replace("GPIOLIB &&", "GPIOLIB && PWM &&")))
    yield message("driver/backlight")

    board = sorted(KUNIT.glob("vboard/*.[ch]"))
    copy(draft, board)
    draft.insert(KCONFIG, (UPSTREAM / "driver/Kconfig.board").read_text(), r"^(endmenu)")
    draft.write(MAKEFILE, draft.read(MAKEFILE) + "\nobj-$(CONFIG_DRM_PANEL_VBOARD) += tests/\n")
    parts = [f"vboard/{file.stem}.o" for file in board if file.suffix == ".c"]
    draft.write(f"{TESTS}/Makefile",
                SPDX + "obj-$(CONFIG_DRM_PANEL_VBOARD) += vboard.o\n" + objects("vboard", parts))
    ours = f"F:\t{PANELS}/panel-auo-notebook*\n"
    draft.write("MAINTAINERS", draft.read("MAINTAINERS").replace(ours, f"{ours}F:\t{TESTS}/\n"))
    yield message("driver/board")

    suites, overlays = sorted(KUNIT.glob("suites/*_test.c")), sorted(KUNIT.glob("wirings/*.dtso"))
    copy(draft, [*suites, *overlays, *KUNIT.glob("wirings/*.dtsi"), *KUNIT.glob("rig/*.[ch]"),
                 KUNIT / ".kunitconfig"])
    draft.insert(KCONFIG, (UPSTREAM / "driver/Kconfig.tests").read_text(), r"^(endmenu)")
    parts = ["rig/rig.o", *(f"suites/{file.stem}.o" for file in suites),
             *(f"wirings/{file.stem}.dtbo.o" for file in overlays)]
    draft.write(f"{TESTS}/Makefile", draft.read(f"{TESTS}/Makefile") +
                "\nobj-$(CONFIG_DRM_PANEL_AUO_NOTEBOOK_KUNIT_TEST) += panel-auo-notebook-test.o\n" +
                objects("panel-auo-notebook-test", parts) +
                "\n# One board has a short pwms on purpose.\nDTC_FLAGS += -Wno-pwms_property\n")
    yield message("driver/tests")
