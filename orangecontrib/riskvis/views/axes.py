"""Axes whose labels are plain text and never overlap."""

from dataclasses import dataclass
from functools import cache

from AnyQt.QtCore import QLineF, QRect, QRectF
from AnyQt.QtGui import QFontMetrics, QPainter
from Orange.data import Variable
from Orange.widgets.visualize.owscatterplotgraph import AxisItem

from ..core.frame import Frame
from ..core.ticks import Tick, Ticker, category_ticks, number_ticks
from .ink import Ink, pen
from .text import CENTRE, RIGHT, write

_LONGEST_LABEL = 110


@dataclass(frozen=True)
class Axis:
    """A title, the range shown before any zoom, and how it is labelled."""

    title: str
    low: float
    high: float
    ticker: Ticker = number_ticks
    #: Names may be shortened; a shortened number would be a wrong one.
    names: bool = False

    @classmethod
    def of(cls, variable: Variable, low: float, size: float, margin: float) -> "Axis":
        """An axis over `size` from `low`, with a share `margin` of it to spare at each end."""
        spare = max(margin * size, 0.5) if variable.is_discrete else margin * size
        ends = low - spare, low + size + spare
        if variable.is_discrete:
            return cls(variable.name, *ends, category_ticks(variable.values), names=True)
        return cls(variable.name, *ends, time_ticks if variable.is_time else number_ticks)


@cache
def _time_axis() -> AxisItem:
    axis = AxisItem("bottom")
    axis.use_time(True)
    return axis


def time_ticks(low: float, high: float, count: int) -> list[Tick]:
    """The same round dates and times as on Orange's own plots."""
    try:
        spacing, values = _time_axis().tickValues(low, high, 60 * count)[0]
        return list(zip(values, _time_axis().tickStrings(values, 1, spacing), strict=True))
    except (IndexError, OSError, OverflowError, ValueError):  # beyond any calendar
        return number_ticks(low, high, count)


class Labels:
    """The tick labels of one axis that fit along `length` pixels."""

    def __init__(
        self,
        axis: Axis,
        ends: tuple[float, float],
        length: int,
        metrics: QFontMetrics,
        upright: bool,
    ) -> None:
        low, high = ends
        self.placed: list[tuple[float, str, float]] = []
        count = max(2, length // (36 if upright else 48))
        for value, text in axis.ticker(low, high, count):
            position = (value - low) / (high - low) * length
            width = float(metrics.horizontalAdvance(text) + 2)
            if axis.names:
                room = _LONGEST_LABEL if upright else max(36, length / (high - low) - 8)
                width = min(width, room)
            if all(
                abs(position - other) >= (metrics.height() if upright else (width + taken) / 2 + 7)
                for other, _, taken in self.placed
            ):
                self.placed.append((position, text, width))
        self.widest = int(max((width for _, _, width in self.placed), default=0))


class Axes:
    """Two axes around a plot area, which they fit into `bounds`."""

    def __init__(
        self, x: Axis, y: Axis, window: Frame, bounds: QRect, metrics: QFontMetrics
    ) -> None:
        self._x, self._y, self._bounds, self._line = x, y, bounds, metrics.height()
        height = max(20, bounds.height() - 2 * self._line - 14)
        self._rows = Labels(y, (window.bottom, window.top), height, metrics, upright=True)
        # Rounded up, so that panning rarely changes the plot's size.
        margin = self._line + 10 + max(36, -(-self._rows.widest // 12) * 12)
        self.area = QRect(
            bounds.left() + margin, bounds.top() + 4, max(20, bounds.width() - margin), height
        )
        ends = window.left, window.right
        self._columns = Labels(x, ends, self.area.width(), metrics, upright=False)

    def _label_rects(self) -> list[tuple[QRectF, str, bool]]:
        area, line = QRectF(self.area), self._line
        rects = []
        for position, text, width in self._columns.placed:
            left = min(area.left() + position - width / 2, area.right() + 10 - width)
            rects.append((QRectF(left, area.bottom() + 5, width, line), text, False))
        for position, text, width in self._rows.placed:
            top = area.bottom() - position - line / 2
            rects.append((QRectF(area.left() - 6 - width, top, width, line), text, True))
        return rects

    def text_at(self, x: float, y: float) -> str:
        for rect, text, _ in self._label_rects():
            if rect.contains(x, y):
                return text
        if not self._bounds.contains(int(x), int(y)) or self.area.contains(int(x), int(y)):
            return ""
        return self._x.title if y > self.area.bottom() else self._y.title

    def draw(self, painter: QPainter, ink: Ink) -> None:
        area, line = QRectF(self.area), self._line
        painter.setRenderHint(QPainter.Antialiasing, False)
        xs = [int(area.left() + position) for position, _, _ in self._columns.placed]
        ys = [int(area.bottom() - position) for position, _, _ in self._rows.placed]
        painter.setPen(pen(ink.grid))
        for x in xs:
            painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
        for y in ys:
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
        painter.setPen(pen(ink.faint))
        painter.drawLine(QLineF(area.left() - 1, area.top(), area.left() - 1, area.bottom()))
        painter.drawLine(QLineF(area.left() - 1, area.bottom(), area.right(), area.bottom()))
        for x in xs:
            painter.drawLine(QLineF(x, area.bottom(), x, area.bottom() + 4))
        for y in ys:
            painter.drawLine(QLineF(area.left() - 5, y, area.left() - 1, y))
        for rect, text, upright in self._label_rects():
            write(painter, rect, text, ink.muted, RIGHT if upright else CENTRE)

        below = QRectF(area.left(), area.bottom() + line + 8, area.width(), line)
        write(painter, below, self._x.title, ink.text, CENTRE)
        painter.save()
        painter.translate(self._bounds.left(), area.bottom())
        painter.rotate(-90)
        write(painter, QRectF(0, 0, area.height(), line), self._y.title, ink.text, CENTRE)
        painter.restore()
