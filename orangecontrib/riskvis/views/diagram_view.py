"""A plot of a drawing rather than of values: it has no axes, and is fitted into its pane."""

from dataclasses import dataclass, replace

from AnyQt.QtCore import QPointF, QRect, QRectF, QSize
from AnyQt.QtGui import QPainter

from ..core.frame import Frame
from .axes import Axis
from .ink import Ink
from .navigation import InteractivePlot

#: The height of a line of text for which drawings give their natural sizes.
_NATURAL_LINE = 14


@dataclass(frozen=True)
class _NoAxes:
    """The `PlotMargins` of a diagram, which are empty."""

    area: QRect

    def draw(self, painter: QPainter, ink: Ink) -> None:
        pass

    def text_at(self, x: float, y: float) -> str:
        return ""


class DiagramView(InteractivePlot):
    """A plot that fits a drawing into its pane, and can be panned and zoomed.

    A drawing's y grows downwards, so it is the negative of the frame's.
    """

    #: How much larger than natural a small drawing becomes, across and down.
    largest = 2.2, 1.3
    #: How far the two scales may differ when the drawing is fitted.
    stretch = 2.2

    def __init__(self) -> None:
        super().__init__()
        self._locked: Frame | None = None

    def extent(self, room: QSize) -> QRectF:
        """The drawing's bounds, for a pane with this much room."""
        raise NotImplementedError

    @property
    def natural(self) -> float:
        """The scale at which the drawing suits the size of the text."""
        return self.fontMetrics().height() / _NATURAL_LINE

    @property
    def zoom(self) -> Frame | None:
        return self._zoom

    def overflows(self) -> bool:
        return self._zoom is not None

    def figure_state(self) -> dict[str, object]:
        return {"_zoom": None, "_locked": None}

    def show_diagram(self) -> None:
        """Show the drawing in place of any placeholder, at the present zoom."""
        self.set_axes(Axis("", 0, 1), Axis("", 0, 1), keep_zoom=True)

    def lock_frame(self, locked: bool) -> None:
        """Keep the frame while a gesture changes the drawing's extent, or release it."""
        self._locked = self.frame if locked else None

    def fitted(self, room: QSize) -> Frame:
        """The view before any zoom."""
        extent, width, height = self.extent(room), room.width(), room.height()
        across = min(width / extent.width(), self.largest[0] * self.natural)
        down = min(height / extent.height(), self.largest[1] * self.natural)
        across, down = min(across, down * self.stretch), min(down, across * self.stretch)
        left = extent.center().x() - width / across / 2
        top = -extent.top() + (height / down - extent.height()) / 4
        return Frame(left, left + width / across, top - height / down, top, width, height)

    def framed(self, bounds: QRect) -> tuple[_NoAxes, Frame]:
        bounds = QRect(bounds.topLeft(), bounds.size().expandedTo(QSize(20, 20)))
        if (frame := self._zoom or self._locked) is None:
            return _NoAxes(bounds), self.fitted(bounds.size())
        width, height = bounds.width(), bounds.height()
        if (width, height) != (frame.width, frame.height):
            frame = replace(frame.cropped(0, 0, width, height), width=width, height=height)
        return _NoAxes(bounds), frame

    def zoom_to(self, frame: Frame | None) -> None:
        if not self.has_axes:
            self._zoom = None
            return
        if frame is not None:
            whole = self.fitted(self.area.size())
            sizes = frame.right - frame.left, frame.top - frame.bottom
            if min(sizes) < 12 or sizes[0] > 4 * (whole.right - whole.left):
                return
        self._zoom = frame
        self.refresh()

    def displacement(self, start: QPointF, end: QPointF) -> tuple[float, float]:
        """The displacement between two pixels, in the drawing's units."""
        frame = self.frame
        across = frame.x_at(end.x()) - frame.x_at(start.x())
        return across, frame.y_at(start.y()) - frame.y_at(end.y())

    def look_at(self, point: QPointF, scale: float) -> None:
        """Show a point of the drawing in the upper middle, at a share of the natural scale."""
        width, height = self.frame.width, self.frame.height
        across, down = (size / (scale * self.natural) for size in (width, height))
        left, top = point.x() - across / 2, down / 3 - point.y()
        self.zoom_to(Frame(left, left + across, top - down, top, width, height))
