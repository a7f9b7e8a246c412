# SPDX-License-Identifier: GPL-2.0-only
"""Made-up boards whose true verdict is known, as probes and instruments would record them."""

import math
from array import array
from datetime import datetime, timedelta, timezone

from judge import simulated
from judge.simulated import MS, SECOND

FAULTS = ("VLED to PWM", "PWM to enable", "video to light", "enable off to PWM off",
          "PWM off to VLED off", "dark to video off", "video off to VDD off", "HPD to video",
          "VDD off time", "PWM duty", "PWM frequency", "VDD level", "VDD rise time",
          "VDD fall time", "fed back")
OF_THE_RAIL = FAULTS[-4:]


class Rail:
    """Times are in ms. A ramp takes `rise` or `fall` for the middle 80 % of its way."""

    def __init__(self, level, rest, rise, fall, curved):
        self.level, self.rest, self.curved = level, rest, curved
        self.ramps = [(0, rest, rest, 1)]  # when, from, to, and how long
        self.rise, self.fall = rise, fall

    def value(self, ramp, at):
        start, old, new, length = ramp
        if self.curved:
            return new + (old - new) * 9 ** ((start - at) / length)
        way = 0.8 * (self.level - self.rest) * (at - start) / length
        return min(old + way, new) if new > old else max(old - way, new)

    def switch(self, at, on):
        self.ramps.append((at, self.value(self.ramps[-1], at),
                           *((self.level, self.rise) if on else (self.rest, self.fall))))

    def reaches(self, share):
        """When the last ramp passes this share of the level, or None."""
        start, old, new, length = self.ramps[-1]
        volts = share * self.level
        if not min(old, new) < volts < max(old, new):
            return None
        if self.curved:
            return start + length * math.log((old - new) / (volts - new), 9)
        return start + length * abs(volts - old) / (0.8 * (self.level - self.rest))

    def samples(self, rate, count):
        firsts = [min(math.ceil(ramp[0] * rate / 1000), count) for ramp in self.ramps] + [count]
        return [self.value(ramp, i * 1000 / rate)
                for ramp, first, end in zip(self.ramps, firsts, firsts[1:])
                for i in range(first, end)]


