# SPDX-License-Identifier: GPL-2.0-only
"""The benchmark's verdicts, on made-up times: each target can be missed, and alone."""

import fixtures
from bench import setups, times
from bench.setups import Setup

OURS, LISTED, BRIDGED = Setup("ours"), Setup("listed"), Setup("ours", setups.BRIDGED)


def run(setup, case, ms, power_ups=0, broken=""):
    """One line of the guest's log, on a floor of 100 ms."""
    return times.parse(f"[ 1.0] @bench,250,60,{case},{10**8},{int(ms * 1e6)},{power_ups}{broken}\n",
                       setup, "panel")


def missed(*changes):
    found = run(OURS, times.HELD, 80) | run(OURS, times.PROBE, 1) | run(LISTED, "wake", 120)
    for change in (*(run(OURS, case, 101) for case in times.CASES), *changes):
        found |= change
    return [text for met, text in times.targets(found) if not met]


class Targets(fixtures.Case):
    def test_limits(self):
        for case, limit in ((times.MODE, 102), (times.BLOCKS, 102), ("wake", 103), ("boot", 103),
                            (times.AT_ONCE, 103), (times.WORST, 103), (times.HELD, 100),
                            (times.PROBE, 5)):
            with self.subTest(case):
                self.assertEqual(missed(run(OURS, case, limit - 0.1)), [])
                text, = missed(run(OURS, case, limit + 0.1))
                self.assertIn(f"{limit + 0.1:.1f} ms", text)

    def test_broken_rule(self):
        text, = missed(run(OURS, times.PAUSE, 150, broken=",VDD off time,VLED to PWM"))
        self.assertIn("VDD off time, VLED to PWM", text)

    def test_bridge_may_take_time_but_no_power_cycle(self):
        self.assertEqual(missed(run(BRIDGED, times.MODE, 150)), [])
        text, = missed(run(BRIDGED, times.MODE, 150, power_ups=1))
        self.assertIn("power cycles", text)

    def test_only_a_rival_that_keeps_the_rules_can_win(self):
        self.assertEqual(missed(run(LISTED, "boot", 90, broken=",VDD off time")), [])
        text, = missed(run(LISTED, "boot", 90))
        self.assertIn("-11.0 ms (boot; listed;", text)
