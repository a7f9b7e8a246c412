# SPDX-License-Identifier: GPL-2.0-only
"""Boards on which one of the kernel's own display drivers runs a simulated chip."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from guests import guest
from kernels import kernel
from machine import host
from panels import models

FOLDER = host.ROOT / "kunit" / "sources"
OLDEST_KERNEL = (6, 12)
# panel-edp warns of each panel that it does not list, and then drives it all the same.
UNLISTED = re.compile(r"^[^\n]*WARNING: [^\n]*panel-edp\.c.*?end trace[^\n]*\n", re.M | re.S)


@dataclass(frozen=True)
class Source:
    """`name` is the kernel's module, and the board in kunit/sources/."""
    name: str
    panel: str  # one that suits it
    stock: str  # a compatible by which a stock driver takes that panel here
    lvds: bool = False
    most_khz: int | None = None  # of pixel clock, where that is too little for some panel
    helpers: tuple[str, ...] = ()  # modules that must be loaded before it
    breaks: tuple[str, ...] = ()  # the rules that it breaks by itself, with that panel
    breaks_at_splash: tuple[str, ...] = ()
    video_late_ms: int = 0  # after its last call, which auo,video-to-light-ms must cover
    too_slow_for: tuple[str, ...] = ()  # panels whose T10 is shorter than its change of mode
    keeps_splash: bool = False  # the bootloader's video outlasts its probe

    def own_breaks(self, panel: str) -> set[str]:
        return {*self.breaks, *([T10] if panel in self.too_slow_for else [])}

    def load(self) -> str:
        """The guest's command that brings up all but the panel."""
        return f"modprobe -a vboard vboard-sources {' '.join([*self.helpers, self.name])}\n"


DARK_FIRST = "dark to video off"
T10 = "video off to VDD off"
SOURCES = {source.name: source for source in (
    Source("analogix-anx6345", "b140htn01-3", "auo,b133htn01", most_khz=154000,
           breaks=(DARK_FIRST,), breaks_at_splash=(DARK_FIRST, T10), video_late_ms=100,
           too_slow_for=("b140xw01-v4",)),
    Source("lvds-codec", "b116xtn04-0", "auo,b116xw03", lvds=True, keeps_splash=True),
    Source("mtk_dp", "b140han07-1", "edp-panel", helpers=("phy-mtk-dp",),
           breaks_at_splash=(DARK_FIRST, T10)),
    Source("tc358767", "b140han07-1", "auo,b133htn01", most_khz=154000,
           breaks=(T10, "video timing"), breaks_at_splash=(DARK_FIRST, T10)),
    Source("ti-sn65dsi86", "b140han07-1", "edp-panel", breaks_at_splash=(DARK_FIRST,),
           keeps_splash=True),
)}


def find(given: str) -> Source:
    for name, source in SOURCES.items():
        if name.replace("_", "-") == given.strip().lower().replace("_", "-"):
            return source
    raise host.Error(f"SOURCE={given} is not one of {', '.join(SOURCES)}")


def obstacle(source: Source, panel: str) -> str | None:
    """Why the source cannot carry the panel."""
    if guest.is_lvds(panel) != source.lvds:
        return f"it is not an {'LVDS' if source.lvds else 'eDP'} panel"
    edid = next(model for model in models.load() if model.id == panel).edid()
    khz = 10 * int.from_bytes(edid[54:56], "little")
    if source.most_khz and khz > source.most_khz:
        return f"it needs a pixel clock of {khz / 1000:g} MHz, over {source.most_khz / 1000:g}"
    return None


def check_carries(source: Source, panel: str) -> None:
    if why := obstacle(source, panel):
        others = [other for other in guest.panels() if not obstacle(source, other)]
        raise host.Error(f"SOURCE={source.name} cannot carry PANEL={panel}: {why}. "
                         f"It carries {', '.join(others)}.")


def too_old(tree: Path) -> str | None:
    """Why the simulated sources do not run on this kernel."""
    release = kernel.release(tree)
    if tuple(map(int, release.split(".")[:2])) >= OLDEST_KERNEL:
        return None
    return f"the simulated sources need Linux {'%d.%d' % OLDEST_KERNEL} or later, not {release}"


def modules(linux: kernel.Kernel, others: Sequence[Path]) -> list[Path]:
    """`others`, from Kernel.modules(), and kunit/sources built against the board among them."""
    return linux.with_chip_models("sources", others)


def wiring(source: Source, *, stock: bool = False, splash: bool = False, own_pwm: bool = False,
           own_gpios: bool = False, inverted: bool = False) -> str:
    """The text of an overlay. `stock` has pwm-backlight; `own_*` are pins of ti-sn65dsi86."""
    flags = {"STOCK": stock, "SPLASH": splash, "INVERTED": inverted}
    files = {FOLDER / f"{source.name}.dtsi": True, guest.WIRINGS / "splash.dtsi": splash,
             guest.WIRINGS / "pwm-backlight.dtsi": stock,
             FOLDER / f"{source.name}-pwm.dtsi": own_pwm,
             FOLDER / f"{source.name}-gpios.dtsi": own_gpios}
    return "\n".join(["/dts-v1/;", "/plugin/;",
                      f"#define DIMMED &{'backlight' if stock else 'panel'}",
                      *(f"#define {flag}" for flag, wanted in flags.items() if wanted),
                      *(f'#include "{file}"' for file, wanted in files.items() if wanted), ""])


def longer_wait(source: Source, panel: str) -> str:
    """What the manual advises for a source whose video is late."""
    if not source.video_late_ms:
        return ""
    model = next(model for model in models.load() if model.id == panel)
    wait_ms = model.delay_ms("VIDEO_TO_LIGHT") + source.video_late_ms
    return f"&panel {{ auo,video-to-light-ms = <{wait_ms}>; }};\n"


def boot(linux: kernel.Kernel, built: Sequence[Path], source: Source, panel: str, script: str, *,
         overlay: str | None = None, compatible: str | None = None,
         cmdline: str = "") -> guest.Console:
    """Run `script` with all but the panel's driver loaded. The console is not yet checked()."""
    with tempfile.TemporaryDirectory() as scratch:
        board = Path(scratch, "board.dtso")
        board.write_text((overlay or wiring(source)) + longer_wait(source, panel))
        dtb = guest.device_tree(Path(scratch, "board.dtb"), linux.tree, [board],
                                compatible or f"auo,{panel}")
        # A rail that is always on rises with the board, which must not be inside the off time.
        console = guest.boot(linux.image, built, f"sleep 0.6\n{source.load()}{script}", dtb=dtb,
                             cmdline=f"quiet vboard.panel={panel} {cmdline}")
    return guest.Console(UNLISTED.sub("", console.text))
