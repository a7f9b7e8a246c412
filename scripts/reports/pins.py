# SPDX-License-Identifier: GPL-2.0-only
"""What a panel saw: its rules as a table, and its pins as a VCD file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

NAMES = ("VDD", "HPD", "AUX", "VIDEO", "VLED", "PWM", "LED_EN", "LIGHT")
# The board's unit: ours, how many of its make one of ours, and decimals shown.
UNITS = {"ns": ("ms", 1e6, 2), "ppm": ("%", 1e4, 2), "mHz": ("Hz", 1e3, 0), "mV": ("V", 1e3, 2)}
# By enum vboard_basis.
MARKS = ("", " *", " †")
FOOTNOTES = {1: "* inferred: not in our copy of this panel's datasheet",
             2: "† our own caution: the datasheet does not ask for it"}
FULL_DUTY = 1_000_000
# Viewers drop an edge that lies on the very end of a file.
VCD_TAIL_NS = 1_000_000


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
    unsure: int = 0  # checks that a capture's samples were too coarse for
    why: str = ""  # a capture did not exercise it

    def verdict(self) -> str:
        if self.broken:
            return "BROKEN"
        return "too coarse" if self.unsure else "kept" if self.checked else "not exercised"

    def number(self, value: int) -> str:
        """A value beyond a limit gets the decimals that tell it from the limit, and from 0."""
        _, scale, decimals = UNITS[self.unit]
        if value < self.low or 0 < self.high < value:
            while any(value != end and round(value / scale, decimals) == end / scale
                      for end in (0, self.low, self.high)):
                decimals += 1
        return f"{value / scale:.{decimals}f}"

    def figure(self, value: int) -> str:
        return f"{self.number(value)} {UNITS[self.unit][0]}"

    def limit(self) -> str:
        if self.unit not in UNITS:
            return "always"
        unit, scale, _ = UNITS[self.unit]
        low, high = f"{self.low / scale:g}", f"{self.high / scale:g}"
        return f"{f'{low} to {high}' if self.high else f'≥ {low}'} {unit}{MARKS[self.basis]}"

    def measured(self) -> str:
        if self.why:
            return self.why
        if self.unit not in UNITS or self.least > self.most:
            return f"{self.checked} check{'s' * (self.checked != 1)}"
        ends = dict.fromkeys(map(self.number, (self.least, self.most)))
        return f"{' to '.join(ends)} {UNITS[self.unit][0]}"


@dataclass(frozen=True)
class Edge:
    pin: str
    at: int
    level: int  # for the PWM, its duty in parts per million
    period: int = 0  # of a PWM that runs


@dataclass(frozen=True)
class Span:
    rule: str
    start: int
    end: int
    broken: bool = False
    value: int | None = None  # what was measured, if not the time from start to end


def parse_rule(fields: list[str]) -> Rule:
    """The virtual board leaves out the fields that only a capture has."""
    name, unit, *numbers = fields[:10]
    low, high, basis, checked, broken, least, most, *unsure = map(int, numbers)
    return Rule(name, unit, low, high, basis, checked, broken, least, most, sum(unsure),
                ",".join(fields[10:]))


def rules(text: str) -> list[Rule]:
    return [parse_rule(line.split(",")) for line in text.splitlines()]


def trace(text: str) -> tuple[list[Edge], list[Span]]:
    edges, spans = [], []
    for kind, name, a, b in (line.split(",") for line in text.splitlines()):
        if kind == "edge":
            edges.append(Edge(name, int(a), int(b)))
        elif kind == "period" and edges:
            edges[-1] = replace(edges[-1], period=int(b))
        elif kind in ("span", "break"):
            spans.append(Span(name, int(a), int(b), kind == "break"))
    return edges, spans


def footnotes(seen: list[Rule]) -> list[str]:
    return [note for basis, note in FOOTNOTES.items() if any(rule.basis == basis for rule in seen)]


def table(seen: list[Rule]) -> str:
    rows = [("rule", "datasheet limit", "measured", "")]
    rows += [(rule.name, rule.limit(), rule.measured(), rule.verdict()) for rule in seen]
    width = max(22, *(len(row[2]) for row in rows))
    lines = [f"{name:<25}{limit:<19}{measured:<{width}}  {verdict}".rstrip()
             for name, limit, measured, verdict in rows]
    return "\n".join(lines + footnotes(seen))


def pulses(settings: list[Edge], end: int) -> Iterator[Edge]:
    """The PWM pin itself. A new setting waits for the end of a period, but a stop does not."""
    at, high = 0, False
    for setting, following in zip(settings, [*settings[1:], Edge("PWM", end, 1)]):
        at = max(at, setting.at) if setting.level else setting.at
        width = round(setting.period * setting.level / FULL_DUTY)
        if not setting.level and high:
            yield Edge("PWM", at, 0)
            high = False
        while setting.level and at < following.at:
            if not high:
                yield Edge("PWM", at, 1)
            high = width == setting.period or (not following.level and at + width >= following.at)
            if not high:
                yield Edge("PWM", at + width, 0)
            at = at + setting.period if setting.period else following.at


def vcd(edges: list[Edge]) -> str:
    """PWM has its pulses, as a probe sees them. PWM_DUTY is their duty in per cent."""
    codes = {pin: chr(ord("a") + i) for i, pin in enumerate(NAMES)}
    lines = ["$comment Simulated: this is no capture of a real panel $end",
             "$timescale 1 ns $end", "$scope module panel $end",
             *(f"$var wire 1 {code} {pin} $end" for pin, code in codes.items()),
             "$var real 64 % PWM_DUTY $end", "$upscope $end", "$enddefinitions $end",
             "#0", *(f"0{code}" for code in codes.values()), "r0 %"]
    settings = [edge for edge in edges if edge.pin == "PWM"]
    end = max((edge.at for edge in edges), default=0) + VCD_TAIL_NS
    changes = [(edge.at, f"{edge.level}{codes[edge.pin]}") for edge in
               [*(edge for edge in edges if edge.pin != "PWM"), *pulses(settings, end)]]
    changes += [(edge.at, f"r{edge.level / 1e4:g} %") for edge in settings]
    now = 0
    for at, change in sorted(changes, key=lambda change: change[0]):
        if at != now:
            now = at
            lines.append(f"#{now}")
        lines.append(change)
    return "\n".join(lines + [f"#{end}"] * (end > now)) + "\n"
