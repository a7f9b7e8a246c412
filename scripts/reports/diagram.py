# SPDX-License-Identifier: GPL-2.0-only
"""A timing diagram, with one measurement of each rule and each first break marked."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise

from reports import svg
from reports.pins import NAMES, Edge, Rule, Span, footnotes

LEFT, RIGHT, TOP, ROW_GAP, HIGH, HIGH_VOLTS, LANE = 110, 30, 66, 16, 18, 48, 22
SLICES = 24  # of a column, for an analogue channel
NARROWEST, COLUMN, LETTER = 1000, 48, 6.6
TOGETHER_NS = 400_000  # edges closer than this share a column
OPENING, AROUND = 12, 2  # columns drawn at the start, and on each side of a measurement
BROKEN_GAP = "#fde7e7"
SIMULATED = "Measured on a simulated panel."

# For each analogue pin, its lowest and highest millivolts from each of some times to the next.
Volts = Callable[[Sequence[int]], Mapping[str, list[tuple[int, int]]]]


@dataclass(frozen=True)
class Column:
    at: int
    high: frozenset[str]
    marked: bool = False  # a measurement starts or ends here
    after_cut: bool = False


def joined_aux(edges: Iterable[Edge]) -> Iterator[Edge]:
    """Transfers with no other edge between them become one."""
    for is_aux, run in groupby(edges, lambda edge: edge.pin == "AUX"):
        if is_aux:
            yield next(run)
            yield from deque(run, maxlen=1)
        else:
            yield from run


def all_columns(edges: Iterable[Edge], spans: list[Span]) -> Iterator[Column]:
    """The pins from the start, and then after each edge and at each end of a span."""
    waiting = deque(sorted(at for span in spans for at in (span.start, span.end)))
    breaks = {at for span in spans if span.broken for at in (span.start, span.end)}
    column, moved = Column(0, frozenset()), set[str]()

    def is_apart(at: int) -> bool:
        """The ends of a break have columns of their own, however close the next edge is."""
        return at - column.at > (0 if at in breaks or column.at in breaks else TOGETHER_NS)

    def reach(at: int) -> Iterator[Column]:
        nonlocal column
        while waiting and waiting[0] < at:
            moment = waiting.popleft()
            if is_apart(moment):
                yield column
                column = Column(moment, column.high)
                moved.clear()
            column = replace(column, marked=True)

    for edge in joined_aux(edges):
        if (edge.pin in column.high) == bool(edge.level):
            continue
        yield from reach(edge.at)
        if edge.at and (is_apart(edge.at) or edge.pin in moved or not column.at):
            yield column
            column = Column(max(edge.at, column.at), column.high)
            moved.clear()
        column = replace(column, high=column.high ^ {edge.pin})
        moved.add(edge.pin)
    yield from reach(2 ** 63)
    yield column


def chosen_columns(columns: Iterable[Column]) -> list[Column]:
    """The first columns and those around a marked one, so that any capture fits a picture."""
    chosen: list[Column] = []
    before: deque[Column] = deque(maxlen=AROUND + 1)
    passed, wanted = 0, OPENING
    for column in columns:
        if column.marked:
            if passed > len(before):
                before[0] = replace(before[0], after_cut=True)
            chosen += before
            before.clear()
            passed, wanted = 0, max(wanted, AROUND + 1)
        if wanted:
            chosen.append(column)
            wanted -= 1
        else:
            before.append(column)
            passed += 1
    if passed > len(before):
        return [*chosen, replace(before[-1], after_cut=True)]
    return [*chosen, *before]


def one_for_each_rule(spans: Iterable[Span]) -> list[Span]:
    """A rule's first break, or else its first measurement."""
    firsts: dict[str, Span] = {}
    for span in sorted(spans, key=lambda span: (not span.broken, span.end)):
        firsts.setdefault(span.rule, span)
    return sorted(firsts.values(), key=lambda span: span.end)


def shade(pin: str, low: float, height: float, columns: list[Column], xs: list[float]) -> list[str]:
    """Column i lasts from xs[i] to xs[i + 1]."""
    return [svg.box(start, low - height, end - start + 0.3, height,
                    "#ffe9a8" if pin == "LIGHT" else "#e8f0f8")
            for column, start, end in zip(columns, xs, xs[1:]) if pin in column.high]


def draw_logic(pin: str, low: float, columns: list[Column], xs: list[float]) -> list[str]:
    points = [(x, low - HIGH * (pin in column.high))
              for column, start, end in zip(columns, xs, xs[1:]) for x in (start, end)]
    return [*shade(pin, low, HIGH, columns, xs), svg.path(points, style='stroke-width="1.6"')]


def draw_volts(low: float, extremes: list[tuple[int, int]], xs: list[float]) -> list[str]:
    """A band from the lowest to the highest level of each slice."""
    bottom = min(0, *(lowest for lowest, _ in extremes))
    top = max(1000, *(highest for _, highest in extremes))

    def y_of(level: int) -> float:
        return low - HIGH_VOLTS * (level - bottom) / (top - bottom)

    def side(which: int) -> list[tuple[float, float]]:
        return [((start + end) / 2, y_of(pair[which]))
                for pair, start, end in zip(extremes, xs, xs[1:])]

    return [svg.path([(xs[0], y_of(0)), (xs[-1], y_of(0))], svg.FAINT, 'stroke-dasharray="2 3"'),
            svg.band(side(1) + side(0)[::-1]),
            *(svg.text(xs[-1] + 4, y_of(level) + 3, f"{level / 1000:.3g} V", svg.FAINT, size=9)
              for level in (0, top))]


def slices(ends: Sequence[float]) -> list[float]:
    return [*(start + (end - start) * i / SLICES for start, end in pairwise(ends)
              for i in range(SLICES)), ends[-1]]


