# SPDX-License-Identifier: GPL-2.0-only
"""The little SVG that the pictures need."""

import html

INK, FAINT, ACCENT, ALARM = "#1f2933", "#9aa5b1", "#0b63b6", "#c62828"


def printable(words: str, stand_in: str = "?") -> str:
    """With no character that could steer a terminal, or that XML forbids."""
    return "".join(c if c.isprintable() else stand_in for c in words.replace("\xa0", " "))


def escape(words: str) -> str:
    return html.escape(printable(words))


def text(x: float, y: float, words: str, colour: str = INK, anchor: str = "start",
         size: int = 12) -> str:
    return (f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" text-anchor="{anchor}" '
            f'font-size="{size}">{escape(words)}</text>')


def path(points: list[tuple[float, float]], colour: str = INK, style: str = "") -> str:
    joined = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{joined}" fill="none" stroke="{colour}" {style}/>'


def band(points: list[tuple[float, float]], colour: str = INK) -> str:
    joined = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polygon points="{joined}" fill="{colour}" stroke="{colour}" stroke-width="1.2"/>'


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return (f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" '
            f'fill="{colour}"/>')


def document(width: float, height: float, title: str, parts: list[str]) -> str:
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="0 0 {width:.0f} {height:.0f}" font-family="DejaVu Sans, sans-serif">',
        f"<title>{escape(title)}</title>", box(0, 0, width, height, "white"),
        text(16, 26, title, size=15), *parts, "</svg>\n"])
