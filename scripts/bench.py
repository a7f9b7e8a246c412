# SPDX-License-Identifier: GPL-2.0-only
"""How long the screen stays dark: this driver beside the kernel's own, against the floor."""

import re
import shutil
from collections import defaultdict, namedtuple

from machine import guest, host, kernel
from patches import tables
from patches.draft import Draft
from reports import svg

RATES = (250, 100)
CASES = ("wake", "off and on", "boot")
DRIVERS = {"ours": "this driver", "listed": "kernel, panels listed", "stock": "stock kernel"}
MARGIN, SIZE_LIMIT = 1.03, 16384

Time = namedtuple("Time", "floor ms read_edid broken")


def patched_modules(linux):
    """The kernel's three drivers with the tables series applied, as modules of the same names."""
    draft = Draft(linux.tree, host.fresh(host.CACHE / "modules" / f"{linux.objects.name}-listed"))
    draft.borrow(*tables.FILES)
    list(tables.patches(draft, ""))
    sources = [shutil.copy(source, draft.folder) for source in list(draft.folder.glob("*/**/*.c"))]
    draft.write("Kbuild", "".join(f"obj-m += {re.split('[/.]', s)[-2]}.o\n" for s in sources))
    return linux.build_modules(draft.folder)


def measure(linux, modules, driver, options=""):
    """Times by (panel, HPD, case), and the longest that binding took."""
    load = "panel-auo-notebook" if driver == "ours" else "pwm_bl panel-edp panel-lvds panel-simple"
    console = guest.boot(linux.image, modules, f"modprobe -a vboard {load}\n"
                         f"modprobe panel-auo-notebook-test driver={driver} {options}",
                         cmdline="quiet fw_devlink=off")
    # The stock panel-edp meets a panel that it does not list with a WARN.
    log = (console if driver == "stock" else console.checked()).section("dmesg")
    times = {(panel, int(hpd), case): Time(int(floor) / 1e6, int(ns) / 1e6, int(edid), broken)
             for panel, hpd, case, floor, ns, edid, *broken in
             (row.split(",") for row in re.findall(r"@bench,(.+)", log))}
    if len(times) != len(CASES) * sum(1 if guest.is_lvds(p) else 3 for p in guest.panels()):
        raise host.Error(f"{driver} did not light every panel:\n{host.tail(log)}")
    return times, max(map(int, re.findall(r"@probe,(\d+)", log))) / 1e6


def lead(ours, key, rival):
    """What a rival that keeps the rules loses to us. If it reads no EDID, neither need we."""
    panel, hpd, case = key
    like = "wake" if case == "boot" and not rival.read_edid else case
    return rival.ms - ours[panel, hpd, like].ms


def offences(runs):
    """Each rule that each rival broke, and on which panels."""
    panels = defaultdict(set)
    for (_, driver, vled), times in runs.items():
        for key, time in times.items():
            for rule in time.broken:
                panels[driver, vled, rule].add(key[0])
    return "\n".join(["| driver | VLED | rule broken | on |", "|---|---|---|---|", *(
        f"| {' | '.join(key)} | "
        f"{'all five' if len(names) == len(guest.panels()) else ', '.join(sorted(names))} |"
        for key, names in sorted(panels.items()))])


def table(results):
    lines = ["| panel | HPD | case | floor | " + " | ".join(
        f"{driver}, HZ={hz}" for hz in RATES for driver in DRIVERS) + " |",
        "|---|--:|---|" + "--:|" * (1 + len(RATES) * len(DRIVERS))]
    ours = results[RATES[0], "ours"]
    for key in sorted(ours, key=lambda key: (CASES.index(key[2]), key[0], key[1])):
        times = [results[hz, driver][key] for hz in RATES for driver in DRIVERS]
        lines.append(f"| {key[0]} | {key[1] or '-'} | {key[2]} | {ours[key].floor:.1f} | " +
                     " | ".join(f"{t.ms:.1f} ({len(t.broken)})" for t in times) + " |")
    return "\n".join(lines)


