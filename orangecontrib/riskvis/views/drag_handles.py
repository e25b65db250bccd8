"""Diagrams of cases with hovering, picking, drag handles and a context menu."""

from typing import Protocol

import numpy as np
from AnyQt.QtCore import QEvent, QPoint, QPointF, QRectF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QContextMenuEvent, QMouseEvent, QPainter
from AnyQt.QtWidgets import QMenu

from ..core.frame import Frame
from ..core.selection import NOTHING, Mode
from .diagram_view import DiagramView
from .navigation import CLICK_SLACK, selection_mode
from .painted import event_position

_DRAGGING_TOOLS = "select", "draw"
_SNAP, _FREE = 4.0, 0.5


class DragHandle(Protocol):
    """A part of a diagram that the mouse has pressed.

    A drag calls `move`, with the frame's pixels, and then `release`. A press without a drag calls
    `click`, and Escape calls `abandon`.
    """

    cursor: Qt.CursorShape

    def move(self, position: QPointF) -> None: ...

    def release(self, mode: Mode) -> None: ...

    def click(self, mode: Mode) -> None: ...

    def abandon(self) -> None: ...


class InteractiveDiagram(DiagramView):
    """A diagram that turns mouse events into hovering, picking and calls of drag handles.

    Subclasses say what lies where. All positions are in the frame's pixels.
    """

    #: The cases and a selection mode.
    picked = Signal(object, str)
    zoomed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.hovered: int | None = None
        #: The places and texts of the labels that were last drawn.
        self.labels: list[tuple[QRectF, str]] = []
        self._handle: DragHandle | None = None
        self._pressed: QPointF | None = None
        self._moved = False
        self._mode: Mode = "replace"
        #: How many pixels a dragged value may jump to be round. Shift frees it.
        self.snap = _SNAP

    # For subclasses.

    def handle_at(self, position: QPointF) -> DragHandle | None:
        return None

    def cases_at(self, position: QPointF) -> np.ndarray:
        """The cases that a click picks. The first is the one that is hovered."""
        raise NotImplementedError

    def cases_within(self, rect: QRectF) -> np.ndarray:
        raise NotImplementedError

    def traces_at(self, position: QPointF) -> bool:
        """Whether hovering at a position highlights a case."""
        return True

    def draw_trace(self, painter: QPainter, case: int) -> None:
        """Highlight one case, over the cached picture."""
        pass

    def hover_changed(self) -> None:
        pass

    def fill_menu(self, menu: QMenu, position: QPointF) -> None:
        pass

    def pick(self, cases: np.ndarray, mode: Mode) -> None:
        self.picked.emit(cases, mode)

    # The rest.

    def cancel_interaction(self) -> None:
        """End any gesture, and close any menu, since what they refer to is about to change."""
        self.abandon_gesture()
        for menu in self.findChildren(QMenu):
            menu.close()

    def figure_state(self) -> dict[str, object]:
        return {**super().figure_state(), "hovered": None}

    def draw_moving(self, painter: QPainter, frame: Frame, exporting: bool) -> None:
        if self.hovered is not None and not exporting:
            self.draw_trace(painter, self.hovered)

    def zoom_to(self, frame: Frame | None) -> None:
        before = self.zoom
        super().zoom_to(frame)
        if self.zoom != before:
            self.zoomed.emit(self.zoom)

    def tool_at(self, position: QPointF) -> str:
        self._handle = self.handle_at(position) if self.tool in _DRAGGING_TOOLS else None
        self._pressed, self._moved = position, False
        self._hover(None)
        return "drag" if self._handle else "select" if self.tool in _DRAGGING_TOOLS else self.tool

    def drag_at(self, position: QPointF) -> None:
        assert self._pressed is not None
        if not self._moved and (position - self._pressed).manhattanLength() >= CLICK_SLACK:
            self._moved = True
            self.lock_frame(True)
        if self._moved and self._handle is not None:
            self._handle.move(position)

    def end_drag(self, keep: bool) -> None:
        handle, self._handle = self._handle, None
        self.lock_frame(False)
        if handle is not None and not keep:
            handle.abandon()
        elif handle is not None:
            (handle.release if self._moved else handle.click)(self._mode)
        self.refresh()

    def select_at(self, position: QPointF, mode: Mode) -> None:
        self.pick(self.cases_at(position), mode)

    def select_within(self, rect: QRectF, mode: Mode) -> None:
        self.pick(self.cases_within(rect), mode)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._mode = selection_mode(event.modifiers())
        super().mouseReleaseEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        where = event_position(event)
        if self.in_gesture:
            self.snap = _FREE if event.modifiers() & Qt.ShiftModifier else _SNAP
            super().mouseMoveEvent(event)
        elif self.is_in_area(where) and self.tool in _DRAGGING_TOOLS:
            position = self.in_frame(where)
            handle = self.handle_at(position)
            self.setCursor(Qt.ArrowCursor if handle is None else handle.cursor)
            which = self.cases_at(position) if self.traces_at(position) else NOTHING
            self._hover(int(which[0]) if len(which) else None)
        else:
            self._hover(None)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def _hover(self, case: int | None) -> None:
        if case != self.hovered:
            self.hovered = case
            self.repaint_moving()
            self.hover_changed()

    def new_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WA_DeleteOnClose)
        return menu

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.in_gesture and self.is_in_area(QPointF(event.pos())):
            menu = self.new_menu()
            self.fill_menu(menu, self.in_frame(QPointF(event.pos())))
            if menu.isEmpty():
                menu.deleteLater()
            else:
                menu.popup(QPoint(event.globalPos()))
