"""Placing labels so that none overlap. One that finds no free place is left out."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product

from AnyQt.QtCore import QRectF
from AnyQt.QtGui import QFont, QPainter

from ..core.frame import Frame
from .ink import Ink, colour
from .text import CENTRE, metrics_of, one_line, write

_LONGEST = 130
_CELL = 64


class LabelPlacer:
    """Keeps the rectangles that labels have taken, so that no later one overlaps them."""

    def __init__(self, occupied: Iterable[QRectF] = (), bounds: QRectF | None = None) -> None:
        self._bounds = bounds
        self._cells: defaultdict[tuple[int, int], list[QRectF]] = defaultdict(list)
        for rect in occupied:
            self._take(rect)

    def claim(self, rect: QRectF, across: float = 0, upright: float = 0) -> bool:
        """Take a rectangle if it is within the bounds, and free with a margin in pixels."""
        if self._bounds is not None and not self._bounds.contains(rect):
            return False
        padded = rect.adjusted(-across, -upright, across, upright)
        for cell in _cells(padded):
            if any(map(padded.intersects, self._cells[cell])):
                return False
        self._take(rect)
        return True

    def _take(self, rect: QRectF) -> None:
        for cell in _cells(rect):
            self._cells[cell].append(rect)


def _cells(rect: QRectF) -> Iterable[tuple[int, int]]:
    """The cells of a coarse grid that a rectangle meets. Only labels that share one can overlap."""
    left, top, right, bottom = rect.getCoords()
    columns = range(int(left // _CELL), int(right // _CELL) + 1)
    return product(columns, range(int(top // _CELL), int(bottom // _CELL) + 1))


def draw_labels(
    painter: QPainter,
    frame: Frame,
    labels: Iterable[tuple[float, float, str]],
    ink: Ink,
    occupied: Iterable[QRectF] = (),
) -> list[QRectF]:
    """Draw (x, y, text) labels, the most important first, and return where they went."""
    metrics, bounds = metrics_of(QFont(painter.font())), QRectF(0, 0, frame.width, frame.height)
    height = metrics.height()
    placer = LabelPlacer(occupied, bounds)
    placed = []
    for x, y, text in labels:
        width = min(_LONGEST, metrics.horizontalAdvance(one_line(text)) + 5)
        for left in (x + 8, x - 8 - width):
            rect = QRectF(left, y - height / 2, width, height)
            if placer.claim(rect, 4, 4):
                painter.fillRect(rect, colour(ink.base, 0.7))
                write(painter, rect, text, ink.text, CENTRE)
                placed.append(rect)
                break
    return placed
