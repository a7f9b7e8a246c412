# SPDX-License-Identifier: GPL-2.0-only
"""The generic drivers with the tables series applied, as modules for a kernel that is built."""

from collections.abc import Callable
from pathlib import Path

from kernels import kernel
from machine import host
from series import tables
from series.draft import Draft


def build(linux: kernel.Kernel, name: str, change: Callable[[Draft], object],
          *sources: str) -> list[Path]:
    """Build `sources` after `change`. The modules have the names of the kernel's own."""
    folder = host.CACHE / "modules" / f"{linux.objects.name}-{name}-{kernel.digest(host.ROOT)}"
    with host.locked(folder.name):
        draft = Draft(linux.tree, host.fresh(folder / "draft"))
        draft.borrow(*tables.FILES)
        change(draft)
        for source in sources:
            kernel.sync(draft.folder / source, folder / Path(source).name)
        (folder / "Kbuild").write_text("".join(f"obj-m += {Path(source).stem}.o\n"
                                               for source in sources))
        return linux.build_modules(folder)


def fixed_pwm_bl(linux: kernel.Kernel) -> Path:
    return build(linux, "pwm_bl", tables.fix_pwm_bl, tables.PWM_BL)[0]


def listed(linux: kernel.Kernel) -> list[Path]:
    return build(linux, "listed", lambda draft: list(tables.patches(draft, "")),
                 tables.PWM_BL, tables.EDP, tables.SIMPLE)
