# SPDX-License-Identifier: GPL-2.0-only
"""What the virtual panel saw: its rules as a table, and its pins as a VCD file."""

from dataclasses import dataclass

NAMES = ("VDD", "HPD", "AUX", "VIDEO", "VLED", "PWM", "LED_EN", "LIGHT")
# The board's unit: ours, how many of its make one of ours, and decimals shown.
UNITS = {"ns": ("ms", 1e6, 2), "ppm": ("%", 1e4, 2), "mHz": ("Hz", 1e3, 0), "mV": ("V", 1e3, 2)}
# By enum vboard_basis.
MARKS = ("", " *", " †")
FOOTNOTES = {1: "* inferred: not in our copy of this panel's datasheet",
             2: "† our own caution: the datasheet does not ask for it"}


@dataclass(frozen=True)
class Rule:
    name: str
    unit: str
    low: int
    high: int
    basis: int
    checked: int
    broken: int
    least: int
    most: int

    def limit(self) -> str:
        if self.unit not in UNITS:
            return "always"
        unit, scale, _ = UNITS[self.unit]
        low, high = f"{self.low / scale:g}", f"{self.high / scale:g}"
        return f"{f'{low} to {high}' if self.high else f'≥ {low}'} {unit}{MARKS[self.basis]}"

    def measured(self) -> str:
        if self.unit not in UNITS or self.least > self.most:
            return f"{self.checked} checks"
        unit, scale, decimals = UNITS[self.unit]
        ends = dict.fromkeys(f"{end / scale:.{decimals}f}" for end in (self.least, self.most))
        return f"{' to '.join(ends)} {unit}"


@dataclass(frozen=True)
class Edge:
    pin: str
    at: int
    level: int  # for the PWM, its duty in parts per million


@dataclass(frozen=True)
class Span:
    rule: str
    start: int
    end: int


def rules(text: str) -> list[Rule]:
    rows = [line.split(",") for line in text.splitlines()]
    return [Rule(name, unit, *map(int, numbers)) for name, unit, *numbers in rows]


def trace(text: str) -> tuple[list[Edge], list[Span]]:
    rows = [line.split(",") for line in text.splitlines()]
    return ([Edge(name, int(a), int(b)) for kind, name, a, b in rows if kind == "edge"],
            [Span(name, int(a), int(b)) for kind, name, a, b in rows if kind == "span"])


def footnotes(seen: list[Rule]) -> list[str]:
    return [note for basis, note in FOOTNOTES.items() if any(rule.basis == basis for rule in seen)]


def table(seen: list[Rule]) -> str:
    rows = [("rule", "datasheet limit", "measured", "")]
    rows += [(rule.name, rule.limit(), rule.measured(),
              "BROKEN" if rule.broken else "kept" if rule.checked else "not exercised")
             for rule in seen]
    lines = ["{:<25}{:<19}{:<24}{}".format(*row).rstrip() for row in rows]
    return "\n".join(lines + footnotes(seen))


def vcd(edges: list[Edge]) -> str:
    """PWM is high while it has any duty, and PWM_DUTY is that duty in per cent."""
    codes = {pin: chr(ord("a") + i) for i, pin in enumerate(NAMES)}
    lines = ["$timescale 1 ns $end", "$scope module panel $end",
             *(f"$var wire 1 {code} {pin} $end" for pin, code in codes.items()),
             "$var real 64 % PWM_DUTY $end", "$upscope $end", "$enddefinitions $end",
             "#0", *(f"0{code}" for code in codes.values()), "r0 %"]
    now = 0
    for edge in sorted(edges, key=lambda edge: edge.at):
        if edge.at != now:
            now = edge.at
            lines.append(f"#{now}")
        lines.append(f"{int(edge.level > 0)}{codes[edge.pin]}")
        if edge.pin == "PWM":
            lines.append(f"r{edge.level / 1e4:g} %")
    return "\n".join(lines) + "\n"
