# SPDX-License-Identifier: GPL-2.0-only
"""The benchmark's times: held against their targets, and laid out as tables and a chart."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from bench import setups
from bench.setups import HPD_MS, Setup
from reports import svg

MODE, BLOCKS, WORST, HELD = "change of mode", "modeset blocks", "worst moment", "VDD held"
AT_ONCE, PROBE, PAUSE = "boot at once", "probe", "pause"
# Each case that has a target: its words, and its limit as a factor of the floor plus milliseconds.
CASES = {MODE: ("dark for a change of mode", 1.0, 2),
         BLOCKS: ("a modeset from off blocks", 1.0, 2),
         "wake": ("wake", 1.03, 0),
         "boot": ("boot", 1.03, 0),
         AT_ONCE: ("boot, module loaded at once", 1.03, 0),
         WORST: ("on again just after VDD fell", 1.03, 0)}
PROBE_LIMIT_MS, HOLD_LIMIT_MS = 5, 100
# What the summary and the chart show.
PANEL, HZ = "b140htn01-3", 250


class Run(NamedTuple):
    setup: Setup
    hz: int
    panel: str
    hpd_ms: int  # 0 on LVDS
    case: str

    def __str__(self) -> str:
        return f"{self.panel}, HZ={self.hz}" + f", HPD at {self.hpd_ms} ms" * bool(self.hpd_ms)


@dataclass(frozen=True)
class Time:
    floor: float
    ms: float
    power_ups: int
    broken: tuple[str, ...]

    def text(self, decimals: int = 0) -> str:
        return f"{self.ms:.{decimals}f}" + f" ({len(self.broken)})" * bool(self.broken)


Times = dict[Run, Time]


def parse(log: str, setup: Setup, panel: str) -> Times:
    return {Run(setup, int(hz), panel, int(hpd), case):
            Time(int(floor) / 1e6, int(ns) / 1e6, int(power_ups), tuple(broken))
            for hz, hpd, case, floor, ns, power_ups, *broken in
            (row.split(",") for row in re.findall(r"@bench,(.+)", log))}


def leads(times: Times) -> dict[Run, float]:
    """What each rival run that keeps the rules loses to ours on the same board."""
    def ours(run: Run) -> Run:
        return run._replace(setup=Setup("ours", setups.BRIDGED * is_bridged(run)))

    return {run: time.ms - times[ours(run)].ms for run, time in times.items()
            if run.setup.driver != "ours" and run.case in CASES and not time.broken}


def is_bridged(run: Run) -> bool:
    return run.setup.variant == setups.BRIDGED


def targets(times: Times) -> list[tuple[bool, str]]:
    """Whether each target is met, and the run that comes nearest to missing it."""
    ours = {run: time for run, time in times.items() if run.setup.driver == "ours"}
    broken = sorted({rule for time in ours.values() for rule in time.broken})
    found = [(not broken, f"rules broken by this driver: {', '.join(broken) or 'none'}")]

    for case, (words, factor, extra) in CASES.items():
        spare = {run: time.floor * factor + extra - time.ms for run, time in ours.items()
                 if run.case == case and not is_bridged(run)}
        run = min(spare, key=spare.__getitem__)
        limit = f"floor + {extra} ms" if extra else f"{factor} x floor"
        found.append((spare[run] >= 0, f"{words}: limit {limit}; nearest is {ours[run].ms:.1f} ms "
                                       f"on a floor of {ours[run].floor:.1f} ({run})"))

    cycles = sum(time.power_ups for run, time in ours.items() if run.case == MODE)
    found.append((not cycles, f"power cycles in a change of mode, {setups.BRIDGED} included: "
                              f"{cycles}"))
    for case, words, most in ((HELD, "VDD held after video", HOLD_LIMIT_MS),
                              (PROBE, "probe, the display controller's included", PROBE_LIMIT_MS)):
        longest = max(time.ms for run, time in ours.items() if run.case == case)
        found.append((longest <= most, f"{words}: limit {most} ms; longest is {longest:.1f} ms"))

    lead = leads(times)
    run = min(lead, key=lead.__getitem__)
    # The same wait comes out a few microseconds apart from one driver to the next.
    found.append((lead[run] > -0.5, f"no rival that keeps the rules is over 0.5 ms quicker: our "
                  f"least lead in {len(lead)} runs is {lead[run]:.1f} ms ({run.case}; "
                  f"{run.setup}; {run})"))
    return found


def markdown(head: list[str], rows: list[list[str]], text_columns: int) -> str:
    rule = "|" + "---|" * text_columns + "--:|" * (len(head) - text_columns)
    lines = [f"| {' | '.join(row)} |" for row in (head, *rows)]
    return "\n".join([lines[0], rule, *lines[1:]])


def summary(times: Times) -> str:
    """The small table of the manual and the cover letter."""
    rows = []
    for words, case, variant in ((CASES[MODE][0], MODE, ""),
                                 (f"the same, with {setups.BRIDGED}", MODE, setups.BRIDGED),
                                 *((CASES[case][0], case, "") for case in CASES if case != MODE),
                                 ("on again 100 ms after off", PAUSE, "")):
        row = [times[Run(Setup(driver, variant), HZ, PANEL, HPD_MS, case)]
               for driver in setups.DRIVERS]
        rows.append([words, f"{row[0].floor:.0f}", *(time.text() for time in row)])
    return markdown(["ms", "floor", "this driver", "listed", "stock"], rows, 1)


def full_table(times: Times, case: str, hz: int) -> str:
    runs = [run for run in times if (run.case, run.hz) == (case, hz)]
    columns = list(dict.fromkeys(run.setup for run in runs))
    rows = []
    for panel, hpd_ms in sorted({(run.panel, run.hpd_ms) for run in runs}):
        row = [times.get(Run(setup, hz, panel, hpd_ms, case)) for setup in columns]
        floors = dict.fromkeys(f"{time.floor:.1f}" for time in row if time)
        rows.append([panel, str(hpd_ms or "-"), " or ".join(floors),
                     *(time.text(1) if time else "-" for time in row)])
    return markdown(["panel", "HPD", "floor", *map(str, columns)], rows, 1)


def offences(times: Times) -> str:
    """Each rule that each set-up broke, in which cases and on which panels."""
    runs = defaultdict(list)
    for run, time in times.items():
        for rule in time.broken if run.case in CASES else ():
            runs[str(run.setup), rule].append(run)
    return markdown(["set-up", "rule broken", "panels", "cases"],
                    [[*key, ", ".join(sorted({run.panel for run in found})),
                      ", ".join(sorted({run.case for run in found}))]
                     for key, found in sorted(runs.items())], 4)


def chart(times: Times) -> str:
    colours = dict(zip(setups.DRIVERS, (svg.ACCENT, "#e69f00", svg.FAINT)))
    parts = []
    for i, (driver, label) in enumerate(zip(colours, ("this driver", "listed", "stock"))):
        parts += [svg.box(110 + 130 * i, 40, 12, 12, colours[driver]),
                  svg.text(128 + 130 * i, 51, label)]
    parts += [svg.path([(506, 38), (506, 54)], style='stroke-width="2"'),
              svg.text(516, 51, "floor")]

    shown = {run: time for run, time in times.items()
             if run.hz == HZ and run.hpd_ms in (0, HPD_MS) and not run.setup.variant}
    panels = sorted({run.panel for run in shown})
    parts += [svg.text(102, 120 + 56 * row, panel, anchor="end")
              for row, panel in enumerate(panels)]
    for column, case in enumerate((MODE, "wake", WORST)):
        left = 110 + 295 * column
        bars = {run: time for run, time in shown.items() if run.case == case}
        scale = 220 / max(time.ms for time in bars.values())
        parts.append(svg.text(left, 82, CASES[case][0], size=14))
        for run, time in bars.items():
            top = 94 + 56 * panels.index(run.panel) + 15 * setups.DRIVERS.index(run.setup.driver)
            floor = left + time.floor * scale
            parts += [svg.box(left, top, time.ms * scale, 13, colours[run.setup.driver]),
                      svg.path([(floor, top - 1), (floor, top + 14)], style='stroke-width="2"'),
                      svg.text(left + max(time.ms, time.floor) * scale + 5, top + 11, time.text(),
                               size=11)]
    return svg.document(1000, 100 + 56 * len(panels), "Milliseconds (and rules broken) on a "
                        f"simulated panel. HPD at {HPD_MS} ms, HZ={HZ}; one scale a column.", parts)
