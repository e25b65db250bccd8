"""The plain picture of the local plot: each case's target against the expected one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from AnyQt.QtCore import QLineF, QRectF
from AnyQt.QtGui import QFont, QPainter

from ...controllers.local.view_state import HIGHER, LOWER, ORDINARY, UNJUDGED, LocalViewState
from ...core.dots import Rgb
from ...core.frame import Frame
from ...core.local.columns import shortened
from ...core.local.wording import limit_text
from ...core.tables import case_name
from ...core.ticks import number_ticks, percent_ticks
from ...core.wording import counted
from ..axes import Axis, ticker_of
from ..ink import Ink, colour, mix, pen
from ..legend import Entry, Stroke
from ..marks import Mark, draw_line, hover_mark
from ..text import LEFT, RIGHT, Writer
from .badges import draw_badges, draw_tiles
from .glyphs import verdict_colours

_SHAPES = {LOWER: "wedge", HIGHER: "triangle"}
#: How near the pointer must be to a case, in pixels.
_REACH = 9
#: Neighbours are counted in words if this share of them, and so many, look like one dot.
_PILE_SHARE, _PILE = 0.3, 5


def _mark(state: LocalViewState, rating: int, ink: Ink, scale: float = 1) -> Mark:
    own = verdict_colours(ink, state.high_is_good)[rating]
    if rating in _SHAPES:
        return Mark(_SHAPES[rating], 9 * scale, own)
    return Mark("circle", 7 * scale, own, ink.base, 0.6, 0.85)


def _filtered_mark(ink: Ink) -> Mark:
    return Mark("circle", 5, None, ink.faint)


@dataclass(frozen=True)
class _RangeKey:
    """The bar over the focal case's usual range, as the legend shows it too."""

    ink: Ink

    @property
    def fill(self) -> Rgb:
        return mix(self.ink.base, self.ink.text, 0.17)

    def draw_key(self, painter: QPainter, rect: QRectF) -> None:
        bar = QRectF(rect.center().x() - 4, rect.top() + 1, 8, rect.height() - 2)
        painter.fillRect(bar, colour(self.fill))


class ExpectedPicture:
    """The axes, legend and notes of actual against expected, for one state."""

    def __init__(self, state: LocalViewState) -> None:
        self.state, focus = state, state.focus
        self.rows = np.r_[focus.row, focus.neighbours]
        expected = focus.expected(state.analysis.patterns.expected)
        #: Shape (1 + neighbours, 2), with the focal case first. It is NaN without a verdict.
        self.points = np.c_[expected, state.space.target.values[self.rows]]
        if not focus.known[-1]:
            self.points[0, 0] = np.nan
        self.usual = self.points[0, 0] + np.array([-1, 1]) * focus.usual_gap

    def _axis(self, word: str, values: np.ndarray) -> Axis:
        target, values = self.state.space.target, values[~np.isnan(values)]
        low, high = (values.min(), values.max()) if len(values) else target.ends
        spare = 0.1 * (high - low) if high - low > 1e-6 * target.spread else 0.5 * target.spread
        plain = percent_ticks if target.is_share else number_ticks
        ticker = plain if target.variable is None else ticker_of(target.variable)
        return Axis(f"{word} {target.short_name}", low - spare, high + spare, ticker, grid=False)

    def axes(self) -> tuple[Axis, Axis]:
        """Both axes hold the expected values, so the diagonal runs across the whole plot."""
        across = "As dragged, the expected" if self.state.focus.changes else "Expected"
        up = "The model's" if self.state.space.target.variable is None else "Actual"
        heights = np.r_[self.points.ravel(), self.usual]
        return self._axis(across, self.points[:, 0]), self._axis(up, heights)

    def legend(self, ink: Ink) -> Sequence[Sequence[Entry]]:
        state, entries = self.state, []
        passes = state.passes[self.rows[1:]]
        if passes.any():
            meaning = "Each has the expected value and the verdict that its own neighbours give."
            entries.append(Entry("neighbour", _mark(state, ORDINARY, ink), meaning))
        if not passes.all():
            entries.append(Entry("filtered out", _filtered_mark(ink), "It counts in the fit."))
        entries.append(Entry("actual = expected", Stroke(ink.muted)))
        if not np.isnan(self.usual).any():
            meaning = "95% of such cases lie here. Beyond it, Surprise flags the focus."
            entries.append(Entry("usual range for the focus", _RangeKey(ink), meaning))
        return [entries]

    def notes(self) -> str:
        state, target = self.state, self.state.space.target
        if not state.analysis.limits_target:
            return ""
        limit = limit_text(state.space, target, state.choices)
        return (
            f"The drawn neighbours are limited in {target.short_name} ({limit}). Expected comes "
            f"from those of any {target.short_name}."
        )

    def laid_out(self, frame: Frame, font: QFont) -> "DotLayout":
        return DotLayout(self, frame)

    def draw_under(self, painter: QPainter, frame: Frame, ink: Ink) -> None:
        """Draw the usual range and the diagonal, and name its two sides."""
        font = QFont(painter.font())
        if not np.isnan(self.usual).any():
            (x, y), (bottom, top) = frame.to_pixels(self.points[0]), frame.py(self.usual)
            painter.setPen(pen(ink.muted))
            painter.drawLine(QLineF(x, y, x, min(max(y, top), bottom)))
            painter.fillRect(QRectF(x - 4, top, 8, bottom - top), colour(_RangeKey(ink).fill))
        diagonal = frame.to_pixels(np.array([[[frame.left] * 2, [frame.right] * 2]]))
        for ends in frame.clip(diagonal)[0]:
            draw_line(painter, ends, pen(ink.muted))
        colours = verdict_colours(ink, self.state.high_is_good)
        for rating, x, y, side in ((HIGHER, 0, 10, LEFT), (LOWER, 1, frame.height - 10, RIGHT)):
            # Zooming can move a corner to the other side of the diagonal.
            if (frame.y_at(y) > frame.x_at(x * frame.width)) == (rating == HIGHER):
                writer = Writer(painter, font, colours[rating], 0.9)
                writer.at(6, y, frame.width - 12, self.state.rating_text(rating), side)
        painter.setFont(font)


