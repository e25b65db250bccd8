"""Rows of painted sliders."""

from collections.abc import Sequence

from AnyQt.QtCore import QEvent, QLineF, QPointF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QKeyEvent, QMouseEvent, QPainter, QWheelEvent

from ...controllers.local.view_state import LocalViewState
from ..ink import pen
from ..painted import event_position, plain_tooltip
from ..text import Writer, wrap
from .list_pane import ListPane

_HANDLE_REACH = 9


class SliderList(ListPane):
    """A list with a sentence and a slider in each row. Escape abandons a drag."""

    #: What the drag has led to, while it lasts and when it ends.
    dragged = Signal(object)
    dropped = Signal(object)
    abandoned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.ClickFocus)
        #: The state when the drag began, the row, and the handle's number on it.
        self._dragging: tuple[LocalViewState, int, int] | None = None
        self._pressed_at: float | None = None
        self._figure_lines = 1

    def sentence(self, state: LocalViewState, row: int) -> str:
        raise NotImplementedError

    def handles(self, state: LocalViewState, row: int) -> Sequence[float]:
        """The places of a row's handles along its track, from 0 to 1."""
        raise NotImplementedError

    def moved(self, state: LocalViewState, row: int, handle: int, place: float) -> object:
        """What results from dragging a handle to a place; `dragged` and `dropped` carry it."""
        raise NotImplementedError

    def show_state(self, state: LocalViewState | None) -> None:
        start = self._dragging[0] if self._dragging else None
        if start and (state is None or (state.space, state.pinned) != (start.space, start.pinned)):
            self._dragging = None
        super().show_state(state)

    def row_height(self) -> int:
        return self._lines() * self.fontMetrics().height() + 6

    def _lines(self) -> int:
        return self._figure_lines if self.in_figure else 1

    def figure_size(self, room: QSize) -> QSize:
        """A figure has no tooltips, so its rows get a second line if a sentence needs one."""
        with self.posed(room):
            sentences = (
                self.sentence(self.state, row) for row in range(self.row_count()) if self.state
            )
            widths = map(self.fontMetrics().horizontalAdvance, sentences)
            self._figure_lines = 1 + (max(widths, default=0) > self.x_of(0) - 22)
            return super().figure_size(room)

    @property
    def span(self) -> tuple[float, float]:
        """Where the tracks begin, and their length, in pixels."""
        width = self.width() - self.bar.width()
        return round(0.47 * width), round(0.38 * width)

    def x_of(self, place: float) -> float:
        start, length = self.span
        return start + length * min(max(place, 0), 1)

    def draw_tracks(self, painter: QPainter) -> None:
        painter.setPen(pen(self.ink.faint))
        for row in self.rows_shown():
            painter.drawLine(QLineF(self.x_of(0), self.middle(row), self.x_of(1), self.middle(row)))

    def write_sentence(
        self, painter: QPainter, state: LocalViewState, row: int, room: float, faint: bool = False
    ) -> None:
        writer = Writer(painter, self.font(), self.ink.muted if faint else self.ink.text)
        lines = wrap(self.sentence(state, row), self.fontMetrics(), int(room), self._lines())
        for place, line in enumerate(lines):
            shift = (place - (len(lines) - 1) / 2) * writer.height
            writer.at(12, self.middle(row) + shift, room, line)

    def describe(self, state: LocalViewState, position: QPointF) -> str:
        row = self.row_at(position.y())
        return "" if row is None else plain_tooltip(self.sentence(state, row))

    def _handle_at(self, position: QPointF) -> tuple[int, int] | None:
        if self.state is None or (row := self.row_at(position.y())) is None:
            return None
        gaps = [abs(self.x_of(place) - position.x()) for place in self.handles(self.state, row)]
        nearest = min(gaps, default=_HANDLE_REACH)
        return (row, gaps.index(nearest)) if nearest < _HANDLE_REACH else None

    def _outcome(self, event: QMouseEvent) -> object:
        assert self._dragging is not None
        start, length = self.span
        return self.moved(*self._dragging, (event_position(event).x() - start) / max(length, 1))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        found = self._handle_at(event_position(event))
        if event.button() == Qt.LeftButton and found and self.state is not None:
            self._dragging, self._pressed_at = (self.state, *found), event_position(event).x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position = event_position(event)
        if self._dragging is None:
            self.setCursor(Qt.SizeHorCursor if self._handle_at(position) else Qt.ArrowCursor)
        elif self._pressed_at is None or abs(position.x() - self._pressed_at) > 2:
            self._pressed_at = None
            self.dragged.emit(self._outcome(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._dragging is not None and event.button() == Qt.LeftButton:
            outcome, self._dragging = self._outcome(event), None
            if self._pressed_at is None:
                self.dropped.emit(outcome)
            self.update()

    def _abandon(self) -> None:
        if self._dragging is not None:
            self._dragging = None
            self.abandoned.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key_Escape and self._dragging is not None:
            self._abandon()
        else:
            super().keyPressEvent(event)

    def hideEvent(self, event: QEvent) -> None:
        self._abandon()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self._dragging is None:
            super().wheelEvent(event)
