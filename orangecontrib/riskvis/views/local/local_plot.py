"""The local plot and its axes."""

import math
from collections.abc import Sequence

import numpy as np
from AnyQt.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter

from ...controllers.local.view_state import BAD, GOOD, LocalViewState
from ...core.frame import Frame
from ...core.local.columns import Column
from ...core.local.wording import headline
from ...core.selection import NOTHING, Mode
from ...core.ticks import Tick, Ticker, number_ticks
from ..axes import Axis
from ..ink import colour, mix, pen
from ..legend import Entry
from ..navigation import InteractivePlot
from ..painted import event_position
from ..text import LEFT, RIGHT, Writer, metrics_of, wrap
from .glyph_layout import GlyphLayout, colour_entries, dot
from .glyphs import verdict_colours
from .tooltips import local_tooltip

_SIZES = {"distance": "Near cases are larger. ", "residual": "Cases far from the fit are larger. "}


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


class LocalPlot(InteractivePlot):
    """The focal case in the centre, and its neighbours as glyphs around it."""

    #: The rows and a selection mode.
    picked = Signal(object, str)
    pinned = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.state: LocalViewState | None = None
        self.hovered: int | None = None
        self._glyphs: GlyphLayout | None = None

    def show_state(self, state: LocalViewState) -> None:
        before, self.state = self.state, state
        moved = before is None or before.focus.offsets is not state.focus.offsets
        if moved:
            self.hovered = None
            self.abandon_gesture()
        across, up = state.style.across, state.style.up
        same = before is not None and (before.style.across, before.style.up) == (across, up)
        self.set_axes(_axis(state, across), _axis(state, up), same and not moved)

    def show_placeholder(self, text: str) -> None:
        self.state = self.hovered = None
        super().show_placeholder(text)

    def refresh(self) -> None:
        self._glyphs = None
        super().refresh()

    def minimumSizeHint(self) -> QSize:
        return QSize(280, 220)

    def glyph_layout(self) -> GlyphLayout:
        """The glyphs' places in the present frame. Cached."""
        assert self.state is not None
        if self._glyphs is None or self._glyphs.frame != self.frame:
            self._glyphs = GlyphLayout(self.state, self.frame, self.fontMetrics().height())
        return self._glyphs

    def heading(self) -> str:
        return "" if self.state is None else headline(self.state.focus)

    def legend(self) -> Sequence[Sequence[Entry]]:
        if (state := self.state) is None:
            return []
        tooltip = "A line leads to its glyph. Or point at it, or zoom in."
        dots = [Entry("crowded case", dot(self.ink), tooltip)]
        if not state.passes.all():
            dots.append(Entry("filtered out", dot(self.ink, True), "It still counts in the fit."))
        return [colour_entries(state, self.ink), dots]

    def notes(self) -> str:
        if (state := self.state) is None:
            return ""
        style, names = state.style, ", ".join(column.short_name for column in state.space.shown)
        order = "Rays clockwise from the top" if style.glyph == "stars" else "Bars from the left"
        return f"{_SIZES.get(style.size, '')}{order}: {names}."

    def quadrants(self, roomy: bool = True) -> list[tuple[int, int, str]]:
        """Each corner's side across and up, from -1 to 1, and its name."""
        assert self.state is not None
        style = self.state.style
        if style.up != "difference" or style.across not in ("angle", "residual"):
            return []
        directions, name = {-1: "lower", 1: "higher"}, self.state.space.target.short_name
        name = f" {name}" if roomy and len(name) <= 14 else ""
        good = self.state.verdict_of(GOOD)
        # "Expected" belongs to the fit, and an angle compares with the focal case instead.
        ending = " for what it is" if roomy else ""
        sides = {good: f"better{ending}", -good: f"worse{ending}"}
        if style.across == "residual":
            sides = {side: f"{word} than expected" for side, word in directions.items()}
        return [
            (x, y, f"{directions[y].title()}{name}, {'and' if x == y else 'but'} {sides[x]}")
            for x in directions
            for y in directions
        ]

    def _draw_quadrants(self, painter: QPainter, state: LocalViewState, frame: Frame) -> None:
        ink, quadrants = self.ink, self.quadrants()
        x = frame.px(90.0 if state.style.across == "angle" else 0.0)
        y = frame.py(90.0 if state.style.up == "angle" else 0.0)
        x, y = (min(max(each, 0), end) for each, end in ((x, frame.width), (y, frame.height)))
        tints = {state.verdict_of(each): verdict_colours(ink)[each] for each in (GOOD, BAD)}
        spans = {-1: (0, x), 1: (x, frame.width - x)}
        for side, (left, width) in spans.items() if quadrants else ():
            tint = colour(mix(ink.base, tints[side], 0.06))
            painter.fillRect(QRectF(left, 0, width, frame.height), tint)
        painter.setPen(pen(ink.faint))
        painter.drawLine(QLineF(round(x), 0, round(x), frame.height))
        painter.drawLine(QLineF(0, round(y), frame.width, round(y)))
        metrics, narrowest = metrics_of(self.font(), 0.9), min(x, frame.width - x) - 10
        if any(metrics.horizontalAdvance(text) > narrowest for *_, text in quadrants):
            quadrants = self.quadrants(roomy=False)
        for side, up, text in quadrants:
            writer = Writer(painter, self.font(), mix(tints[side], ink.text, 0.2), 0.9)
            (left, width), room = spans[side], y if up > 0 else frame.height - y
            lines = wrap(text, metrics, int(width - 10), 2) if width > 40 else []
            height = len(lines) * writer.height
            top = 2 if up > 0 else frame.height - height - 2
            for index, line in enumerate(lines if room > height else []):
                middle = top + (index + 0.5) * writer.height
                writer.at(left + 5, middle, width - 10, line, LEFT if side < 0 else RIGHT)

    def overflows(self) -> bool:
        return self._zoom is not None

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if self.state is not None:
            self._draw_quadrants(painter, self.state, frame)
            self.glyph_layout().draw(painter, self.ink, exporting)

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if self.hovered is not None and not exporting:
            self.glyph_layout().draw_hovered(painter, self.hovered, self.ink)

    def describe(self, position: QPointF) -> str:
        glyphs = self.glyph_layout()
        if (index := glyphs.at(position.x(), position.y())) is None:
            return ""
        return local_tooltip(glyphs.state, int(glyphs.rows[index]), compared=True)

    def select_at(self, position: QPointF, mode: Mode) -> None:
        index = self.glyph_layout().at(position.x(), position.y())
        self.picked.emit(NOTHING if index is None else self.glyph_layout().rows[[index]], mode)

    def select_within(self, rect: QRectF, mode: Mode) -> None:
        corners = rect.getCoords()
        self.picked.emit(self.glyph_layout().within(corners[:2], corners[2:]), mode)

    def _index_at(self, event: QMouseEvent) -> int | None:
        if not self.is_in_area(event_position(event)):
            return None
        position = self.in_frame(event_position(event))
        return self.glyph_layout().at(position.x(), position.y())

    def _hover(self, index: int | None) -> None:
        if index != self.hovered:
            self.hovered = index
            self.repaint_moving()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hover(None if self.in_gesture else self._index_at(event))
        super().mouseMoveEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        chosen = event.button() == Qt.LeftButton and self.tool == "select"
        if chosen and (index := self._index_at(event)):
            self.pinned.emit(int(self.glyph_layout().rows[index]))
        else:
            super().mouseDoubleClickEvent(event)
