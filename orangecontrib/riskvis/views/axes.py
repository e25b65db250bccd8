"""Axes whose labels are plain text and never overlap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from AnyQt.QtCore import QLineF, QRect, QRectF
from AnyQt.QtGui import QFont, QPainter
from Orange.data import Variable
from Orange.widgets.visualize.owscatterplotgraph import AxisItem

from ..core.frame import Frame
from ..core.ticks import Tick, Ticker, category_ticks, number_ticks
from ..core.times import in_zone
from .ink import Ink, pen
from .text import CENTRE, RIGHT, Writer, metrics_of, one_line, styled, write, write_upwards

_LONGEST_LABEL = 110
_OVERHANG = 10


@dataclass(frozen=True)
class Axis:
    """What an axis shows: a title, the range before any zoom, and how it is labelled."""

    title: str
    low: float
    high: float
    ticker: Ticker = number_ticks
    #: Names may be shortened; a shortened number would be a wrong one.
    names: bool = False
    grid: bool = True
    short_title: str = ""

    @classmethod
    def of(cls, variable: Variable, low: float, size: float, margin: float) -> "Axis":
        """An axis over `size` from `low`, with a share `margin` of it to spare at each end."""
        spare = max(margin * size, 0.5) if variable.is_discrete else margin * size
        ends = low - spare, low + size + spare
        if variable.is_discrete:
            return cls(variable.name, *ends, category_ticks(variable.values), names=True)
        return cls(variable.name, *ends, ticker_of(variable))


def ticker_of(variable: Variable) -> Ticker:
    """The ticker for a numeric or time column."""
    return in_zone(time_ticks, variable) if variable.is_time else number_ticks


@cache
def _time_axis() -> AxisItem:
    axis = AxisItem("bottom")
    axis.use_time(True)
    return axis


def time_ticks(low: float, high: float, count: int) -> list[Tick]:
    """Ticks for seconds since 1970: the same round dates and times as on Orange's own plots."""
    try:
        spacing, values = _time_axis().tickValues(low, high, 60 * count)[0]
        return list(zip(values, _time_axis().tickStrings(values, 1, spacing), strict=True))
    except (IndexError, OSError, OverflowError, ValueError):  # beyond any calendar
        return number_ticks(low, high, count)


@dataclass(frozen=True)
class _Label:
    """A tick label, with its `position` along the axis, `width` and `shift` in pixels."""

    position: float
    text: str
    width: float
    row: int = 0
    shift: float = 0


