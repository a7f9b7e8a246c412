# SPDX-License-Identifier: GPL-2.0-only
"""The kernel's own PWM drivers on the simulated chips of kunit/pwms, and boards to try them on."""

import base64
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from guests import guest
from kernels import kernel
from machine import host
from reports import pins

FOLDER = host.ROOT / "kunit" / "pwms"

# A script marks its steps with `mark NAME`, or with `step NAME COMMAND...`. A command that
# fails does not end the boot, as other boards are still to come.
WORDS = r"""
mark() {
    read -r now _ < /proc/uptime
    read -r running < /sys/module/vboard_pwms/parameters/running
    local users=0 clock=/sys/kernel/debug/clk/xtal/clk_enable_count
    [ ! -e $clock ] || read -r users < $clock
    echo "mark,$1,$now,$running,$users"
}
fail() {
    echo mark,failed,,,
}
step() {
    mark "$1"
    shift
    "$@" || fail
    sleep 2
}
try_board() {
    local name="$1" drivers="$2"
    shift 2
    base64 -d "/$name" > /tmp/board.dtbo
    modprobe vboard-plug dtbo=/tmp/board.dtbo
    # A mark's time is rounded down to 10 ms, and must fall after the bootloader's edges.
    sleep 0.02
    section "$name" run_steps "$@"
    section "$name rules" cat /sys/kernel/debug/vboard/rules
    section "$name trace" sed -En '/^edge,(VDD|VIDEO|PWM|LIGHT),/p' /sys/kernel/debug/vboard/trace
    rmmod vboard-plug
}
run_steps() {
    step probe modprobe -a $drivers
    if [ -e /sys/class/drm/card0 ]; then
        "$@" || fail
    else
        fail
        rmmod $drivers
    fi
    mark end
}
unload() {
    step unload rmmod $drivers
}
middle_brightness() {
    read -r most < "$(echo /sys/class/backlight/*)/max_brightness"
    brightness $(((most + 1) / 2))
}
"""

# Names for the duties that a script can ask for, in per cent. Chips round, and the
# middle and the default of our backlight are only near those of board.dtsi.
DUTIES: dict[str, tuple[float, float]] = {
    "off": (0, 0), "least": (5, 7), "middle": (31, 36), "default": (66, 70), "full": (99.9, 100)}


def names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("pwm-*.dtsi"))


def chosen(given: str) -> str | None:
    """The driver that PWM=<given> asks for."""
    given = given.strip()
    name = "pwm-" + given.lower().replace("_", "-").removeprefix("pwm-")
    if given and name not in names():
        raise host.Error(f"PWM={given} is not one of {', '.join(names())}")
    return name if given else None


def overlay(name: str) -> Path:
    """What turns the board's &pwm into the chip that this driver serves."""
    return FOLDER / f"{name}.dtsi"


def modules(linux: kernel.Kernel, board: Sequence[Path]) -> list[Path]:
    """The modules of `board`, and with them those of kunit/pwms."""
    return linux.with_chips("pwms", board)


@dataclass(frozen=True)
class Board:
    """One wiring of board.dtsi, with the chip of a real driver or else the board's own PWM."""
    chip: str | None
    options: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return "+".join([self.chip or "vboard-pwm", *self.options]).lower()

    @property
    def drivers(self) -> str:
        panel = "panel-lvds" if "STOCK" in self.options else kernel.MODULE
        return panel + " pwm_bl" * bool({"STOCK", "EXTERNAL"} & set(self.options))

    def compile(self, tree: Path, folder: Path) -> bytes:
        source, dtbo = folder / "board.dtsi", folder / "board.dtbo"
        parts = [FOLDER / "board.dtsi", *([overlay(self.chip)] if self.chip else [])]
        source.write_text("".join([*(f"#define {option}\n" for option in self.options),
                                   *(f'#include "{part}"\n' for part in parts)]))
        guest.compile_overlay(source, tree, dtbo)
        # The kernel cannot take an overlay's labels out of its tree again.
        host.run("fdtput", "-r", dtbo, "/__symbols__")
        return dtbo.read_bytes()


@dataclass(frozen=True)
class Step:
    failed: bool
    edges: list[pins.Edge]
    pwm: list[str]    # the duties at the panel's pin, from the one that the step began with
    light: list[str]  # the same, but "off" while the LEDs are dark
    running: bool     # the simulated chip's counter, when the step was over
    clocked: bool     # and whether its driver then held its clock


@dataclass(frozen=True)
class Run:
    """What one board went through. Its first step, "boot", is all before the drivers came."""
    steps: dict[str, Step]
    rules: list[pins.Rule]


def duty_name(ppm: int, splash: int) -> str:
    """A key of DUTIES, "splash" if within 1 % of that duty, or else the figure."""
    known = {**DUTIES, "splash": (splash / 1e4 - 1, splash / 1e4 + 1)} if splash else DUTIES
    return next((name for name, (low, high) in known.items() if low <= ppm / 1e4 <= high),
                f"{ppm / 1e4:.2f} %")


def history(edges: Sequence[pins.Edge], start: int, end: int) -> tuple[list[str], list[str]]:
    """Step.pwm and Step.light for this span of time."""
    splash = next((e.level for e in edges if e.pin == "PWM"), 0) * any(e.at == 0 for e in edges)
    levels = {"PWM": 0, "LIGHT": 0}
    states = [(0, 0)]
    for edge in (e for e in edges if e.at < end):
        levels[edge.pin] = edge.level
        if edge.at < start:
            states.clear()
        states.append((levels["PWM"], levels["PWM"] * levels["LIGHT"]))
    pwm, light = ([name for name, _ in groupby(duty_name(ppm, splash) for ppm in column)]
                  for column in zip(*states))
    return pwm, light


def read_run(console: guest.Console, board: Board) -> Run:
    edges, _ = pins.trace(console.section(f"{board.name} trace"))
    steps = {}
    name, start, failed = "boot", 0, False
    for mark, seconds, running, users in re.findall(r"^mark,(.*),(.*),(.*),(.*)$",
                                                    console.section(board.name), re.M):
        if mark == "failed":
            failed = True
            continue
        end = round(float(seconds) * 1e9)
        steps[name] = Step(failed, [e for e in edges if start <= e.at < end],
                           *history(edges, start, end), running == "Y", users != "0")
        name, start, failed = mark, end, False
    return Run(steps, pins.rules(console.section(f"{board.name} rules")))


def try_boards(linux: kernel.Kernel, built: Sequence[Path], script: str,
               commands: dict[Board, str]) -> dict[Board, Run]:
    """In one boot, plug in each board and run its command, which must end with `unload`."""
    guest.install_tools()
    with tempfile.TemporaryDirectory() as scratch:
        files = {board.name: base64.encodebytes(board.compile(linux.tree, Path(scratch))).decode()
                 for board in commands}
    lines = [WORDS, script, f"modprobe -a vboard-pwms {' '.join(names())}",
             *(f"try_board {board.name} '{board.drivers}' {command}"
               for board, command in commands.items())]
    console = guest.boot(linux.image, built, "\n".join(lines), files=files,
                         cmdline="quiet vboard.panel=b116xtn04-0").checked()
    return {board: read_run(console, board) for board in commands}
