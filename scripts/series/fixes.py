# SPDX-License-Identifier: GPL-2.0-only
"""The patches for faults in the kernel's own drivers. None needs another."""

from collections.abc import Iterator

from series.draft import Draft, message

AUX_BUS = "drivers/gpu/drm/display/drm_dp_aux_bus.c"
SN65DSI86 = "drivers/gpu/drm/bridge/ti-sn65dsi86.c"
PWM_BL = "drivers/video/backlight/pwm_bl.c"


def fix_aux_bus(draft: Draft) -> None:
    draft.replace(AUX_BUS, "of_node_get(np)", "np")


def fix_sn65dsi86(draft: Draft) -> None:
    test = "\tif (test_and_set_bit(offset, pdata->gchip_output))"
    call = "ti_sn_bridge_gpio_set(chip, offset, val);"
    # In Linux 6.12 a GPIO chip's set() returns nothing.
    body = (f" {{\n\t\t{call}\n\t\treturn 0;\n\t}}\n"
            if "static void ti_sn_bridge_gpio_set(" in draft.read(SN65DSI86) else
            f"\n\t\treturn {call}\n")
    draft.replace(SN65DSI86, f"{test}\n\t\treturn 0;\n", test + body)


def fix_pwm_bl(draft: Draft) -> None:
    draft.apply("fixes/pwm_bl.diff")


# Each file, with the name of its message and its fix.
FIXES = {AUX_BUS: ("aux-bus", fix_aux_bus), SN65DSI86: ("sn65dsi86", fix_sn65dsi86),
         PWM_BL: ("pwm_bl", fix_pwm_bl)}
FILES = tuple(FIXES)


def patches(draft: Draft, author: str) -> Iterator[str]:
    """Make each change in turn, and yield its message."""
    for name, fix in FIXES.values():
        fix(draft)
        yield message(f"fixes/{name}")
