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

# As the virtual board writes it: 100 %, then 4 % at 500 Hz, then off too soon after the enable.
TRACE = """\
edge,PWM,10000000,1000000
period,PWM,10000000,1000000
span,PWM to enable,10000000,21000000
edge,LED_EN,21000000,1
edge,PWM,30500000,40000
period,PWM,30500000,2000000
break,PWM duty,30500000,30500000
edge,LED_EN,60000000,0
break,enable off to PWM off,60000000,65070000
edge,PWM,65070000,0
edge,VDD,90000000,1
"""


class Trace(judging.Case):
    def test_breaks_survive_the_vcd_file(self):
        edges, spans = pins.trace(TRACE)
        found = self.judge(pins.vcd(edges), channels="VDD=,VLED=,VIDEO=")
        self.assertEqual(set(found.names("BROKEN")), {span.rule for span in spans if span.broken})
        self.assertEqual([rule_of(found, name).measured() for name in
                          ("PWM duty", "PWM frequency", "PWM to enable", "enable off to PWM off")],
                         ["4.00 to 100.00 %", "500 Hz", "11.00 ms", "5.07 ms"])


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
