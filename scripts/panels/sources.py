# SPDX-License-Identifier: GPL-2.0-only
"""What each display source needs from a panel's node, and what it cannot do.

make convert acts on this table. To write it into docs/sources.md:

    PYTHONPATH=scripts python3 -m panels.sources
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from machine import host

PAGE = host.ROOT / "docs/sources.md"
HBR_MBPS = 2700
Properties = Mapping[str, bytes]


@dataclass(frozen=True)
class Advice:
    """What the user must see to. `applies` gets the properties of the source and of the panel."""
    text: str
    applies: Callable[[Properties, Properties], bool] = lambda source, panel: True


@dataclass(frozen=True)
class Source:
    driver: str
    link: str
    tested: str
    compatibles: str  # a regular expression
    most_khz: int | None = None  # of pixel clock, where that is too little for some panel
    hbr_only: tuple[str, ...] = ()  # its compatibles that have no faster link
    video_late_ms: int = 0  # after its last call, which auo,video-to-light-ms must cover
    blind_with: tuple[str, ...] = ()  # with one of these properties it does not look at HPD
    is_ddc: bool = False  # a plain node reads the EDID through it
    needs_vdd_on: bool = False
    mapping: str = ""  # in place of the panel's own, which it cannot send
    advice: tuple[Advice, ...] = ()
    breaks: str = ""  # the rules that it breaks by itself, with every panel
    breaks_with: tuple[str, str] = ("", "")  # a panel's name, and what else fails with that one

    def additions(self) -> list[str]:
        return [text for text, wanted in (
            (f"{self.video_late_ms} ms more in `auo,video-to-light-ms`", self.video_late_ms),
            (f"`no-hpd`, if it has `{''.join(self.blind_with[:1])}`", self.blind_with),
            ("itself as a plain node's `ddc-i2c-bus`", self.is_ddc),
            ("`regulator-always-on` for VDD", self.needs_vdd_on),
            (f"`data-mapping` {self.mapping}", self.mapping)) if wanted]

    def cells(self) -> tuple[str, ...]:
        limits = [self.breaks, ": ".join(filter(None, self.breaks_with)),
                  f"at most {self.most_khz // 1000} MHz" if self.most_khz else "",
                  f"only HBR on `{'`, `'.join(self.hbr_only)}`" if self.hbr_only else ""]
        return (self.link, self.tested, "; ".join(self.additions()),
                " ".join(advice.text for advice in self.advice), "; ".join(filter(None, limits)))


T10 = "video off to VDD off"
UNPOWERED = "no video without VDD"
WIRE_HPD = Advice("Without the panel's `hpd-gpios`, power-on waits 200 ms.",
                  lambda source, panel: "hpd-gpios" not in panel)

SOURCES = {source.driver: source for source in (
    # Its video starts about 90 ms after its last call. It reads the EDID itself.
    Source("analogix-anx6345", "eDP", "run", "analogix,anx6345", most_khz=154000,
           video_late_ms=100, breaks="dark to video off", breaks_with=("B140XW01 V4", T10),
           advice=(WIRE_HPD, Advice("It ignores `panel-timing`.",
                                    lambda source, panel: "panel-timing" in panel))),
    Source("analogix_dp", "eDP", "run",
           r"rockchip,rk\d+-edp|rockchip,rk3288-dp|samsung,exynos5-dp",
           hbr_only=("rockchip,rk3288-dp", "rockchip,rk3399-edp", "rockchip,rk3568-edp"),
           blind_with=("force-hpd",), is_ddc=True),
    Source("mtk_dp", "eDP", "run", r"mediatek,mt\d+-edp-tx",
           advice=(Advice("HPD must reach the SoC's own HPD pin, or the link never trains.",
                          lambda source, panel: "hpd-gpios" in panel or "no-hpd" in panel),)),
    # It lists no modes while the panel is off. Its PLL rounds the clock of the 48 Hz mode.
    Source("tc358767", "eDP", "run", "toshiba,tc358767", most_khz=154000, is_ddc=True,
           needs_vdd_on=True, advice=(WIRE_HPD,), breaks=T10,
           breaks_with=("B140HAN07.1", "video timing at 48 Hz")),
    Source("ti-sn65dsi86", "eDP", "run", "ti,sn65dsi86",
           advice=(WIRE_HPD, Advice("Without a `refclk`, the first modes are the built-in ones.",
                                    lambda source, panel: "clocks" not in source),
                   # By its driver: it sets a GPIO's direction once, and forgets that in reset.
                   Advice("If an enable line is on its GPIOs, it must have no `enable-gpios`.",
                          lambda source, panel: {"enable-gpios", "gpio-controller"} <= {*source})),
           breaks_with=("B156HAN04.5", "no 60 Hz mode")),
    Source("anx7625", "eDP", "mocked", "analogix,anx7625",
           blind_with=("interrupts", "interrupts-extended")),
    Source("msm DP", "eDP", "mocked", r"qcom,\w+-e?dp", advice=(
        Advice("Its video starts late. If garbage shows at wake, raise `auo,video-to-light-ms`.",
               lambda source, panel: "auo,video-to-light-ms" not in panel),)),
    # It uses AUX before it powers the panel, so DPAUX must keep VDD on.
    Source("tegra SOR", "eDP", "mocked", r"nvidia,tegra\d+-(sor|dpaux)", breaks=T10, advice=(
        Advice("Name VDD in the `vdd-supply` of the DPAUX node too.",
               lambda source, panel: source.get("vdd-supply") != panel.get("power-supply")),)),
    # It sleeps for 350 ms in a change of mode.
    Source("parade-ps8640", "eDP", "read", "parade,ps8640", breaks_with=("B140XW01 V4", T10)),

    Source("lvds-codec", "LVDS", "run", "lvds-encoder|thine,thc63lvdm83d", advice=(
        Advice("Give it `powerdown-gpios`, unless its pixels start after VDD.",
               lambda source, panel: "powerdown-gpios" not in source),)),
    # Its own waits take 32 ms of the 50 that the panel allows.
    Source("ti-sn65dsi83", "LVDS", "run", "ti,sn65dsi8[34]",
           advice=(Advice('Its DSI host must start within 18 ms, for "VDD to video".'),)),
    # These two, lontium-lt9211 and tc358775 sleep for longer than the rule allows.
    Source("nxp-ptn3460", "LVDS", "mocked", "nxp,ptn3460", breaks="VDD to video"),
    Source("parade-ps8622", "LVDS", "mocked", "parade,ps862[25]", breaks=T10),
    # It never powers the panel.
    Source("sti_dvo", "LVDS", "mocked", "st,stih407-dvo", needs_vdd_on=True,
           breaks=f"VDD to video; {T10}"),
    Source("stm LVDS", "LVDS", "mocked", r"st,stm32mp\d+-lvds", mapping="jeida-24",
           breaks=UNPOWERED),
    Source("sun4i", "LVDS", "mocked", r"allwinner,sun.*-tcon(0|-lcd)?", breaks=UNPOWERED),
    # On D3 and E3 its video outlasts unprepare by a frame or two, for which the driver keeps VDD.
    Source("rcar_lvds", "LVDS", "mocked", r"renesas,r8a\w+-lvds"),
    Source("fsl-dcu", "LVDS", "read", r"fsl,\w+-dcu", needs_vdd_on=True, breaks="any", advice=(
        Advice("It never enables the panel: take `backlight` out of the panel's node.",
               lambda source, panel: "backlight" in panel),)),
    Source("imx-ldb", "LVDS", "read", "fsl,imx(53|6q)-ldb", advice=(
        Advice("A `fsl,data-width` in its channel must be 18.",
               lambda source, panel: source.get("fsl,data-width", b"\x12")[-1:] != b"\x12"),)),
    Source("logicvc", "LVDS", "read", "xylon,logicvc-.*-display", breaks=UNPOWERED),
    Source("msm MDP4", "LVDS", "read", "qcom,mdp4",
           breaks="on 6.12, video to light and dark to video off"),
    Source("lontium-lt9211", "LVDS", "read", "lontium,lt9211", breaks="VDD to video"),
    Source("tc358775", "LVDS", "read", "toshiba,tc3587[67]5", breaks="VDD to video"),
    Source("fsl-ldb", "LVDS", "read", "fsl,imx(6sx|8mp|93)-ldb"),
    Source("imx8qm-ldb", "LVDS", "read", "fsl,imx8qm-ldb"),
    Source("imx8qxp-ldb", "LVDS", "read", "fsl,imx8qxp-ldb"),
    Source("microchip-lvds", "LVDS", "read", "microchip,sam9x75-lvds"),
    Source("rockchip_lvds", "LVDS", "read", r"rockchip,(px30|rk\d{4})-lvds"),
    Source("tc358764", "LVDS", "read", "toshiba,tc358764"),
    Source("tidss_oldi", "LVDS", "read", "ti,am625-dss"),
)}


def matching(compatibles: list[str]) -> Source | None:
    return next((source for name in compatibles for source in SOURCES.values()
                 if re.fullmatch(source.compatibles, name)), None)


def table() -> str:
    """Sources that differ in nothing but their name share a row."""
    rows: dict[tuple[str, ...], list[str]] = {}
    for source in SOURCES.values():
        rows.setdefault(source.cells(), []).append(f"`{source.driver}`")
    return "".join(f"| {' | '.join(cells)} |\n".replace("  ", " ") for cells in (
        ("source", "link", "tested", "`make convert` adds", "left to you", "breaks, or limits"),
        ("---",) * 6, *((", ".join(names), *cells) for cells, names in rows.items())))


def page() -> str:
    """The page, with its first table as it should be."""
    return re.sub(r"(?m)(^\|.*\n)+", lambda _: table(), PAGE.read_text(), count=1)


if __name__ == "__main__":
    PAGE.write_text(page())
