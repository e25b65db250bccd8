"""One map. Its two axes always have the same scale, since it is to be read by its distances."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from AnyQt.QtCore import QEvent, QPointF, QRect, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter

from ...core.classimap.chart import Chart
from ...core.frame import Frame
from ...core.selection import NOTHING, Mode
from ..axes import Axis
from ..ink import Ink, mix, pen
from ..marks import Mark, draw_curves, draw_pixels, hover_mark
from ..navigation import InteractivePlot
from ..painted import event_position, plain_tooltip
from . import layers
from .class_names import class_seats, draw_class_names
from .scene import Scene
from .styling import Styling
from .tooltips import case_tip, newcomer_tip

_PICK_RADIUS, _MARGIN = 8, 18
NO_CASE = -1


@lru_cache(maxsize=2)
def _jitters(count: int) -> np.ndarray:
    """Evenly within a circle of radius 1."""
    squares, turns = np.random.default_rng(0).random((2, count))
    spots = np.sqrt(squares) * np.exp(2j * np.pi * turns)
    return np.column_stack([spots.real, spots.imag])


@dataclass(frozen=True)
class _Edge:
    """A map has no axes, since its directions mean nothing."""

    area: QRect

    def draw(self, painter: QPainter, ink: Ink) -> None:
        painter.setPen(pen(mix(ink.faint, ink.base, 0.5)))
        painter.drawRect(self.area.adjusted(-1, -1, 0, 0))

    def text_at(self, x: float, y: float) -> str:
        return ""


class MapPlot(InteractivePlot):
    picked = Signal(object, str)
    #: A row, or `NO_CASE`.
    pointed = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.scene: Scene | None = None
        #: None while the map is settling.
        self.chart: Chart | None = None
        self.places = np.empty((0, 2))
        self.hovered = self._hovered_new = NO_CASE
        self._styling: Styling | None = None
        self._title = ""
        self._background: tuple[tuple, Frame, np.ndarray] | None = None
        self._seats: dict[int, np.ndarray] = {}
        self._names: list[tuple[QRectF, str]] = []

    def show_map(
        self, scene: Scene, styling: Styling, title: str, shown: Chart | np.ndarray
    ) -> None:
        """`shown` is a finished chart, or the places so far."""
        chart, places = (shown, shown.spread) if isinstance(shown, Chart) else (None, shown)
        same = self.chart is not None and self.chart.spread is places
        if not same:
            self._seats = {} if chart is None else class_seats(chart)
        if self.scene is None or self.scene.study is not scene.study:
            self.hovered = NO_CASE
        self.scene, self._styling, self._title, self.chart = scene, styling, title, chart
        self._hovered_new = NO_CASE
        size = (np.nanmax(places, axis=0) - np.nanmin(places, axis=0)).max() or 1.0
        self.places = places + scene.look.jitter * size / 150 * _jitters(len(places))
        bounded = self.places
        if (new := scene.newcomers) is not None:
            # One typing error must not shrink the map to a dot.
            beyond = np.abs(new.places - np.nanmean(places, axis=0)).max(axis=1) > size
            bounded = np.vstack([bounded, new.places[~(new.far & beyond)]])
        ends = zip(np.nanmin(bounded, axis=0), np.nanmax(bounded, axis=0), strict=True)
        x, y = (Axis("", low - size / 1000, high + size / 1000) for low, high in ends)
        self.set_axes(x, y, keep_zoom=same)

    def show_placeholder(self, text: str) -> None:
        super().show_placeholder(text)
        self.scene = self.chart = self._background = None

    def heading(self) -> str:
        return self._title

    def minimumSizeHint(self) -> QSize:
        return QSize(110, 140)

    def framed(self, bounds: QRect) -> tuple[_Edge, Frame]:
        bounds = QRect(bounds.topLeft(), bounds.size().expandedTo(QSize(50, 50)))
        seen, width, height = self.viewed(), bounds.width(), bounds.height()
        spare = 2 * _MARGIN if self._zoom is None else 0
        unit = max(
            (seen.right - seen.left) / (width - spare), (seen.top - seen.bottom) / (height - spare)
        )
        left, bottom = (
            (seen.left + seen.right - unit * width) / 2,
            (seen.bottom + seen.top - unit * height) / 2,
        )
        frame = Frame(left, left + unit * width, bottom, bottom + unit * height, width, height)
        return _Edge(bounds), frame

    def overflows(self) -> bool:
        return self._zoom is not None

    def _draw_background(self, painter: QPainter, frame: Frame, chart: Chart, ratio: float) -> None:
        """While the map is being panned, the last background moves along."""
        key = chart, self.ink, ratio
        kept = self._background
        if kept is None or kept[0] != key or not (kept[1] == frame or self.in_gesture):
            kept = key, frame, layers.background_pixels(chart, frame, self.ink, ratio)
        _, old, pixels = self._background = kept
        corners = (
            QPointF(frame.px(x), frame.py(y))
            for x, y in ((old.left, old.top), (old.right, old.bottom))
        )
        draw_pixels(painter, pixels, QRectF(*corners), opaque=True)

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        scene, styling, ink = self.scene, self._styling, self.ink
        assert scene is not None
        assert styling is not None
        if self.chart is not None and scene.look.background:
            ratio = 2.0 if exporting else self.devicePixelRatioF()
            self._draw_background(painter, frame, self.chart, ratio)
        layers.draw_cases(painter, frame, scene, styling, self.places, ink, exporting)
        layers.draw_newcomers(painter, frame, scene, ink, exporting)
        seats = self._seats if scene.is_coloured_by_class and scene.look.class_names else {}
        self._names = draw_class_names(painter, frame, scene, seats, self.places, ink)
        occupied = [rect for rect, _ in self._names]
        layers.draw_case_labels(painter, frame, scene, self.places, ink, occupied)

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if exporting or self.scene is None or self.chart is None:
            return
        if (new := self.scene.newcomers) is not None and self._hovered_new != NO_CASE:
            place, linked = new.places[self._hovered_new], new.neighbours[self._hovered_new]
        elif self.hovered != NO_CASE:
            place, linked = self.places[self.hovered], self.scene.study.nearest.rows[self.hovered]
        else:
            return
        ink, centre, ends = self.ink, frame.to_pixels(place), frame.to_pixels(self.places[linked])
        lines = frame.clip(np.stack([np.broadcast_to(centre, ends.shape), ends], axis=1))[0]
        draw_curves(painter, lines, ink.base, 0.7, 3, exporting)
        draw_curves(painter, lines, ink.text, 0.9, 1.2, exporting)
        ends = ends[frame.contains(*self.places[linked].T)]
        Mark("circle", 10, None, ink.text, 1.2).draw_at(painter, ends, exporting)
        if frame.contains(*place):
            hover_mark(ink).draw_at(painter, centre[None], exporting)
            radius = frame.px(frame.left + self.chart.reach)
            if self.scene.look.background and radius < frame.width + frame.height:
                painter.setPen(pen(ink.text, 1, Qt.DotLine))
                painter.setBrush(Qt.NoBrush)
                painter.drawEllipse(QPointF(*centre), radius, radius)

    def _near(self, places: np.ndarray, position: QPointF) -> np.ndarray:
        """The rows within reach of a pixel, the nearest first."""
        frame = self.frame
        apart = np.hypot(
            frame.px(places[:, 0]) - position.x(), frame.py(places[:, 1]) - position.y()
        )
        rows = np.flatnonzero(apart <= _PICK_RADIUS)
        return rows[np.argsort(apart[rows], kind="stable")]

    def _at(self, position: QPointF) -> tuple[np.ndarray, np.ndarray]:
        """The new cases at a pixel, which lie on top; and if there are none, the others."""
        if self.scene is None or self.chart is None:
            return NOTHING, NOTHING
        new = self.scene.newcomers
        newcomers = NOTHING if new is None else self._near(new.places, position)
        return newcomers, NOTHING if len(newcomers) else self._near(self.places, position)

    def describe(self, position: QPointF) -> str:
        newcomers, rows = self._at(position)
        if self.scene is not None and len(newcomers):
            return newcomer_tip(self.scene, int(newcomers[0]))
        if self.scene is not None and len(rows):
            return case_tip(self.scene, int(rows[0]), self.chart, len(rows) - 1)
        return plain_tooltip(next((name for at, name in self._names if at.contains(position)), ""))

    def select_at(self, position: QPointF, mode: Mode) -> None:
        """A click takes all cases that the map puts in one place."""
        rows = self._near(self.places, position)[:1]
        if self.chart is not None and len(rows):
            piles = self.chart.drawn.space.groups
            rows = np.flatnonzero(piles == piles[rows])
        self.picked.emit(rows, mode)

    def select_within(self, rect: QRectF, mode: Mode) -> None:
        window = self.frame.cropped(*rect.getCoords())
        self.picked.emit(np.flatnonzero(window.contains(*self.places.T)), mode)

    def set_hovered(self, row: int) -> None:
        if row != self.hovered:
            self.hovered = row
            self.repaint_moving()

    def _point_at(self, newcomers: np.ndarray, rows: np.ndarray) -> None:
        if (new := int(next(iter(newcomers), NO_CASE))) != self._hovered_new:
            self._hovered_new = new
            self.repaint_moving()
        self.pointed.emit(int(next(iter(rows), NO_CASE)))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        position = event_position(event)
        free = self.is_in_area(position) and not self.in_gesture
        self._point_at(*(self._at(self.in_frame(position)) if free else (NOTHING, NOTHING)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if self.has_axes and self._background and self._background[1] != self.frame:
            self.refresh()

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(NOTHING, NOTHING)
