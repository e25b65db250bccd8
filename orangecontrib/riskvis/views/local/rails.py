"""Parallel axes that lie flat, so that each has room for a sentence, with handles to drag."""

from collections.abc import Sequence

from AnyQt.QtCore import QEvent, QLineF, QPointF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QKeyEvent, QMouseEvent, QPainter, QWheelEvent

from ..ink import pen
from ..painted import event_position, plain_tooltip
from ..text import Writer
from .pane import Pane
from .scene import Scene

_GRIP = 9


class Rails(Pane):
    #: What the drag has led to, while it lasts and when it ends.
    dragged = Signal(object)
    dropped = Signal(object)
    abandoned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.ClickFocus)
        #: The scene when the drag began, the row, and the handle's number on it.
        self._held: tuple[Scene, int, int] | None = None
        self._pressed_at: float | None = None

    def sentence(self, scene: Scene, row: int) -> str:
        raise NotImplementedError

    def handles(self, scene: Scene, row: int) -> Sequence[float]:
        """Their places along the rail, from 0 to 1."""
        raise NotImplementedError

    def moved(self, scene: Scene, row: int, handle: int, place: float) -> object:
        raise NotImplementedError

    def show_scene(self, scene: Scene | None) -> None:
        held = self._held
        if held and (
            scene is None or (scene.space, scene.pinned) != (held[0].space, held[0].pinned)
        ):
            self._held = None
        super().show_scene(scene)

    def row_height(self) -> int:
        return self.fontMetrics().height() + 6

    @property
    def span(self) -> tuple[float, float]:
        """Where the rails begin, and their length."""
        width = self.width() - self.bar.width()
        return round(0.47 * width), round(0.38 * width)

    def x_of(self, place: float) -> float:
        start, length = self.span
        return start + length * min(max(place, 0), 1)

    def draw_rails(self, painter: QPainter) -> None:
        painter.setPen(pen(self.ink.faint))
        for row in self.rows_shown():
            painter.drawLine(QLineF(self.x_of(0), self.middle(row), self.x_of(1), self.middle(row)))

    def write_sentence(
        self, painter: QPainter, scene: Scene, row: int, room: float, faint: bool = False
    ) -> None:
        writer = Writer(painter, self.font(), self.ink.muted if faint else self.ink.text)
        writer.at(12, self.middle(row), room, self.sentence(scene, row))

    def describe(self, scene: Scene, position: QPointF) -> str:
        row = self.row_at(position.y())
        return "" if row is None else plain_tooltip(self.sentence(scene, row))

    def _handle_at(self, position: QPointF) -> tuple[int, int] | None:
        if self.scene is None or (row := self.row_at(position.y())) is None:
            return None
        gaps = [abs(self.x_of(place) - position.x()) for place in self.handles(self.scene, row)]
        return (row, gaps.index(min(gaps))) if min(gaps, default=_GRIP) < _GRIP else None

    def _outcome(self, event: QMouseEvent) -> object:
        assert self._held is not None
        start, length = self.span
        return self.moved(*self._held, (event_position(event).x() - start) / max(length, 1))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        found = self._handle_at(event_position(event))
        if event.button() == Qt.LeftButton and found and self.scene is not None:
            self._held, self._pressed_at = (self.scene, *found), event_position(event).x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position = event_position(event)
        if self._held is None:
            self.setCursor(Qt.SizeHorCursor if self._handle_at(position) else Qt.ArrowCursor)
        elif self._pressed_at is None or abs(position.x() - self._pressed_at) > 2:
            self._pressed_at = None
            self.dragged.emit(self._outcome(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held is not None and event.button() == Qt.LeftButton:
            outcome, self._held = self._outcome(event), None
            if self._pressed_at is None:
                self.dropped.emit(outcome)
            self.update()

    def _abandon(self) -> None:
        if self._held is not None:
            self._held = None
            self.abandoned.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key_Escape and self._held is not None:
            self._abandon()
        else:
            super().keyPressEvent(event)

    def hideEvent(self, event: QEvent) -> None:
        self._abandon()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self._held is None:
            super().wheelEvent(event)
