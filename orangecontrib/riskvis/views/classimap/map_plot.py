"""The plot of one map."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from AnyQt.QtCore import QEvent, QPointF, QRect, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter

from ...controllers.background import Job
from ...core.classimap.embedding import Embedding
from ...core.classimap.overview import bulk_of, corners_of
from ...core.frame import Frame
from ...core.progress import unwatched
from ...core.selection import NOTHING, Mode
from ...core.wording import counted
from ..axes import Axis
from ..ink import Ink, mix, pen
from ..marks import Mark, draw_curves, hover_mark
from ..navigation import InteractivePlot
from ..painted import event_position, plain_tooltip
from ..picture_loader import PictureLoader
from .class_names import draw_class_names
from .layers import MapLayers
from .map_picture import Distortions, MapPicture
from .tooltips import map_tooltip, new_case_tooltip
from .view_state import MapViewState

_PICK_RADIUS, _MARGIN = 8, 18
#: Beyond so many cases, the jitter's offsets repeat.
_JITTERS = 200_000
#: The picture of a larger map is made in the background.
_DRAWN_AT_ONCE = 30_000
NO_CASE = -1


@lru_cache(maxsize=2)
def _jitters(count: int) -> np.ndarray:
    """Fixed random offsets, shape (count, 2), spread evenly within a circle of radius 1."""
    squares, turns = np.random.default_rng(0).random((2, min(count, _JITTERS))).astype(np.float32)
    radii, angles = np.sqrt(squares), np.float32(2 * np.pi) * turns
    return np.resize(np.c_[radii * np.cos(angles), radii * np.sin(angles)], (count, 2))


@dataclass(frozen=True)
class _Border:
    """A plain border in place of axes, since a map's directions mean nothing."""

    area: QRect

    def draw(self, painter: QPainter, ink: Ink) -> None:
        painter.setPen(pen(mix(ink.faint, ink.base, 0.5)))
        painter.drawRect(self.area.adjusted(-1, -1, 0, 0))

    def text_at(self, x: float, y: float) -> str:
        return ""


