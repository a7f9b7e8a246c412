# SPDX-License-Identifier: GPL-2.0-only
"""The series that adds the virtual board and the KUnit suites, on top of the driver's."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path

from machine import host
from series.draft import MOST_LINES, PANELS, TEXT, Draft, deal, message, module_rule
from series.driver import KCONFIG, MAKEFILE, MODULE, OPTION, OUR_FILES

KUNIT, TESTS = host.ROOT / "kunit", f"{PANELS}/tests"
FOLDERS = ("rules", "vboard", "wirings", "rig", "suites")
SUITES = "suites"
# It tests drivers/compat/, which stays here.
LEFT_OUT = KUNIT / "suites/vendor_test.c"
# Each patch by the name of its message, and its files. The suites fill as many as they need.
PATCHES = {"rules": ("rules/*.[ch]",),
           "panel": ("vboard/vboard.h", "vboard/panel.c", "vboard/link.[ch]"),
           "board": ("vboard/*.[ch]",),
           "wirings": ("wirings/*.dts[io]",),
           "cases": ("rig/rig.h", "rig/board.c", "rig/cases.c", "rig/checks.c", "rig/nodes.c",
                     "rig/aux_leak.c"),
           "rig": ("rig/*.[ch]", ".kunitconfig"),
           SUITES: ("suites/*_test.c",)}
# The patches that complete a module: its option, and its name.
MODULES = {"board": ("CONFIG_DRM_PANEL_VBOARD", "vboard"),
           "rig": (f"{OPTION}_KUNIT_TEST", f"{MODULE}-test")}
MAKEFILE_HEAD = """\
# SPDX-License-Identifier: GPL-2.0-only

# One board has a short pwms on purpose.
DTC_FLAGS += -Wno-pwms_property
"""


def pack(files: Iterable[Path]) -> list[list[Path]]:
    """As many whole files to a patch as fit, each with its line in the Makefile."""
    packed: list[list[Path]] = []
    room = 0
    for file in files:
        lines = file.read_text().count("\n") + 1
        if lines > room:
            packed.append([])
            room = MOST_LINES
        packed[-1].append(file)
        room -= lines
    return packed


def describe(files: list[Path]) -> str:
    """The message of a patch of suites, from the comment that opens each."""
    names, items = [file.stem.removesuffix("_test") for file in files], []
    for name, file in zip(names, files):
        head = re.match(r"//.*\n/\*\n((?: \* .+\n)+)", file.read_text())
        if not head:
            raise host.Error(f"{file} must open with a comment that says what it tests")
        items.append(textwrap.fill(f"- {name}:" + head[1].replace("\n", "").replace(" * ", " "),
                                   72, subsequent_indent="  "))
    return message("tests/suites", names=", ".join(names), suites="\n".join(items))


def patches(draft: Draft, author: str) -> Iterator[str]:
    """Make each change in turn, and yield its message."""
    ours = {file for folder in FOLDERS for file in (KUNIT / folder).glob("*.[cdh]*")}
    dealt = deal(ours - {LEFT_OUT} | {KUNIT / ".kunitconfig"}, PATCHES, f"PATCHES in {__file__}")
    suites = dealt.pop(SUITES)

    draft.replace("MAINTAINERS", OUR_FILES, f"{OUR_FILES}F:\t{TESTS}/\n")
    objects: list[str] = []
    for name, files in dealt.items():
        objects += draft.copy(files, KUNIT, TESTS)
        if name == "board":
            draft.append(MAKEFILE, f"\nobj-$({MODULES[name][0]}) += tests/\n")
            draft.write(f"{TESTS}/Makefile", MAKEFILE_HEAD)
        if name in MODULES:
            draft.insert(KCONFIG, (TEXT / f"tests/Kconfig.{name}").read_text(), r"^(endmenu)")
            draft.append(f"{TESTS}/Makefile", "\n" + module_rule(*MODULES[name], objects))
            objects = []
        yield message(f"tests/{name}")

    for files in pack(suites):
        draft.append(f"{TESTS}/Makefile", "".join(
            f"{MODULE}-test-y += {name}\n" for name in draft.copy(files, KUNIT, TESTS)))
        yield describe(files)