class TickLabels:
    """The tick labels of one axis that fit along `length` pixels, the most important first.

    Names that are too close go into a second row. If that is not enough they are `stacked`,
    each on a line of its own, as they always are on the upright axis.
    """

    def __init__(
        self,
        axis: Axis,
        ends: tuple[float, float],
        length: int,
        font: QFont,
        upright: bool,
        longest: int,
    ) -> None:
        low, high = ends
        metrics = metrics_of(font)
        wanted = []
        for value, text in axis.ticker(low, high, max(4, length // (36 if upright else 48))):
            width = metrics.horizontalAdvance(one_line(text)) + 2
            wanted.append(_Label((value - low) / (high - low) * length, text, width))
        self.names = tuple(each.text for each in wanted) if axis.names else ()
        rooms = _rooms(wanted, length) if axis.names else [length] * len(wanted)
        self.placed = [] if upright else _side_by_side(wanted, rooms, axis.names, length)
        self.stacked = upright or (axis.names and len(self.placed) < len(wanted))
        crowded = axis.names and self.stacked and min(rooms, default=length) < metrics.height()
        self.scale = 0.8 if crowded else 1.0
        self.line = metrics_of(font, self.scale).height()
        if self.stacked:
            if axis.names:
                wanted = [replace(each, width=min(each.width, longest)) for each in wanted]
            self.placed = _one_a_line(wanted, 0.8 * self.line, axis.names)
        reaches = (e.width if self.stacked else (e.row + 1) * self.line for e in self.placed)
        #: How far the labels reach from the axis.
        self.depth = int(max(reaches, default=self.line))


def _one_a_line(wanted: list[_Label], line: float, names: bool) -> list[_Label]:
    """Place labels a `line` of pixels apart.

    A name may stand a little beside its tick, rather than be left out.
    """
    placed: list[_Label] = []
    for label in wanted:
        for shift in (0, 0.3, -0.3, 0.6, -0.6) if names else (0,):
            position = label.position + shift * line
            if all(abs(position - other.position - other.shift) >= line for other in placed):
                placed.append(replace(label, shift=shift * line))
                break
    return placed


def _rooms(labels: list[_Label], length: int) -> list[float]:
    """Each label's distance to its nearest neighbour, in pixels."""
    positions = [label.position for label in labels]
    gaps = np.abs(np.subtract.outer(positions, positions)) + np.eye(len(positions)) * length
    return gaps.min(axis=1, initial=length).tolist()


def _side_by_side(
    wanted: list[_Label], rooms: Sequence[float], names: bool, length: int
) -> list[_Label]:
    """Place labels along a horizontal axis, in two rows if they are names."""

    def middle(label: _Label) -> float:
        return min(label.position, length + _OVERHANG - label.width / 2)

    placed: list[_Label] = []
    for label, room in zip(wanted, rooms, strict=True):
        if names:
            widest = max(room - 8, min(_LONGEST_LABEL, length / 3.5))
            label = replace(label, width=min(label.width, widest))
        for row in range(1 + names):
            beside = (other for other in placed if other.row == row)
            if all(
                abs(middle(label) - middle(o)) >= (label.width + o.width) / 2 + 7 for o in beside
            ):
                placed.append(replace(label, row=row))
                break
    return placed


class Axes:
    """Two axes around a plot area, which they fit into `bounds`."""

    def __init__(self, x: Axis, y: Axis, window: Frame, bounds: QRect, font: QFont) -> None:
        self._x, self._y, self._bounds, self._font = x, y, bounds, font
        self._line = line = metrics_of(font).height()
        # Each axis's labels take room from the other, so the second round settles both.
        under = line
        for _ in range(2):
            height = max(20, bounds.height() - line - under - 14)
            longest = min(_LONGEST_LABEL, bounds.width() // 4)
            self._rows = TickLabels(y, (window.bottom, window.top), height, font, True, longest)
            # Rounded up, so that panning rarely changes the plot's size.
            margin = line + 10 + max(24, -(-self._rows.depth // 12) * 12)
            width = max(20, bounds.width() - margin)
            longest = min(_LONGEST_LABEL, bounds.height() // 4)
            self._columns = TickLabels(x, (window.left, window.right), width, font, False, longest)
            self.area = QRect(bounds.left() + margin, bounds.top() + 4, width, height)
            if self._columns.depth <= under:
                break
            under = self._columns.depth

    def _label_rects(self) -> list[tuple[QRectF, str, TickLabels]]:
        area, columns, rows = QRectF(self.area), self._columns, self._rows
        rects = []
        for label in columns.placed:
            x = area.left() + label.position + label.shift
            if columns.stacked:
                rect = QRectF(x - columns.line / 2, area.bottom() + 6, columns.line, label.width)
            else:
                left = min(x - label.width / 2, area.right() + _OVERHANG - label.width)
                top = area.bottom() + 5 + label.row * columns.line
                rect = QRectF(left, top, label.width, columns.line)
            rects.append((rect, label.text, columns))
        for label in rows.placed:
            left = area.left() - 6 - label.width
            top = area.bottom() - label.position - label.shift - rows.line / 2
            rects.append((QRectF(left, top, label.width, rows.line), label.text, rows))
        return rects

    def _title(self, axis: Axis, room: float) -> str:
        """An axis's title, or its shorter one if that does not fit."""
        fits = metrics_of(self._font).horizontalAdvance(one_line(axis.title)) <= room
        return axis.title if fits else axis.short_title or axis.title

    def text_at(self, x: float, y: float) -> str:
        """The whole text of the label or title at a pixel, for a tooltip."""
        for rect, text, _ in self._label_rects():
            if rect.contains(x, y):
                return text
        if not self._bounds.contains(int(x), int(y)) or self.area.contains(int(x), int(y)):
            return ""
        return self._x.title if y > self.area.bottom() else self._y.title

    def draw(self, painter: QPainter, ink: Ink) -> None:
        area, line = QRectF(self.area), self._line
        painter.setRenderHint(QPainter.Antialiasing, False)
        xs = [int(area.left() + label.position) for label in self._columns.placed]
        ys = [int(area.bottom() - label.position) for label in self._rows.placed]
        painter.setPen(pen(ink.grid))
        for x in xs if self._x.grid else ():
            painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
        for y in ys if self._y.grid else ():
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
        painter.setPen(pen(ink.faint))
        painter.drawLine(QLineF(area.left() - 1, area.top(), area.left() - 1, area.bottom()))
        painter.drawLine(QLineF(area.left() - 1, area.bottom(), area.right(), area.bottom()))
        for x in xs:
            painter.drawLine(QLineF(x, area.bottom(), x, area.bottom() + 4))
        for y in ys:
            painter.drawLine(QLineF(area.left() - 5, y, area.left() - 1, y))
        for rect, text, labels in self._label_rects():
            writer = Writer(painter, self._font, ink.muted, labels.scale)
            turned = labels is self._columns and labels.stacked
            room = rect.height() if turned else rect.width()
            short = writer.shortened(text, room, labels.names) if labels.names else text
            align = RIGHT if labels.stacked else CENTRE
            (write_upwards if turned else write)(painter, rect, short, ink.muted, align)

        painter.setFont(styled(self._font))
        below = QRectF(area.left(), self._bounds.bottom() - line, area.width(), line)
        write(painter, below, self._title(self._x, area.width()), ink.text, CENTRE)
        beside = QRectF(self._bounds.left(), area.top(), line, area.height())
        write_upwards(painter, beside, self._title(self._y, area.height()), ink.text, CENTRE)
