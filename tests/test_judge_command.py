# SPDX-License-Identifier: GPL-2.0-only
"""make judge as a user types it: what it prints, its exit status and its diagram."""

import re
from xml.dom import minidom

import judging
from judge import simulated
from judge.simulated import MS, SECOND, Cycle
from judging import PANEL
from machine import host

EXAMPLE = "scripts/judge/simulated-example.vcd"


class Command(judging.Case):
    def make(self, *settings):
        return host.attempt("make", "-s", "judge", "PANEL=", "CAPTURE=", "CHANNELS=", "RATE=",
                            f"OUT={self.scratch}/out", *settings, cwd=host.ROOT)

    def make_on(self, content, *settings, name="capture"):
        return self.make(f"PANEL={PANEL}", f"CAPTURE={self.write(content, name)}", *settings)

    def words_of_diagram(self):
        picture, = (self.scratch / "out").iterdir()
        return [text.firstChild.data for text in
                minidom.parse(str(picture)).getElementsByTagName("text") if text.firstChild]

    def test_example_gives_what_the_manual_shows(self):
        manual = (host.ROOT / "docs/capture.md").read_text()
        self.assertIn(f"make judge PANEL={PANEL} CAPTURE={EXAMPLE}", manual)
        self.assertIn("Simulated", (host.ROOT / EXAMPLE).read_text())
        status, output = self.make(f"PANEL={PANEL}", f"CAPTURE={EXAMPLE}")
        self.assertNotEqual(status, 0)
        for line in re.search(r"(?s)```text\n(.*?)```", manual)[1].splitlines():
            self.assertIn(line, [*output.splitlines(), "..."])
        self.assertIn("BROKEN VLED to PWM: 0.30 ms (≥ 10 ms)", self.words_of_diagram())

    def test_lawful_capture_passes(self):
        status, output = self.make("PANEL=auo,B140HTN01.3", "CAPTURE=%s" % self.write(
            simulated.saleae_csv(Cycle().waves()), "first boot.csv"))
        self.assertEqual(status, 0, output)
        self.assertRegex(output, r"VDD off time +≥ 500 ms +520.00 ms +kept")
        self.assertRegex(output, r"VDD rise time +0.5 to 10 ms +needs VDD in volts +not exercised")
        self.assertNotIn("BROKEN", " ".join(self.words_of_diagram()))

    def test_nothing_to_judge_is_an_error(self):
        status, output = self.make_on(simulated.vcd({"HPD": [MS]}))
        self.assertNotEqual(status, 0)
        self.assertIn("error: no rule could be judged", output)

    def test_mistakes_are_named(self):
        for settings, cause in (((f"CAPTURE={EXAMPLE}",), "PANEL= is not one of b140htn01-3"),
                                ((f"PANEL={PANEL}",), "CAPTURE is not given"),
                                ((f"PANEL={PANEL}", "CAPTURE=none.sr"), "none.sr does not exist"),
                                ((f"PANEL={PANEL}", "CAPTURE=docs"), "docs is not a plain file"),
                                ((f"PANEL={PANEL}", f"CAPTURE={EXAMPLE}", "OUT=Makefile/out"),
                                 "cannot use .*Makefile/out")):
            status, output = self.make(*settings)
            self.assertNotEqual(status, 0)
            self.assertRegex(output, f"^error: .*{cause}")

    def test_names_stay_text_in_the_diagram(self):
        name = "<script>&amp;</text>é"
        text = simulated.saleae_csv({name: [MS, 5 * MS, 9 * MS], "x\x1b[2J": [MS]})
        _, output = self.make_on(text, f"CHANNELS=VDD={name},HPD=x [2J", name="<b>\x01.csv")
        self.assertNotIn("\x1b", output)
        self.assertLessEqual({name, f"auo,{PANEL}: <b>?.csv"}, set(self.words_of_diagram()))

    def test_late_break_in_a_long_capture_is_drawn(self):
        vdd = [at for second in range(2000) for at in (second * SECOND + MS,
                                                       second * SECOND + 400 * MS)]
        vdd[3001] += 200 * MS
        self.make_on(simulated.vcd({"VDD": vdd}))
        words = self.words_of_diagram()
        self.assertLessEqual({"1501001.0", "BROKEN VDD off time: 401.00 ms (≥ 500 ms)", "…"},
                             set(words))
        self.assertLess(len(words), 40)

    def test_progress_is_shown_on_long_files_only(self):
        for seconds, shown in ((1, False), (40, True)):
            path = self.session({"VDD": [MS]}, 1_000_000, seconds * SECOND)
            _, output = self.make(f"PANEL={PANEL}", f"CAPTURE={path}")
            self.assertEqual("Reading: 50 %" in output, shown)
