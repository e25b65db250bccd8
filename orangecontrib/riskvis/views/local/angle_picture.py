"""The paper's picture of the local plot: the neighbours' glyphs around the focal case."""

import math
from collections.abc import Sequence

import numpy as np
from AnyQt.QtCore import QLineF, QRectF
from AnyQt.QtGui import QFont, QPainter

from ...controllers.local.view_state import ORDINARY, LocalViewState
from ...core.frame import Frame
from ...core.local.columns import Column
from ...core.ticks import Tick, Ticker, number_ticks
from ..axes import Axis
from ..ink import Ink, colour, mix, pen
from ..legend import Entry
from ..text import LEFT, RIGHT, Writer, metrics_of, wrap
from .glyph_layout import GlyphLayout, colour_entries, dot
from .glyphs import verdict_colours

_SIZES = {"distance": "Near cases are larger. ", "residual": "Cases far from the fit are larger. "}
#: The words for the left half and the right, by whether a high value is good.
_SIDES = {None: ("lower", "higher"), True: ("worse", "better"), False: ("better", "worse")}


def _degrees(low: float, high: float, count: int) -> list[Tick]:
    if high - low < 60:
        return [(value, f"{text}°") for value, text in number_ticks(low, high, count)]
    step = 15 if (high - low) / 15 <= count else 30
    return [(angle, f"{angle}°") for angle in range(0, 181, step) if low <= angle <= high]


def _differences(target: Column) -> Ticker:
    unit = target.period[1]
    return lambda low, high, count: [
        (value * unit, f"+{text}" if value > 0 else text.replace("-", "−"))
        for value, text in number_ticks(low / unit, high / unit, count)
    ]


def _axis(state: LocalViewState, name: str) -> Axis:
    values, own, target = state.measure(name), state.focus.own(name), state.space.target
    reach = 1.25 * float(np.abs(values - own).max())
    if name == "angle":
        reach = min(max(20, 5 * math.ceil(reach / 5)), 100)
        title = "Angle to the trend through the focus"
        return Axis(title, 90 - reach, 90 + reach, _degrees, grid=False)
    if name == "distance":
        reach = reach or 1
        return Axis("Distance, in standard deviations", -reach / 10, reach, grid=False)
    reach = max(reach, 1e-6 * target.spread) if reach else target.spread
    title = f"{target.short_name} against the {'focus' if name == 'difference' else 'local fit'}"
    title += f", in {target.period[0]}s" if target.period[0] else ""
    return Axis(title, own - reach, own + reach, _differences(target), grid=False)


class AnglePicture:
    """The axes, legend, notes and quadrants of the angle view, for one state."""

    def __init__(self, state: LocalViewState) -> None:
        self.state = state

    def axes(self) -> tuple[Axis, Axis]:
        return _axis(self.state, self.state.style.across), _axis(self.state, self.state.style.up)

    def laid_out(self, frame: Frame, font: QFont) -> GlyphLayout:
        return GlyphLayout(self.state, frame, metrics_of(font).height())

    def legend(self, ink: Ink) -> Sequence[Sequence[Entry]]:
        tooltip = "A line leads to its glyph. Or point at it, or zoom in."
        dots = [Entry("crowded case", dot(ink), tooltip)]
        if not self.state.passes[self.state.focus.neighbours].all():
            dots.append(Entry("filtered out", dot(ink, True), "It still counts in the fit."))
        return [colour_entries(self.state, ink), dots]

    def notes(self) -> str:
        state = self.state
        style, names = state.style, ", ".join(column.short_name for column in state.space.shown)
        order = "Rays clockwise from the top" if style.glyph == "stars" else "Bars from the left"
        return f"{_SIZES.get(style.size, '')}{order}: {names}."

    def quadrants(self, roomy: bool = True) -> list[tuple[int, int, str]]:
        """Each corner's side across and up, from -1 to 1, and its name."""
        style = self.state.style
        if style.up != "difference" or style.across not in ("angle", "residual"):
            return []
        directions, name = {-1: "lower", 1: "higher"}, self.state.space.target.short_name
        name = f" {name}" if roomy and len(name) <= 14 else ""
        # "Expected" belongs to the fit, and an angle compares with the focal case instead.
        ending = " for what it is" if roomy or self.state.high_is_good is None else ""
        left, right = _SIDES[self.state.high_is_good]
        sides = {-1: left + ending, 1: right + ending}
        if style.across == "residual":
            sides = {side: f"{word} than expected" for side, word in directions.items()}
        return [
            (x, y, f"{directions[y].title()}{name}, {'and' if x == y else 'but'} {sides[x]}")
            for x in directions
            for y in directions
        ]

    def draw_under(self, painter: QPainter, frame: Frame, ink: Ink) -> None:
        """Tint and name the quadrants."""
        state, quadrants, font = self.state, self.quadrants(), QFont(painter.font())
        x = frame.px(90.0 if state.style.across == "angle" else 0.0)
        y = frame.py(90.0 if state.style.up == "angle" else 0.0)
        x, y = (min(max(each, 0), end) for each, end in ((x, frame.width), (y, frame.height)))
        colours = verdict_colours(ink, state.high_is_good)
        tints = {side: colours[ORDINARY + side] for side in (-1, 1)}
        spans = {-1: (0, x), 1: (x, frame.width - x)}
        for side, (left, width) in spans.items() if quadrants else ():
            tint = colour(mix(ink.base, tints[side], 0.06))
            painter.fillRect(QRectF(left, 0, width, frame.height), tint)
        painter.setPen(pen(ink.faint))
        painter.drawLine(QLineF(round(x), 0, round(x), frame.height))
        painter.drawLine(QLineF(0, round(y), frame.width, round(y)))
        metrics, narrowest = metrics_of(font, 0.9), min(x, frame.width - x) - 10
        if any(metrics.horizontalAdvance(text) > narrowest for *_, text in quadrants):
            quadrants = self.quadrants(roomy=False)
        for side, up, text in quadrants:
            writer = Writer(painter, font, mix(tints[side], ink.text, 0.2), 0.9)
            (left, width), room = spans[side], y if up > 0 else frame.height - y
            lines = wrap(text, metrics, int(width - 10), 2) if width > 40 else []
            height = len(lines) * writer.height
            top = 2 if up > 0 else frame.height - height - 2
            for index, line in enumerate(lines if room > height else []):
                middle = top + (index + 0.5) * writer.height
                writer.at(left + 5, middle, width - 10, line, LEFT if side < 0 else RIGHT)