class MapPlot(InteractivePlot):
    """A zoomable map, which links a hovered case to its neighbours in the data.

    Both directions always have the same scale, since it is to be read by its distances. `picked`
    gives rows and a selection mode.
    """

    picked = Signal(object, str)
    #: A row, or `NO_CASE`.
    pointed = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.state: MapViewState | None = None
        #: None while the map is settling.
        self.embedding: Embedding | None = None
        self.places = np.empty((0, 2))
        self.hovered = self._hovered_new = NO_CASE
        self._title = ""
        self._background: Distortions | None = None
        self.loader = PictureLoader(self, self._wanted, self._picture_job, self.show_placeholder)
        self.loader.ready = self.refresh
        self._corners = np.zeros((2, 2))
        self._names: list[tuple[QRectF, str]] = []

    def show_map(self, state: MapViewState, title: str, shown: Embedding | np.ndarray) -> None:
        """Show a finished embedding, or the places so far, which may be NaN."""
        embedding, places = (shown, shown.spread) if isinstance(shown, Embedding) else (None, shown)
        same = self.embedding is not None and self.embedding.spread is places
        other_cases = self.state is None or self.state.inputs is not state.inputs
        if other_cases:
            self.hovered = NO_CASE
        # A settling map keeps each picture until the next is ready.
        if other_cases or not (same or self.embedding is None):
            self.loader.reset()
        corners = corners_of(places) if embedding is None else embedding.overview.corners
        size, jitter = np.ptp(corners, axis=0).max() or 1.0, state.style.jitter
        if not jitter:
            self.places, self._corners = places, corners
        elif not same or self.state is None or self.state.style.jitter != jitter:
            self.places = places + np.float32(jitter * size / 150) * _jitters(len(places))
            self._corners = corners_of(self.places)
        self.state, self._title, self.embedding = state, title, embedding
        self._hovered_new, bounded = NO_CASE, self._corners
        if (new := state.new_cases) is not None:
            # One typing error must not shrink the map to a dot.
            beyond = np.abs(new.places - [np.nanmean(each) for each in places.T]).max(axis=1) > size
            bounded = np.vstack([bounded, new.places[~(new.far & beyond)]])
        ends = corners_of(bounded).T
        x, y = (Axis("", low - size / 1000, high + size / 1000) for low, high in ends)
        self.set_axes(x, y, keep_zoom=same)
        if not same and embedding is not None and state.style.opens_on_bulk:
            self.zoom_to(bulk_of(self.places) if jitter else embedding.overview.bulk)

    def show_placeholder(self, text: str) -> None:
        super().show_placeholder(text)
        self.state = self.embedding = self._background = None
        self.loader.reset()

    def heading(self) -> str:
        if self._zoom is None or self.embedding is None:
            return self._title
        new = None if self.state is None else self.state.new_cases
        places = self.places if new is None else np.vstack([self.places, new.places])
        beyond = int((~self.frame.contains(*places.T) & np.isfinite(places[:, 0])).sum())
        return self._title + f". {counted(beyond, 'case')} out of view." * bool(beyond)

    def heading_tooltip(self) -> str:
        return self.heading() + "\nPress Fit to see the whole map." * (self._zoom is not None)

    def minimumSizeHint(self) -> QSize:
        return QSize(110, 140)

    def framed(self, bounds: QRect) -> tuple[_Border, Frame]:
        bounds = QRect(bounds.topLeft(), bounds.size().expandedTo(QSize(50, 50)))
        seen, width, height = self.viewed(), bounds.width(), bounds.height()
        spare = 2 * _MARGIN if self._zoom is None else 0
        unit = max(
            (seen.right - seen.left) / (width - spare), (seen.top - seen.bottom) / (height - spare)
        )
        left = (seen.left + seen.right - unit * width) / 2
        bottom = (seen.bottom + seen.top - unit * height) / 2
        frame = Frame(left, left + unit * width, bottom, bottom + unit * height, width, height)
        return _Border(bounds), frame

    def overflows(self) -> bool:
        return self._zoom is not None

    def _picture_job(self, ratio: float | None = None) -> Job:
        """The job for the present picture. While the map is panned, its background moves along."""
        assert self.state is not None
        style, kept, background = self.state.style, self._background, None
        if self.embedding is not None and style.background:
            ratio = ratio or self.devicePixelRatioF()
            background = Distortions(self.embedding, self.frame, self.ink, ratio, style.checkviz)
            moved = kept and self.in_gesture and kept == replace(background, frame=kept.frame)
            background = kept if moved or kept == background else background
        self._background = background
        return partial(MapPicture, self.state, self.places, self.frame, self.ink, background)

    def _wanted(self) -> tuple | None:
        """All that a large map's picture depends on. During a gesture the last one will do."""
        if self.state is None or self.in_gesture or len(self.places) <= _DRAWN_AT_ONCE:
            return None
        return self.state, self.frame, self.ink, self.devicePixelRatioF()

    def draw_still(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        state = self.state
        assert state is not None
        if exporting or len(self.places) <= _DRAWN_AT_ONCE:
            picture = self._picture_job(2.0 if exporting else None)(unwatched)
        else:
            self.loader.request_later()
            picture = self.loader.picture
        if picture is None:
            return
        picture.draw(painter, frame, exporting)
        layers = MapLayers(painter, frame, state, self.places, self.ink, exporting)
        if state.new_cases is not None:
            layers.draw_new_cases(state.new_cases)
        named = state.is_coloured_by_class and state.style.class_names
        anchors = self.embedding.overview.name_anchors if named and self.embedding else {}
        self._names = draw_class_names(layers, anchors)
        layers.draw_case_labels(picture.labelled, [rect for rect, _ in self._names])

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if exporting or self.state is None or self.embedding is None:
            return
        if (new := self.state.new_cases) is not None and self._hovered_new != NO_CASE:
            place, linked = new.places[self._hovered_new], new.neighbours[self._hovered_new]
        elif self.hovered != NO_CASE:
            place = self.places[self.hovered]
            linked = self.state.inputs.knn.nearest.rows[self.hovered]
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
            radius = frame.px(frame.left + self.embedding.reach)
            if self.state.style.has_checkviz and radius < frame.width + frame.height:
                painter.setPen(pen(ink.text, 1, Qt.DotLine))
                painter.setBrush(Qt.NoBrush)
                painter.drawEllipse(QPointF(*centre), radius, radius)

    def _near(self, places: np.ndarray, position: QPointF) -> np.ndarray:
        """The rows within reach of a pixel, the nearest first."""
        frame, (x, y) = self.frame, places.T
        rows = np.flatnonzero(np.abs(frame.px(x) - position.x()) <= _PICK_RADIUS)
        apart = np.hypot(frame.px(x[rows]) - position.x(), frame.py(y[rows]) - position.y())
        within = apart <= _PICK_RADIUS
        return rows[within][np.argsort(apart[within], kind="stable")]

    def _at(self, position: QPointF) -> tuple[np.ndarray, np.ndarray]:
        """The rows of the new cases at a pixel, and those of the map's own.

        New cases lie on top, so where there are any, the others are left out.
        """
        if self.state is None or self.embedding is None:
            return NOTHING, NOTHING
        new = self.state.new_cases
        new_cases = NOTHING if new is None else self._near(new.places, position)
        return new_cases, NOTHING if len(new_cases) else self._near(self.places, position)

    def describe(self, position: QPointF) -> str:
        new_cases, rows = self._at(position)
        if self.state is not None and self.state.new_cases is not None and len(new_cases):
            return new_case_tooltip(self.state.inputs, self.state.new_cases, int(new_cases[0]))
        if self.state is not None and len(rows):
            return map_tooltip(self.state, int(rows[0]), self.embedding, len(rows) - 1)
        return plain_tooltip(next((name for at, name in self._names if at.contains(position)), ""))

    def select_at(self, position: QPointF, mode: Mode) -> None:
        """Pick the nearest case, with all that the map puts in the same place."""
        rows = self._near(self.places, position)[:1]
        if self.embedding is not None and len(rows):
            groups = self.embedding.on_map.space.groups
            rows = np.flatnonzero(groups == groups[rows])
        self.picked.emit(rows, mode)

    def select_within(self, rect: QRectF, mode: Mode) -> None:
        window = self.frame.cropped(*rect.getCoords())
        self.picked.emit(np.flatnonzero(window.contains(*self.places.T)), mode)

    def set_hovered(self, row: int) -> None:
        if row != self.hovered:
            self.hovered = row
            self.repaint_moving()

    def _point_at(self, new_cases: np.ndarray, rows: np.ndarray) -> None:
        if (new := int(next(iter(new_cases), NO_CASE))) != self._hovered_new:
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
        if self.has_axes and self._background and self._background.frame != self.frame:
            self.refresh()
        self.loader.request_later()

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(NOTHING, NOTHING)
