# SPDX-License-Identifier: GPL-2.0-only
"""The VCD file of make demo gets the same verdict from make judge as from the simulated panel."""

import demo
import fixtures
import judging
from fixtures import each
from judging import rule_of, verdicts
from reports import pins

# The virtual board knows these from the regulator and the mode. No pin shows them.
NOT_AT_THE_PINS = ("VDD absolute maximum", "video timing")


class DemoCapture(judging.Case):
    def assert_same_verdict(self, console, panel):
        demo.present(panel, console, self.scratch)
        seen = [rule for rule in pins.rules(console.section("rules"))
                if rule.name not in NOT_AT_THE_PINS]
        dump, session = self.scratch / f"{panel}.vcd", self.scratch / "trip.sr"
        self.sigrok("-I", "vcd:downsample=250", "-i", dump, "-o", session)
        for capture in (dump, session):
            found = self.judge(capture, panel)
            self.assertEqual({rule.name: verdicts(found)[rule.name] for rule in seen},
                             {rule.name: rule.verdict() for rule in seen}, capture.name)
            for rule in seen:
                if rule.name in ("video to light", "VLED to PWM", "PWM duty"):
                    self.assertAlmostEqual(rule_of(found, rule.name).least, rule.least, delta=500)
        return found

    @each("b140han07-1", "b116xtn04-0")
    def demo(self, panel):
        found = self.assert_same_verdict(demo.light(fixtures.linux(), fixtures.modules(), panel),
                                         panel)
        self.assertGreater(len(found.names("kept")), 12)
