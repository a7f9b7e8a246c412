# SPDX-License-Identifier: GPL-2.0-only
"""The backlight through the kernel's own PWM drivers, with pwm-backlight as the control."""

import demo
import fixtures
from chips import pwms
from chips.pwms import Board
from kernels import kernel
from machine import host

INVERTING = ("pwm-imx-tpm", "pwm-imx27", "pwm-meson", "pwm-rockchip")
WIRINGS = [*((chip, ()) for chip in pwms.names()), *((chip, ("INVERTED",)) for chip in INVERTING)]
ALONE = [("pwm-imx-tpm", ()), ("pwm-meson", ("INVERTED",)), ("pwm-rcar", ())]

SCRIPT = """
suspend() {
    echo mem > /sys/power/state
}
while_lit() {
    step least brightness 1
    step zero brightness 0
    step full brightness $(cat /sys/class/backlight/*/max_brightness)
    step middle middle_brightness
    step suspend_lit suspend
    mark off
}
short_tour() {
    mark light
    show_mode 0 while_lit
    unload
    step suspend_unbound suspend
}
dim_tour() {
    brightness 1
    mark light
    with_mode 0 while_lit
    sleep 2
    step suspend_dark suspend
    unload
    step suspend_unbound suspend
}
dim_and_unload_lit() {
    brightness 1
    step light show_mode 0 true
    unload
}
"""

# All that the light does in each step of the tour, once it is lit.
SHORT_TOUR = {"zero": ["least", "off"], "full": ["off", "full"], "middle": ["full", "middle"],
              "suspend_lit": ["middle", "off", "middle"], "unload": ["middle", "off"],
              "suspend_unbound": ["off"]}
TOUR = SHORT_TOUR | {"off": ["middle", "off"], "suspend_dark": ["off"], "unload": ["off"]}

# Behind an inverter, a stopped i.MX27 PWM holds the panel's pin high. No consumer can help it.
RESTS_HIGH = {"no PWM without VDD", "VLED to PWM"}
MUST_STOP = ("suspend_lit", "unload", "suspend_unbound")


def rests_high(board):
    return board.chip == "pwm-imx27" and "INVERTED" in board.options


def keeps_splash(board):
    """pwm-rcar cannot be read, so it counts as dark."""
    return board.chip != "pwm-rcar"


class RealDrivers(fixtures.Case):
    def try_boards(self, commands):
        linux = fixtures.linux()
        if kernel.release(linux.tree).startswith("6.1."):
            self.skipTest("6.1 crashes after these boards are unplugged, also with stock drivers")
        return pwms.try_boards(linux, pwms.modules(linux, fixtures.modules()), SCRIPT,
                               commands).items()

    def assert_light(self, run, expected):
        self.assertEqual([name for name, step in run.steps.items() if step.failed], [])
        self.assertEqual({name: run.steps[name].light for name in expected}, expected)

    def assert_lawful(self, board, run):
        self.assertEqual({rule.name for rule in run.rules if rule.broken},
                         RESTS_HIGH if rests_high(board) else set())

        # Nor is there a stray duty while the enable line hides it.
        for name, step in run.steps.items():
            resting = "full" if rests_high(board) and name in MUST_STOP else "off"
            self.assertLessEqual(set(step.pwm), {"off", resting, *step.light}, name)

    def assert_stops_when_dark(self, board, run):
        inverted = "INVERTED" in board.options
        idle = {"unload"}
        if not inverted and "PWM_ONLY" not in board.options:
            idle |= {"zero"} & set(run.steps)

        # To hold an inverted pin high, pwm-meson itself keeps the counter running.
        self.assertEqual({name for name in idle if run.steps[name].running},
                         idle if inverted and board.chip == "pwm-meson" else set())
        # pwm-imx-tpm holds its clock for as long as it is bound.
        self.assertEqual(run.steps["unload"].clocked, board.chip == "pwm-imx-tpm")

    def assert_splash_has_its_clock(self, board, run):
        """The kernel stops a clock that no driver holds. pwm-mtk-disp takes it only when set."""
        self.assertEqual(run.steps["probe"].clocked, keeps_splash(board))

    def test_splash_and_cold_start(self):
        # Under a splash that counts as dark, VDD stays for the kernel's first 30 s. So it is first.
        splashes = [Board(chip, (*options, "SPLASH")) for chip, options in WIRINGS]
        warm = dict.fromkeys(sorted(splashes, key=keeps_splash), "short_tour")
        # With no enable line, every pulse is light, and the PWM alone must put it out.
        alone = {Board(chip, (*options, "PWM_ONLY")): "dim_tour" for chip, options in ALONE}
        # Those that are not inverted also have their period corrected.
        cold = {Board(chip, options or ("TOO_FAST",)): "dim_and_unload_lit"
                for chip, options in WIRINGS if (chip, options) not in ALONE}

        for board, run in self.try_boards(warm | cold | alone):
            with self.subTest(board.name):
                if board not in warm:
                    start = {"probe": ["off"], "light": ["off", "least"]}
                elif keeps_splash(board):
                    start = {"probe": ["splash"], "light": ["splash"], "least": ["splash", "least"]}
                else:
                    start = {"probe": ["splash", "off"], "light": ["off", "default"],
                             "least": ["default", "least"]}
                rest = (SHORT_TOUR if board in warm else TOUR if board in alone else
                        {"unload": ["least", "off"]})
                self.assert_light(run, start | rest)
                self.assert_lawful(board, run)
                self.assert_stops_when_dark(board, run)
                if board in warm:
                    self.assert_splash_has_its_clock(board, run)

    def test_control(self):
        """A simulated chip is believed only if the kernel's own backlight works on it."""
        boards = [Board(chip, (*options, "SPLASH", "STOCK")) for chip, options in WIRINGS]
        for board, run in self.try_boards(dict.fromkeys(boards, "short_tour")):
            with self.subTest(board.name):
                self.assertEqual(run.steps["boot"].light[-1], "splash")
                self.assertEqual(run.steps["probe"].light[-1],
                                 "default" if keeps_splash(board) else "off")
                self.assert_splash_has_its_clock(board, run)
                self.assert_light(run, {"least": ["default", "least"], **SHORT_TOUR})
                self.assertEqual(run.steps["suspend_unbound"].pwm,
                                 ["full" if rests_high(board) else "off"])

    def test_demo(self):
        console = demo.light(fixtures.linux(), fixtures.modules(), "b116xtn04-0", pwm="pwm-meson")
        self.assertRegex(console.section("modules"), r"(?m)^pwm_meson \d+ [1-9]")
        self.assert_lit_lawfully(console, len(console.sections("set")) + 1)


class Choice(fixtures.Case):
    def test_names_of_drivers(self):
        for given, name in (("", None), ("pwm-meson", "pwm-meson"), (" Rcar ", "pwm-rcar"),
                            ("pwm_mtk_disp", "pwm-mtk-disp")):
            self.assertEqual(pwms.chosen(given), name)
        for given in ("pwm-tegra", "pwm-", "../board"):
            with self.assertRaisesRegex(host.Error, f"PWM={given} is not one of .*pwm-rockchip"):
                pwms.chosen(given)
