"""Mouse gestures that all plots share, and the buttons that choose among them."""

from collections.abc import Sequence
from dataclasses import dataclass

from AnyQt.QtCore import QEvent, QPointF, QRectF, Qt
from AnyQt.QtGui import QKeyEvent, QMouseEvent, QPainter, QWheelEvent
from AnyQt.QtWidgets import QButtonGroup, QHBoxLayout, QSizePolicy, QToolButton, QWidget

from ..core.frame import Frame
from ..core.selection import Mode
from .ink import colour, pen
from .painted import event_position
from .plot import Plot
from .text import styled

CLICK_SLACK = 4


def selection_mode(modifiers: Qt.KeyboardModifiers) -> Mode:
    if modifiers & Qt.AltModifier:
        return "remove"
    return "add" if modifiers & (Qt.ControlModifier | Qt.ShiftModifier) else "replace"


@dataclass
class _Gesture:
    """A press of the mouse until its release, with the frame that it began in."""

    tool: str
    start: QPointF
    end: QPointF
    frame: Frame
    moved: bool = False

    @property
    def rect(self) -> QRectF:
        return QRectF(self.start, self.end).normalized()


class InteractivePlot(Plot):
    """A plot that can be zoomed, panned and selected in with the mouse.

    The wheel zooms and the middle button pans. The left button does what `tool` says: "pan",
    "zoom", "select" (click or rectangle), "drag" (follow the mouse), or any that a subclass adds.
    """

    default_tool = "select"

    def __init__(self) -> None:
        super().__init__()
        self.tool = self.default_tool
        self._gesture: _Gesture | None = None
        self.setFocusPolicy(Qt.StrongFocus)

    def select_at(self, position: QPointF, mode: Mode) -> None:
        pass

    def select_within(self, rect: QRectF, mode: Mode) -> None:
        pass

    def drag_at(self, position: QPointF) -> None:
        pass

    def end_drag(self, keep: bool) -> None:
        """Finish a drag. `keep` is False if it was abandoned."""
        pass

    def tool_at(self, position: QPointF) -> str:
        """The tool for a press of the left button, which may start to drag something there."""
        return self.tool

    @property
    def in_gesture(self) -> bool:
        return self._gesture is not None

    def set_tool(self, tool: str) -> None:
        self.tool = tool
        cursors = {"pan": Qt.OpenHandCursor, "zoom": Qt.CrossCursor, "drag": Qt.PointingHandCursor}
        self.setCursor(cursors.get(tool, Qt.ArrowCursor))

    def show_placeholder(self, text: str) -> None:
        self.abandon_gesture()
        super().show_placeholder(text)

    def abandon_gesture(self) -> None:
        gesture, self._gesture = self._gesture, None
        if gesture is not None and gesture.tool == "drag":
            self.end_drag(keep=False)
        self.repaint_moving()

    def is_in_area(self, position: QPointF) -> bool:
        return self.has_axes and self.area.contains(position.toPoint())

    def in_frame(self, position: QPointF) -> QPointF:
        """Convert a position from the widget's pixels to the frame's."""
        return position - QPointF(self.area.topLeft())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        where, left = event_position(event), event.button() == Qt.LeftButton
        pressed = left or event.button() == Qt.MiddleButton
        if pressed and not self._gesture and self.is_in_area(where):
            position = self.in_frame(where)
            tool = self.tool_at(position) if left else "pan"
            self._gesture = _Gesture(tool, position, position, self.frame)
            if tool == "drag":
                self.drag_at(position)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (gesture := self._gesture) is None:
            return
        gesture.end = self.in_frame(event_position(event))
        shift = gesture.start - gesture.end
        gesture.moved |= shift.manhattanLength() > CLICK_SLACK
        if gesture.tool == "drag":
            self.drag_at(gesture.end)
        elif gesture.tool == "pan":
            frame, x, y = gesture.frame, shift.x(), shift.y()
            self.zoom_to(frame.cropped(x, y, x + frame.width, y + frame.height))
        else:
            self.repaint_moving()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if (gesture := self._gesture) is None or event.button() == Qt.RightButton:
            return
        if self.in_frame(event_position(event)) != gesture.end:
            self.mouseMoveEvent(event)
        self._gesture = None
        rect, mode = gesture.rect, selection_mode(event.modifiers())
        if gesture.tool == "drag":
            self.end_drag(keep=True)
        elif gesture.tool == "select" and gesture.moved:
            self.select_within(rect, mode)
        elif gesture.tool == "select":
            self.select_at(gesture.start, mode)
        elif gesture.tool == "zoom" and min(rect.width(), rect.height()) > CLICK_SLACK:
            self.zoom_to(self.frame.cropped(*rect.getCoords()))
        elif gesture.tool == "zoom":
            self._zoom_about(gesture.start, 2 if mode == "remove" else 0.5)
        self.repaint_moving()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.has_axes and self._gesture is None:
            position = self.in_frame(event_position(event))
            self._zoom_about(position, 0.8 ** (event.angleDelta().y() / 120))

    def _zoom_about(self, position: QPointF, factor: float) -> None:
        frame, x, y = self.frame, position.x() * (1 - factor), position.y() * (1 - factor)
        self.zoom_to(frame.cropped(x, y, x + frame.width * factor, y + frame.height * factor))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key_Escape and self._gesture is not None:
            self.abandon_gesture()
        else:
            super().keyPressEvent(event)

    def hideEvent(self, event: QEvent) -> None:
        self.abandon_gesture()
        super().hideEvent(event)

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        gesture = self._gesture
        if gesture and gesture.moved and gesture.tool in ("select", "zoom") and not exporting:
            band = gesture.rect.translated(QPointF(self.area.topLeft())).toRect()
            painter.setPen(pen(self.ink.text, 1, Qt.DashLine))
            painter.setBrush(colour(self.ink.text, 0.08))
            painter.drawRect(band & self.area.adjusted(1, 1, -2, -2))


class ToolBar(QWidget):
    """Buttons that choose the left mouse button's tool for some plots."""

    _TOOLTIPS = {
        "select": "Click a case or drag a rectangle. Shift or Ctrl adds, and Alt removes.",
        "drag": "Drag the operating point.",
        "draw": "Drag a rectangle in a plot, and give it a class or make it refuse.",
        "pan": "Drag the plot. The middle mouse button always does this.",
        "zoom": "Drag a rectangle to zoom in. The mouse wheel always zooms.",
        "fit": "Show the whole plot again.",
    }

    def __init__(self, plots: Sequence[InteractivePlot], extra: Sequence[str] = ()) -> None:
        super().__init__()
        self.plots = plots
        layout = QHBoxLayout(self, spacing=2)
        layout.setContentsMargins(0, 0, 0, 0)
        group = QButtonGroup(self)
        self.buttons: dict[str, QToolButton] = {}
        for tool in (plots[0].default_tool, *extra, "pan", "zoom", "fit"):
            button = self.buttons[tool] = QToolButton(text=tool.title())
            button.setToolTip(self._TOOLTIPS[tool])
            button.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Fixed)
            button.setCheckable(tool != "fit")
            group.addButton(button)
            layout.addWidget(button)
        group.buttonClicked.connect(self._use)
        self.buttons[plots[0].default_tool].click()

    def _use(self, button: QToolButton) -> None:
        tool = next(tool for tool, each in self.buttons.items() if each is button)
        for each in self.buttons.values():
            # Dark themes hardly show which button is down.
            each.setFont(styled(self.font(), bold=each.isChecked()))
        for plot in self.plots:
            if tool == "fit":
                plot.zoom_to(None)
            else:
                plot.set_tool(tool)
