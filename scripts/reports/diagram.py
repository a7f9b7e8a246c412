# SPDX-License-Identifier: GPL-2.0-only
"""A timing diagram of one power cycle, with each judged interval marked."""

from reports import svg
from reports.pins import NAMES, Edge, Rule, Span, footnotes

LEFT, RIGHT, WIDTH, TOP, ROW, HIGH, LANE = 84, 30, 1000, 66, 34, 18, 22
TOGETHER_NS = 400_000  # edges closer than this share a column


def first_cycle(edges: list[Edge]) -> list[Edge]:
    """Up to the second rise of VDD, with the EDID read as one burst and no changes of duty."""
    rises = [edge.at for edge in edges if edge.pin == "VDD" and edge.level]
    edges = [edge for edge in edges if len(rises) < 2 or edge.at <= rises[1]]
    aux = [edge for edge in edges if edge.pin == "AUX"]
    kept, high = aux[:1] + aux[-1:], dict.fromkeys(NAMES, False)
    for edge in edges:
        if edge.pin != "AUX" and high[edge.pin] != bool(edge.level):
            high[edge.pin] = bool(edge.level)
            kept.append(edge)
    return sorted(kept, key=lambda edge: edge.at)


def draw(title: str, edges: list[Edge], spans: list[Span], rules: list[Rule]) -> str:
    edges = first_cycle(edges)
    columns = [edges[0].at]
    for edge in edges:
        if edge.at - columns[-1] > TOGETHER_NS:
            columns.append(edge.at)
    step = (WIDTH - LEFT - RIGHT) / (len(columns) + 0.2)

    def x_of(at: int) -> float:
        return LEFT + step * (sum(column <= at for column in columns) - 0.4)

    spans = [span for span in spans if edges[0].at <= span.start and span.end <= edges[-1].at]
    lanes_top = TOP + ROW * len(NAMES) + 6
    bottom = lanes_top + LANE * len(spans)
    parts = []
    for column in columns:
        x = x_of(column)
        parts += [svg.path([(x, TOP - 8), (x, bottom - 8)], "#dde3e9"),
                  svg.text(x, TOP - 14, f"{(column - columns[0]) / 1e6:.1f}", svg.FAINT,
                           "middle", 11)]
    parts.append(svg.text(LEFT - 10, TOP - 14, "ms", svg.FAINT, "end", 11))

    for row, pin in enumerate(NAMES):
        low = TOP + ROW * row + HIGH
        points: list[tuple[float, float]] = [(LEFT, low)]
        for edge in (edge for edge in edges if edge.pin == pin):
            x = x_of(edge.at)
            if not edge.level:
                parts.append(svg.box(points[-1][0], low - HIGH, x - points[-1][0], HIGH,
                                     "#ffe9a8" if pin == "LIGHT" else "#e8f0f8"))
            points += [(x, points[-1][1]), (x, low - HIGH if edge.level else low)]
        points.append((WIDTH - RIGHT, points[-1][1]))
        parts += [svg.path(points, style='stroke-width="1.6"'),
                  svg.text(LEFT - 10, low - 4, pin, anchor="end")]

    by_name = {rule.name: rule for rule in rules}
    for lane, span in enumerate(spans):
        rule, y = by_name[span.rule], lanes_top + LANE * lane
        start, end = x_of(span.start), x_of(span.end)
        colour = svg.ALARM if rule.broken else svg.ACCENT
        label = f"{rule.name}: {(span.end - span.start) / 1e6:.2f} ms ({rule.limit()})"
        after = end < WIDTH * 0.62
        width = 6.6 * len(label)
        parts += [svg.box(end + 5 if after else start - 5 - width, y - 8, width, 15, "white"),
                  svg.path([(start, y - 5), (start, y + 5), (start, y), (end, y), (end, y - 5),
                            (end, y + 5)], colour, 'stroke-width="1.6"'),
                  svg.text(end + 8 if after else start - 8, y + 4, label, colour,
                           "start" if after else "end")]

    note = "Measured on a simulated panel; datasheet limits in brackets. Time is not to scale."
    parts += [svg.text(16, bottom + 12 + 15 * line, words, svg.FAINT, size=11)
              for line, words in enumerate([note, "; ".join(footnotes(rules))])]
    return svg.document(WIDTH, bottom + 41, title, parts)
