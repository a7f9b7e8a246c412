# SPDX-License-Identifier: GPL-2.0-only
"""The backlight's period, waits and levels. Its node stays, and so does its name in sysfs."""

import re

from convert import supply
from convert.board import Panel
from convert.plan import Plan
from convert.tree import Node
from panels import models

NS = 10**9
# Their drivers take no period from the tree.
FIXED_PERIOD = re.compile(r"google,cros-ec-pwm.*|cirrus,ep7209-pwm|ti,twl[46]030-pwm.*|"
                          "raspberrypi,firmware-poe-pwm|intel,lgm-pwm|argon40,fan-hat")
# They have one channel, and unless they have three cells the period comes first.
PERIOD_FIRST = re.compile(r"ti,sn65dsi86|marvell,pxa\d+-pwm")


def pwm_backlight(panel: Node) -> Node | None:
    node = panel.follow("backlight")
    return node if node and "pwm-backlight" in node.compatibles else None


def fit_period(plan: Plan, user: Node, model: models.Model) -> bool:
    """Returns whether the PWM is then known to be in the panel's range."""
    chip, cells = user.follow("pwms"), user.cells("pwms")
    hz = "%d to %d Hz" % model.pwm_hz
    if not chip or len(cells) != 1 + chip.number("#pwm-cells"):
        plan.doubts.append(f"The pwms of {user} is not one whole PWM. The panel takes {hz}.")
        return False
    at = 1 if len(cells) < 4 and any(map(PERIOD_FIRST.fullmatch, chip.compatibles)) else 2
    if at >= len(cells) or any(map(FIXED_PERIOD.fullmatch, chip.compatibles)):
        plan.doubts.append(f"The tree cannot set the period of {chip.kind}. Measure it: the panel "
                           f"takes {hz}.")
        return False

    if not NS // model.pwm_hz[1] <= cells[at] <= NS // model.pwm_hz[0]:
        was = f"{NS / cells[at]:.0f} Hz" if cells[at] else "a period of 0"
        plan.set(user, {"pwms": (chip, *cells[1:at], NS // model.pwm_typ_hz, *cells[at + 1:])},
                 f"The PWM runs at {model.pwm_typ_hz} Hz, not {was}: the panel takes {hz}.")
        if others := [node for node in user.tree.nodes.values()
                      if node is not user and chip in node.pwm_chips() and node.enabled]:
            plan.doubts.append(f"{others[0]} uses the same PWM chip. Some chips have one period "
                               "for all channels: see docs/pwms.md.")
    return True


def lowest_duty(backlight: Node) -> float:
    """Of a level that is not dark. Without a table, pwm-backlight's curve starts near 0."""
    levels = sorted(set(backlight.cells("brightness-levels")))
    if not levels:
        return 0
    if levels[0] or not levels[1:]:
        return levels[0] / levels[-1] if levels[0] else 1
    return max(1, levels[1] // (backlight.number("num-interpolated-steps") or 1)) / levels[-1]


def fit(plan: Plan, panel: Panel, model: models.Model, on_ms: int = 0, off_ms: int = 0) -> None:
    """`on_ms` and `off_ms` are waits that the panel's driver leaves to the backlight."""
    node, backlight = panel.node, pwm_backlight(panel.node)
    if "pwms" in node:
        fit_period(plan, node, model)
        return
    if not backlight:
        other = node.follow("backlight")
        plan.doubts.append(
            f"The backlight, {other.kind}, is left as it is. The panel has its own LED driver, "
            "with a PWM pin and an enable pin." if other else
            "The node has no backlight. " +
            "Brightness then works only if the panel can dim over AUX. " * panel.on_aux_bus +
            "The panel needs its PWM and enable pins driven: see docs/bring-up.md.")
        plan.unkept += ["PWM frequency", "PWM duty", "PWM to enable", "enable off to PWM off",
                        "VLED to PWM", "PWM off to VLED off",
                        *["video to light"] * bool(on_ms or not other),
                        *["dark to video off"] * bool(off_ms or not other)]
        return

    if not fit_period(plan, backlight, model):
        plan.unkept.append("PWM frequency")
    # pwm-backlight waits between its PWM and its enable line. Without the line, the PWM is light.
    if "enable-gpios" in backlight:
        for name, gap, rule, left_ms, other_rule in (
                ("post-pwm-on-delay-ms", "PWM_TO_ENABLE", "PWM to enable", on_ms, "video to light"),
                ("pwm-off-delay-ms", "ENABLE_TO_PWM_OFF", "enable off to PWM off", off_ms,
                 "dark to video off")):
            least, why = max((model.delay_ms(gap), rule), (left_ms, other_rule))
            plan.lengthen(backlight, name, least, f'the rule "{why}"')
    else:
        plan.unkept += ["video to light"] * bool(on_ms) + ["dark to video off"] * bool(off_ms)

    if (duty := lowest_duty(backlight)) < models.LEAST_DUTY:
        plan.unkept.append("PWM duty")
        plan.doubts.append(
            (f"The brightness-levels of {backlight} go down to {duty * 100:.2g} % duty" if duty else
             f"{backlight} has no brightness-levels, so its lowest levels are near 0 % duty") +
            f". The panel takes {models.LEAST_DUTY * 100:g} % or more, and may flicker below that.")
    vled = (model.vled_min_mv, models.VLED_MAX_MV)
    if found := supply.outside(backlight, vled):
        plan.doubts.append(f"The backlight's power-supply is {supply.volts(found)}. If that is the "
                           f"panel's VLED, it must be {supply.volts(vled)}.")
    elif supply.switch(backlight):
        plan.doubts.append("pwm-backlight does not keep the waits between its power-supply and the "
                           "PWM. If that supply is VLED, make it regulator-always-on.")
    if supply.switch(backlight):
        plan.unkept += ["VLED to PWM", "PWM off to VLED off"]
