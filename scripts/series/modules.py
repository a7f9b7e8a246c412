# SPDX-License-Identifier: GPL-2.0-only
"""The kernel's drivers with our patches applied, as modules for a kernel that is built."""

from collections.abc import Callable
from pathlib import Path

from kernels import kernel
from machine import host
from series import fixes, tables
from series.draft import Draft


def build(linux: kernel.Kernel, name: str, change: Callable[[Draft], object],
          *sources: str) -> list[Path]:
    """Build `sources` after `change`. The modules have the names of the kernel's own."""
    folder = host.CACHE / "modules" / f"{linux.objects.name}-{name}-{kernel.digest(host.ROOT)}"
    with host.locked(folder.name):
        draft = Draft(linux.tree, host.fresh(folder / "draft"))
        draft.borrow(*tables.FILES, *fixes.FILES)
        change(draft)
        for source in sources:
            kernel.sync(draft.folder / source, folder / Path(source).name)
        (folder / "Kbuild").write_text("".join(f"obj-m += {Path(source).stem}.o\n"
                                               for source in sources))
        return linux.build_modules(folder)


def fixed(linux: kernel.Kernel, source: str) -> Path:
    """One file of fixes/, with its patch and no other."""
    name, fix = fixes.FIXES[source]
    return build(linux, name, fix, source)[0]


def from_tables(linux: kernel.Kernel, *sources: str) -> list[Path]:
    """These files as tables/ leaves them."""
    return build(linux, "tables-" + kernel.digest(sources),
                 lambda draft: list(tables.patches(draft, "")), *sources)


def listed(linux: kernel.Kernel) -> list[Path]:
    """The benchmark's rival: the best that our patches make of the generic drivers."""
    return [fixed(linux, fixes.PWM_BL),
            *build(linux, "rival", lambda draft: tables.add_by_datasheet(draft, tables.panels()),
                   tables.EDP, tables.SIMPLE)]