class Board:
    """A B140HTN01.3 is powered, lit twice, switched off and powered again.

    Every figure is clearly lawful, but for that of `fault`, which is clearly not.
    """

    def __init__(self, generator, fault):
        self.generator, self.fault = generator, fault
        self.broken = {"fed back": {"VDD fall time", "VDD off time"},
                       None: set()}.get(fault, {fault})
        pick, choice = self.pick, generator.choice

        level = pick("VDD level", (3.1, 3.5), (1.2, 2.8), (3.75, 3.8))
        self.vdd = Rail(level, level * pick("fed back", (0, 0.03), (0.14, 0.3)),
                        pick("VDD rise time", (0.8, 8), (0.1, 0.25), (14, 40)),
                        pick("VDD fall time", (0.2, 6), (16, 60)), choice((False, True)))
        level = choice((12, 19, 3))
        self.vled = Rail(level, level * choice((0, 0, 0.28, 0.5, 0.7)), pick(None, (0.3, 9)),
                         pick("PWM off to VLED off", choice(((2, 30), (100, 400))), (0.5, 3)),
                         choice((False, True)))

        self.hertz = pick("PWM frequency", (205, 1950), (120, 180), (2300, 4500))
        self.duty = choice((0.05, 1, generator.uniform(0.06, 0.95), generator.uniform(0.2, 0.8)))
        if fault == "PWM frequency":
            self.duty = generator.uniform(0.3, 0.7)
        elif fault == "PWM duty":
            self.hertz, self.duty = choice(((300, 0.004), (1000, 0.02), (1500, 0.03)))
        elif self.hertz < 900 and generator.random() < 0.3:
            self.duty = generator.uniform(0.015, 0.05)

        self.pins = {name: [] for name in ("VDD", "HPD", "VIDEO", "VLED", "PWM", "LED_EN")}
        self.end = round(self.play() * MS)
        self.waves = {name: [round(at * MS) for at in times] for name, times in self.pins.items()}
        runs = self.waves["PWM"]
        self.waves["PWM"] = [at for start, stop in zip(runs[::2], runs[1::2])
                             for at in simulated.pulses(start, stop, self.hertz, self.duty)]

    def pick(self, rule, lawful, *unlawful):
        return self.generator.uniform(*(self.generator.choice(unlawful)
                                        if rule and rule == self.fault else lawful))

    def switch(self, name, at, on):
        """Returns when the rail passes 90 %, which is also what a logic channel is to show."""
        rail = self.vdd if name == "VDD" else self.vled
        rail.switch(at, on)
        self.pins[name].append(rail.reaches(0.9))
        return self.pins[name][-1]

    def light(self, at, pick):
        """Video starts and stops round the light. Returns when VLED has sunk, and video stopped."""
        pwm = self.switch("VLED", at, True) + pick("VLED to PWM", (13, 30), (0.2, 4))
        enable = pwm + pick("PWM to enable", (11, 30), (0.2, 8))
        video = enable - pick("video to light", (51, 60), (5, 47))
        dark = enable + self.generator.uniform(30, 50)
        # The PWM may stop at any time before its next pulse, so that much cannot be seen.
        unseen = 1000 / self.hertz
        stop = dark + pick("enable off to PWM off", (11, 20), (0.1, 9 - unseen))
        self.switch("VLED", stop + pick("PWM off to VLED off", (12, 20), (0.1, 7 - unseen)), False)
        video_off = dark + pick("dark to video off", (1, 30), (-20, -2))
        for name, times in ("PWM", (pwm, stop)), ("LED_EN", (enable, dark)), (
                "VIDEO", (video, video_off)):
            self.pins[name] += times
        return self.vled.reaches(0.8), max(video_off, stop)

    def play(self):
        def lawfully(_, lawful, *unlawful):
            return self.generator.uniform(*lawful)

        powered = self.switch("VDD", self.generator.uniform(15, 30), True)
        # The fault is in one of the two times that it is lit.
        picks = self.generator.sample((self.pick, lawfully), 2)
        sunk, quiet = self.light(powered + 90, picks[0])
        self.pins["HPD"] += [self.pins["VIDEO"][0] - self.pick("HPD to video", (1, 30), (-9, -1))]
        sunk, quiet = self.light(max(sunk, quiet + 50) + self.generator.uniform(1, 30), picks[1])

        off = max(quiet + 2, self.pins["VIDEO"][-1] +
                  self.pick("video off to VDD off", (2, 60), (510, 530)))
        self.pins["HPD"].append(self.switch("VDD", off, False))
        fallen = self.vdd.reaches(0.1) or off
        on = fallen + self.pick("VDD off time", (515, 540), (90, 440))
        return self.switch("VDD", on, True) + 15

    def volts(self, rate):
        """The two rails, with the noise and the steps of an oscilloscope."""
        count = -(-self.end * rate // SECOND)
        noise = [self.generator.gauss(0, 1) for _ in range(4099)]
        recorded = {}
        for name, rail in ("VDD", self.vdd), ("VLED", self.vled):
            sigma = rail.level * self.generator.choice((0, 0.003, 0.01))
            step = rail.level / self.generator.choice((150, 2000))
            recorded[name] = array("f", (round((volts + sigma * noise[i % 4099]) / step) * step
                                         for i, volts in enumerate(rail.samples(rate, count))))
        return recorded

    def logic(self, rate, names):
        """The changes as an analyser sees them: at the next sample, or not at all."""
        sampled = {}
        for name in names:
            sampled[name] = times = []
            for at in self.waves[name]:
                at = round(-(-at * rate // SECOND) * SECOND / rate)
                times.pop() if times[-1:] == [at] else times.append(at)
        return sampled

    def columns(self, rate):
        """Every sample of every pin, in volts."""
        names = ("HPD", "VIDEO", "PWM", "LED_EN")
        bits = simulated.samples({name: self.waves[name] for name in names}, rate, self.end)
        return self.volts(rate) | {name: [3.3 * (byte >> bit & 1) for byte in bits]
                                   for bit, name in enumerate(names)}


def scope_csv(board, rate):
    columns = board.columns(rate)
    row = "{:.7f}" + ",{:.3f}" * len(columns) + "\n"
    return f"Time [s],{','.join(columns)}\n" + "".join(
        row.format(i / rate - 0.01, *volts) for i, volts in enumerate(zip(*columns.values())))


def rigol_memory(board, rate):
    columns = board.columns(rate)
    row = "{:+.3e}," * len(columns) + ",\n"
    return f"{','.join(columns)},t0 =-1.000000e-02, tInc = {1 / rate:e},\n" + "".join(
        row.format(*volts) for volts in zip(*columns.values()))


def vcd_with_reals(board, rate):
    columns = board.columns(rate)
    lines = ["$timescale 1 ns $end", *(f"$var real 64 {name} {name} $end" for name in columns),
             "$enddefinitions $end"]
    before = [None] * len(columns)
    for i, volts in enumerate(zip(*columns.values())):
        lines += [f"#{round(i * SECOND / rate)}", *(f"r{new:.3f} {name}" for name, new, old in
                                                    zip(columns, volts, before) if new != old)]
        before = volts
    return "\n".join(lines) + "\n"


def saleae(board, rate):
    return simulated.saleae_csv(board.logic(rate, board.waves))


def saleae_dates(board, rate):
    start = datetime(2026, 12, 31, 23, 59, 59, tzinfo=timezone.utc)
    waves = board.logic(rate, board.waves)
    return f"Time [s],{','.join(waves)}\n" + "".join(
        f"{start + timedelta(seconds=at // SECOND):%Y-%m-%dT%H:%M:%S}.{at % SECOND:09}+00:00,"
        f"{','.join(map(str, levels))}\n" for at, levels in simulated.states(waves))


def dsview(board, rate):
    return (f"; CSV, generated by libsigrok4DSL\n; Channels (6/16)\n; Sample rate: {rate} Hz\n"
            + saleae(board, rate).replace("Time [s]", "Time(s)").replace(",", ", "))


def vcd(board, rate):
    return simulated.vcd(board.logic(rate, board.waves))
