# SPDX-License-Identifier: GPL-2.0-only
"""The boards that the benchmark times: each driver, set up as a careful engineer would."""

from dataclasses import dataclass

from chips import sources
from panels.models import Model

BRIDGE = sources.SOURCES["ti-sn65dsi86"]
# The bridge's driver refuses this panel's second mode, for its long back porch.
NOT_BRIDGED = "b156han04-5"
HPD_MS = 60
# What panel-edp waits between video and light for a panel that it does not list.
UNLISTED_ENABLE_MS = 200
# With the timer's slack of a quarter, this stays inside the LVDS panel's 50 ms.
AUTOSUSPEND_MS = 30


@dataclass(frozen=True)
class Setup:
    driver: str  # ours, listed or stock
    variant: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.driver, self.variant)))

    @property
    def is_aside(self) -> bool:
        """A rival's other settings are tried at one HZ and one time to HPD."""
        return self.driver != "ours" and bool(self.variant)


DRIVERS = ("ours", "listed", "stock")
WITH_DDC, BRIDGED = "with DDC", BRIDGE.name
VLED_SWITCHED, VLED_WITH_VDD = "VLED switched", "VLED on enable-gpios"
NO_OFF_ON, STAYS_ON = "no off-on delay", "power/control on"
ALL = (*(Setup(driver, variant) for variant in ("", BRIDGED) for driver in DRIVERS),
       Setup("ours", WITH_DDC), Setup("listed", VLED_SWITCHED), Setup("stock", VLED_SWITCHED),
       Setup("listed", VLED_WITH_VDD), Setup("listed", NO_OFF_ON), Setup("listed", STAYS_ON))


def suits(setup: Setup, model: Model) -> bool:
    if model.lvds:
        return setup.variant not in (BRIDGED, STAYS_ON)
    return setup.variant != WITH_DDC and (setup.variant, model.id) != (BRIDGED, NOT_BRIDGED)


def node(label: str, *properties: str) -> str:
    return f"&{label} {{ {' '.join(f'{line};' for line in properties)} }};\n"


def panel_lvds(model: Model) -> str:
    """It has no table and no delays, so the node has the mode and the regulator has the wait."""
    timing = " ".join(f"{name} = <{value}>;" for name, value in model.timing().items())
    return node("vdd", f"startup-delay-us = <{model.delay_us.get('VDD_TO_VIDEO', 0)}>") + node(
        "panel", 'compatible = "panel-lvds"', f"width-mm = <{model.size_mm[0]}>",
        f"height-mm = <{model.size_mm[1]}>",
        f'data-mapping = "{"jeida-18" if model.bpc == 6 else "vesa-24"}"',
        f"panel-timing {{ {timing} }}")


def pwm_backlight(setup: Setup, model: Model) -> str:
    """Each of its delays covers its own gap, and whatever the panel driver leaves undone."""
    on, off = model.delay_ms("PWM_TO_ENABLE"), model.delay_ms("ENABLE_TO_PWM_OFF")
    if setup.driver == "stock":
        on = max(on, model.delay_ms("VIDEO_TO_LIGHT") - (0 if model.lvds else UNLISTED_ENABLE_MS))
        off = max(off, model.delay_ms("DARK_TO_VIDEO_OFF"))
    text = '#include "pwm-backlight.dtsi"\n' + node(
        "backlight", f"post-pwm-on-delay-ms = <{on}>", f"pwm-off-delay-ms = <{off}>")
    if setup.variant == VLED_WITH_VDD:
        return (text + node("vled", 'status = "disabled"') +
                node("backlight", "/delete-property/ power-supply") +
                node("panel", "enable-gpios = <&gpio 1 GPIO_ACTIVE_HIGH>"))
    if setup.variant != VLED_SWITCHED:
        return text + node("vled", "regulator-always-on")
    return text + node("vled", f"startup-delay-us = <{model.delay_us.get('VLED_TO_PWM', 0)}>")


def overlay(setup: Setup, model: Model) -> str:
    if setup.variant == BRIDGED:
        text = sources.wiring(BRIDGE)
    else:
        text = f'#include "{"plain" if model.lvds else "aux_bus"}.dtso"\n'
    text += node("panel", f'compatible = "auo,{model.id}"')
    if model.lvds and setup.variant != WITH_DDC:
        text += node("panel", "/delete-property/ ddc-i2c-bus")
    if setup.driver == "ours":
        return text

    text += pwm_backlight(setup, model)
    if setup.variant != NO_OFF_ON:
        text += node("vdd", f"off-on-delay-us = <{model.delay_us['VDD_OFF']}>")
    if not model.lvds:
        return text + node("panel", 'compatible = "edp-panel"',
                           f"hpd-absent-delay-ms = <{model.delay_ms('VDD_TO_HPD')}>")
    return text + (panel_lvds(model) if setup.driver == "stock" else "")


def script(setup: Setup, model: Model) -> str:
    """Load the drivers as early as user space can, and then the benchmark."""
    generic = {"listed": "panel-simple", "stock": "panel-lvds"} if model.lvds else {}
    modules = ("panel-auo-notebook" if setup.driver == "ours" else
               f"pwm_bl {generic.get(setup.driver, 'panel-edp')}")
    options = {BRIDGED: "bridge=1", STAYS_ON: "stay_on=1"}.get(setup.variant, "")
    if setup.is_aside:
        options += f" hpd_ms={HPD_MS}"
    if setup.driver == "listed" and model.lvds:
        options += f" autosuspend_ms={AUTOSUSPEND_MS}"
    board = BRIDGE.load() if setup.variant == BRIDGED else "modprobe vboard\n"
    return f"{board}modprobe -a {modules}\nmodprobe panel-auo-notebook-test {options}"
