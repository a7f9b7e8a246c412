# SPDX-License-Identifier: GPL-2.0-only
"""What the panel's source needs and cannot do, by the table in panels/sources.py."""

from convert import supply
from convert.board import Panel
from convert.plan import Plan
from panels import models, sources

# Of each ten bits on an eDP lane, eight are data.
PAYLOAD = 0.8


def cannot_carry(panel: Panel, model: models.Model) -> str | None:
    khz, known = model.timing()["clock-frequency"] // 1000, panel.known
    if known and known.most_khz and khz > known.most_khz:
        return f"it needs {khz / 1000:g} MHz, and the source takes {known.most_khz / 1000:g}"
    if model.lvds or not panel.source:
        return None

    properties = panel.source_properties()
    rates = [sources.HBR_MBPS] if known and panel.source.kind in known.hbr_only else []
    if fastest := properties.get("link-frequencies", b"")[-8:]:
        rates.append(int.from_bytes(fastest, "big") // 10**6)
    lanes = min(len(properties.get("data-lanes", b"")) // 4 or models.MOST_LANES, models.MOST_LANES)
    needed = khz * 3 * model.bpc / 1000
    if rates and needed > (has := lanes * min(rates) * PAYLOAD):
        return (f"it needs {needed / 1000:.2f} Gbit/s, and {lanes} of the source's lanes carry "
                f"{has / 1000:.2f}")
    return None


def check(plan: Plan, panel: Panel, model: models.Model) -> None:
    """What holds whichever driver has the panel."""
    source, known = panel.source, panel.known
    name = known.driver if known else source.kind if source else ""
    if not source:
        plan.doubts.append("No source is connected to the panel's node.")
    elif not known:
        plan.doubts.append(f"docs/sources.md does not list the source, {name}." + (
            "" if panel.link == model.link else f" Check that the panel gets {model.link}."))
    if off := [node for node in (*panel.node.lineage(), *panel.source_parts())
               if not node.okay and node is not panel.node]:
        plan.doubts.append(f"{off[0]} is disabled. The panel stays dark until you enable it.")
    if why := cannot_carry(panel, model):
        plan.doubts.append(f"{name} cannot carry the panel's mode: {why}.")
    if known and (fails := [text for text in (
            known.breaks, known.breaks_with[1] * (known.breaks_with[0] == model.name)) if text]):
        plan.doubts.append(f"{name} has these faults with any panel driver: {'; '.join(fails)}.")

    marks = [(port, mark) for port in panel.node.ports() for mark in port.properties
             if mark.startswith("dual-lvds-")]
    for port, mark in marks:
        plan.delete(port, mark, harmful=True)
    if len([out for out in panel.outputs if out.enabled]) > 1 or any(
            "dual-channel" in part for part in panel.source_parts()):
        plan.doubts.append("The old panel had two links, and this one has one. Take the second "
                           "out of the board's source.")


def mapping(plan: Plan, panel: Panel, model: models.Model) -> None:
    """Some sources read it from the panel's node, so it is set and not deleted."""
    own = "jeida-18" if model.bpc == 6 else "vesa-24"
    if own == "jeida-18" and panel.node.strings("data-mapping") == ["jeida-24"]:
        return
    if own == "jeida-18" and panel.known and panel.known.mapping:
        plan.set(panel.node, {"data-mapping": panel.known.mapping},
                 f"data-mapping is {panel.known.mapping}: {panel.known.driver} cannot send {own}.")
    else:
        plan.set(panel.node, {"data-mapping": own}, f"data-mapping is the panel's, {own}.")


def advise(plan: Plan, panel: Panel) -> None:
    has = panel.node.properties | dict.fromkeys(panel.node.children, b"")
    if known := panel.known:
        plan.doubts += [f"{known.driver}: {advice.text.replace('`', '')}" for advice in known.advice
                        if advice.applies(panel.source_properties(), has)]


def wait_for_hpd(plan: Plan, panel: Panel) -> None:
    if (panel.known and "hpd-gpios" not in panel.node and
            panel.source_properties().keys() & panel.known.blind_with):
        plan.set(panel.node, {"no-hpd": ()},
                 f"no-hpd is set, as {panel.known.driver} does not look at HPD on this board. If "
                 "HPD reaches a GPIO, hpd-gpios is faster.")


def serve(plan: Plan, panel: Panel, model: models.Model, reads_edid: bool) -> None:
    """Add what our driver needs behind this source."""
    node, source, known = panel.node, panel.source, panel.known
    if not known or not source:
        return
    if known.video_late_ms:
        plan.lengthen(node, "auo,video-to-light-ms",
                      model.delay_ms("VIDEO_TO_LIGHT") + known.video_late_ms,
                      f"the late video of {known.driver}")
    wait_for_hpd(plan, panel)
    if known.is_ddc and reads_edid and not panel.on_aux_bus and "ddc-i2c-bus" not in node:
        plan.set(node, {"ddc-i2c-bus": (source,)},
                 f"ddc-i2c-bus names {known.driver}, through which the EDID is read.")
    if known.needs_vdd_on:
        supply.keep_on(plan, node, known.driver)