def axis_labels(times: list[int]) -> list[str]:
    """In milliseconds, each with the decimals that tell it from its neighbours."""
    def label(at: int, near: list[int]) -> str:
        decimals = 1
        while any(other != at and f"{other / 1e6:.{decimals}f}" == f"{at / 1e6:.{decimals}f}"
                  for other in near) and decimals < 6:
            decimals += 1
        return f"{at / 1e6:.{decimals}f}"

    return [label(at, times[max(i - 1, 0):i + 2]) for i, at in enumerate(times)]


def label_of(span: Span, rule: Rule) -> str:
    value = span.end - span.start if span.value is None and span.end != span.start else span.value
    measured = "" if value is None else f": {rule.figure(value)}"
    return f"{'BROKEN ' * span.broken}{rule.name}{measured} ({rule.limit()})"


def draw_span(label: str, colour: str, start: float, end: float, y: float,
              width: float) -> list[str]:
    """The label goes after the span if it fits there, else before it, else over it."""
    room = LETTER * len(label)
    if end + room + 24 < width:
        x, anchor, left = end + 8, "start", end + 8
    elif start - room > 24:
        x, anchor, left = start - 8, "end", start - 8 - room
    else:
        x, anchor, left = (start + end) / 2, "middle", (start + end - room) / 2
    return [svg.path([(start, y - 5), (start, y + 5), (start, y), (end, y), (end, y - 5),
                      (end, y + 5)], colour, 'stroke-width="1.6"'),
            svg.box(left - 3, y - 8, room + 6, 15, "white"),
            svg.text(x, y + 4, label, colour, anchor)]


def draw(title: str, edges: Iterable[Edge], spans: list[Span], rules: list[Rule], *,
         rows: Mapping[str, str] = dict.fromkeys(NAMES, ""), zero: int | None = None,
         end: int = 0, volts: Volts = lambda times: {}, source: str = SIMULATED) -> str:
    """`rows` has the pins to draw, each with its channel. The axis counts from `zero`."""
    spans = one_for_each_rule(spans)
    columns = chosen_columns(all_columns((edge for edge in edges if edge.pin in rows), spans))
    analogue = volts([round(at) for at in slices([*(column.at for column in columns),
                                                  max(end, columns[-1].at)])])
    if zero is None:
        zero = columns[:2][-1].at
    places = [0.0]
    for column in columns[1:]:
        places.append(places[-1] + 1 + 0.5 * column.after_cut)
    labels = axis_labels([column.at - zero for column in columns[1:]])
    right = RIGHT + 16 * bool(analogue)
    narrowest_step = max([COLUMN, *(LETTER * len(label) for label in labels)])
    width = max(NARROWEST, LEFT + right + narrowest_step * (places[-1] + 1))
    step = (width - LEFT - right) / (places[-1] + 1)
    xs = [LEFT + step * place for place in (*places, places[-1] + 1)]
    lows = [TOP - ROW_GAP + depth for depth in
            accumulate(ROW_GAP + (HIGH_VOLTS if pin in analogue else HIGH) for pin in rows)]
    lanes_top = lows[-1] + ROW_GAP + 6
    bottom = lanes_top + LANE * len(spans)

    def x_of(at: int) -> float:
        return xs[max(sum(column.at <= at for column in columns) - 1, 0)]

    parts = [svg.text(LEFT - 10, TOP - 14, "ms", svg.FAINT, "end", 11)]
    parts += [svg.box(x_of(span.start), TOP - 8, x_of(span.end) - x_of(span.start),
                      lanes_top + LANE * lane - TOP + 8, BROKEN_GAP)
              for lane, span in enumerate(spans) if span.broken]
    for label, x in zip(labels, xs[1:]):
        parts += [svg.path([(x, TOP - 8), (x, bottom - 8)], "#dde3e9"),
                  svg.text(x, TOP - 14, label, svg.FAINT, "middle", 10)]

    for low, (pin, channel) in zip(lows, rows.items()):
        if pin in analogue:
            parts += [*shade(pin, low, HIGH_VOLTS, columns, xs),
                      *draw_volts(low, analogue[pin], slices(xs))]
        else:
            parts += draw_logic(pin, low, columns, xs)
        parts.append(svg.text(LEFT - 10, low - 6, pin, anchor="end"))
        if channel and channel.upper() != pin:
            parts.append(svg.text(LEFT - 10, low + 5, channel, svg.FAINT, "end", 9))

    for column, x in zip(columns, xs):
        if column.after_cut:
            parts += [svg.box(x - step, TOP - 4, step + 1, lanes_top - TOP - 6, "white"),
                      *(svg.text(x - step / 2, low - 5, "…", svg.FAINT, "middle") for low in lows)]

    parts += [svg.path([(x_of(span.end), TOP - 8), (x_of(span.end), lanes_top + LANE * lane)],
                       svg.ALARM, 'stroke-dasharray="4 3"')
              for lane, span in enumerate(spans) if span.broken]
    by_name = {rule.name: rule for rule in rules}
    for lane, span in enumerate(spans):
        parts += draw_span(label_of(span, by_name[span.rule]),
                           svg.ALARM if span.broken else svg.ACCENT, x_of(span.start),
                           x_of(span.end), lanes_top + LANE * lane, width)

    notes = [f"{source} Limits are in brackets. Time is not to scale."
             + " Edges are left out at “…”." * any(column.after_cut for column in columns),
             "; ".join(footnotes([by_name[span.rule] for span in spans]))]
    parts += [svg.text(16, bottom + 12 + 15 * line, words, svg.FAINT, size=11)
              for line, words in enumerate(notes)]
    return svg.document(width, bottom + 41, title, parts)