def chart(results):
    colours = dict(zip(DRIVERS, (svg.ACCENT, "#e69f00", svg.FAINT)))
    parts = []
    for i, (driver, label) in enumerate(DRIVERS.items()):
        parts += [svg.box(110 + 190 * i, 40, 12, 12, colours[driver]),
                  svg.text(128 + 190 * i, 51, label)]
    parts += [svg.path([(686, 38), (686, 54)], style='stroke-width="2"'),
              svg.text(696, 51, "datasheet floor")]
    for column, case in enumerate(CASES):
        left = 110 + 295 * column
        keys = [key for key in results[RATES[0], "ours"] if key[1] in (0, 60) and key[2] == case]
        scale = 220 / max(results[RATES[0], driver][key].ms for driver in DRIVERS for key in keys)
        parts.append(svg.text(left, 82, case, size=14))
        for row, key in enumerate(keys):
            top = 94 + 56 * row
            if not column:
                parts.append(svg.text(left - 8, top + 26, key[0], anchor="end"))
            floor = results[RATES[0], "ours"][key].floor
            for i, driver in enumerate(DRIVERS):
                _, ms, _, broken = results[RATES[0], driver][key]
                parts += [svg.box(left, top + 15 * i, ms * scale, 13, colours[driver]),
                          svg.text(left + max(ms, floor) * scale + 5, top + 15 * i + 11,
                                   f"{ms:.0f} ({len(broken)})", size=11)]
            x = left + floor * scale
            parts.append(svg.path([(x, top - 2), (x, top + 45)], style='stroke-width="2"'))
    return svg.document(1000, 100 + 56 * len(keys), "Milliseconds to light (rules broken) on a "
                        f"simulated panel. HPD at 60 ms, HZ={RATES[0]}; one scale a column.", parts)


def main():
    results, rivals, probes = {}, {}, []
    for hz in RATES:
        linux = kernel.build(f"hz{hz}")
        modules = linux.modules("bench")
        host.say(f"Measuring at HZ={hz}")
        results[hz, "ours"], probe = measure(linux, modules, "ours")
        probes.append(probe)
        for driver, extra in (("stock", []), ("listed", patched_modules(linux))):
            results[hz, driver], _ = measure(linux, modules + extra, driver)
            rivals[hz, driver, "switched"] = results[hz, driver]
            rivals[hz, driver, "always on"], _ = measure(linux, modules + extra, driver,
                                                         "vled_always_on=1")

    lawful = [lead(results[hz, "ours"], key, time) for (hz, _, _), times in rivals.items()
              for key, time in times.items() if not time.broken]
    ours = [time for hz in RATES for time in results[hz, "ours"].values()]
    worst = max(time.ms / time.floor for time in ours)
    broken = sum(len(time.broken) for time in ours)
    module = next(m for m in modules if m.stem == kernel.MODULE)
    size = sum(map(int, host.run(f"{kernel.CROSS}size", module).splitlines()[1].split()[:2]))
    targets = [
        (not broken, f"rules broken by this driver: {broken}"),
        (worst <= MARGIN, f"worst time over floor: {worst:.3f}, limit {MARGIN}"),
        (min(lawful) >= 0, f"least lead over the {len(lawful)} rival runs that kept the rules, "
                           f"VLED switched or always on: {min(lawful):.2f} ms"),
        (max(probes) < 5, f"longest probe, the display controller's included: "
                          f"{max(probes):.2f} ms, limit 5"),
        (size < SIZE_LIMIT, f"text and data: {size} bytes, limit {SIZE_LIMIT}"),
    ]
    report = "\n".join([
        f"Linux {kernel.release(linux.tree)}, simulated panel. Milliseconds (rules broken).\n",
        table(results), "", offences(rivals), "",
        *(f"- {'met' if met else 'MISSED'}: {text}" for met, text in targets)])
    host.OUT.mkdir(parents=True, exist_ok=True)
    (host.OUT / "bench.md").write_text(report + "\n")
    (host.OUT / "bench.svg").write_text(chart(results))
    host.say(f"\n{report}\n\nWrote {host.OUT}/bench.md and bench.svg")
    return not all(met for met, _ in targets)


if __name__ == "__main__":
    host.main(main)
