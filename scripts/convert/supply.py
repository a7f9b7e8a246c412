# SPDX-License-Identifier: GPL-2.0-only
"""The regulators and the switch behind the panel's VDD and VLED."""

from convert.plan import Plan
from convert.tree import Node
from panels import models


def chain(user: Node) -> list[Node]:
    """The regulator in its power-supply, and those that a regulator-fixed takes its input from."""
    rails: list[Node] = []
    rail = user.follow("power-supply")
    while rail and rail not in rails:
        rails.append(rail)
        rail = rail.follow("vin-supply") if is_fixed(rail) else None
    return rails


def is_fixed(rail: Node) -> bool:
    return "regulator-fixed" in rail.compatibles


def has_gpio(rail: Node) -> bool:
    return "gpio" in rail or "gpios" in rail


def switch(user: Node) -> Node | None:
    """The regulator that goes off when its user lets go, if there is one."""
    for rail in chain(user):
        if "regulator-always-on" in rail:
            break
        if has_gpio(rail) or not is_fixed(rail):
            return rail
    return None


def millivolts(user: Node) -> models.Range | None:
    for rail in chain(user):
        least, most = (rail.number(f"regulator-{end}-microvolt") // 1000 for end in ("min", "max"))
        if least or most:
            return least or most, most or least
    return None


def volts(limits: models.Range) -> str:
    return " to ".join(f"{mv / 1000:g}" for mv in dict.fromkeys(limits)) + " V"


def outside(user: Node, limits: models.Range) -> models.Range | None:
    """The supply's voltage, if the tree lets it leave the limits."""
    found = millivolts(user)
    return found if found and not all(models.in_range(limits, mv) for mv in found) else None


def check(plan: Plan, panel: Node, ours: bool) -> None:
    if found := outside(panel, models.VDD_MV):
        plan.doubts.append(
            f"power-supply ({chain(panel)[0]}) is {volts(found)}, and the panel's VDD takes "
            f"{volts(models.VDD_MV)}." + (
                " More than 4 V destroys the panel: measure VDD before you connect it." +
                " The driver will not switch such a supply on." * bool(ours and switch(panel))
                if found[1] > models.VDD_DAMAGE_MV else ""))

    backlight = panel.follow("backlight")
    lit_apart = "backlight-enable-gpios" in panel or backlight and (
        "enable-gpios" in backlight or has_gpio(backlight))
    if "enable-gpios" in panel and not lit_apart:
        plan.doubts.append("enable-gpios is taken as a switch in VDD. If it is the LED enable, "
                           "the light can come too early" +
                           (f": move it to {backlight}." if backlight else "."))
    if not switch(panel) and "enable-gpios" not in panel:
        plan.doubts.append("Nothing in the tree switches VDD off, so the panel stays powered "
                           "without video for longer than its datasheet allows.")


def keep_on(plan: Plan, panel: Node, driver: str) -> None:
    rail, found = switch(panel), millivolts(panel)
    if rail and not (found and found[1] > models.VDD_DAMAGE_MV):
        plan.set(chain(panel)[0], {"regulator-always-on": ()},
                 f"VDD is always on, as {driver} does not power the panel when it needs it.")
    if "enable-gpios" in panel:
        plan.doubts.append(f"{driver} needs VDD always on. If enable-gpios switches VDD, make "
                           "that line a regulator-fixed with regulator-always-on.")