class DotLayout:
    """The focal case and its neighbours as dots. `centres` is `points` in pixels."""

    def __init__(self, picture: ExpectedPicture, frame: Frame) -> None:
        self.state, self.rows, self.frame = picture.state, picture.rows, frame
        self.centres = frame.to_pixels(picture.points)
        #: Points that a label should not cover: the cases, and the focal case's line and bar.
        heights = np.r_[picture.usual, picture.points[0, 1]]
        line = np.c_[
            np.full(40, picture.points[0, 0]), np.linspace(heights.min(), heights.max(), 40)
        ]
        self._taken = np.r_[self.centres, frame.to_pixels(line)]
        self._in_view = frame.contains(*picture.points.T)
        self._passes = self.state.passes[self.rows] | (self.rows == self.state.focus.row)

    def at(self, x: float, y: float) -> int | None:
        """The index of the case at a point, if any."""
        distances = np.where(self._in_view, np.hypot(*(self.centres - (x, y)).T), np.inf)
        return int(distances.argmin()) if distances.min() <= _REACH else None

    def within(self, low: tuple[float, float], high: tuple[float, float]) -> np.ndarray:
        """The rows that lie between two corners, and pass the filters."""
        inside = ((self.centres >= low) & (self.centres <= high)).all(axis=1)
        return self.rows[inside & self._passes]

    def draw(self, painter: QPainter, ink: Ink, exporting: bool) -> None:
        state, rows, centres, shown = self.state, self.rows, self.centres, self._in_view
        focal, ratings = np.arange(len(rows)) == 0, state.ratings(rows)
        half = np.where(focal, 12, 7)[:, None]
        boxes = np.c_[centres - half, 2 * half, 2 * half]
        _filtered_mark(ink).draw_at(painter, centres[shown & ~self._passes], exporting)
        for which, scale in ((shown & self._passes & ~focal, 1), (shown & focal, 1.5)):
            draw_tiles(painter, state, rows[which], boxes[which], ink)
            for rating in (UNJUDGED, ORDINARY, LOWER, HIGHER):
                own = centres[which & (ratings == rating)]
                _mark(state, rating, ink, scale).draw_at(painter, own, exporting)
        draw_badges(painter, state, rows[shown], boxes[shown], ink)
        font = QFont(painter.font())
        if shown[0]:
            name = shortened(case_name(state.space.data, rows[0]))
            self._label(Writer(painter, font, ink.text, bold=True), centres[0], 15, name)
        others = centres[shown & ~focal]
        if len(others):
            middle = np.median(others, axis=0)
            count = int((np.abs(others - middle) <= 4).all(axis=1).sum())
            if count >= max(_PILE_SHARE * len(others), _PILE):
                self._label(Writer(painter, font, ink.muted), middle, 9, counted(count, "case"))

    def _label(self, writer: Writer, point: np.ndarray, gap: float, text: str) -> None:
        """Write beside a point, on the side that is within the frame and covers fewest cases."""
        half = np.array([writer.width(text), writer.height]) / 2
        middles = point + np.array([(1, 0), (-1, 0), (0, -1), (0, 1)]) * (half + gap)
        covered = (np.abs(middles[:, None] - self._taken) < half + 4).all(axis=2).sum(axis=1)
        size = np.array([self.frame.width, self.frame.height])
        outside = (np.abs(middles - size / 2) > size / 2 - half).any(axis=1)
        x, y = middles[np.lexsort((covered, outside))[0]]
        writer.at(x - half[0], y, 2 * half[0], text)

    def draw_hovered(self, painter: QPainter, index: int, ink: Ink) -> None:
        x, y = self.centres[index]
        hover_mark(ink).draw_one(painter, x, y, exporting=False)
