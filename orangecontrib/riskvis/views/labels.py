"""Labels beside points. One that finds no free place is left out."""

from collections.abc import Iterable

from AnyQt.QtCore import QRectF
from AnyQt.QtGui import QFont, QPainter

from ..core.frame import Frame
from .ink import Ink, colour
from .text import CENTRE, metrics_of, one_line, write

_LONGEST = 130
_SLOT = 8


def _slots(rect: QRectF) -> set[tuple[int, int]]:
    return {
        (column, row)
        for column in range(int(rect.left() // _SLOT), int(rect.right() // _SLOT) + 1)
        for row in range(int(rect.top() // _SLOT), int(rect.bottom() // _SLOT) + 1)
    }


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
    taken = {slot for rect in occupied for slot in _slots(rect)}
    placed = []
    for x, y, text in labels:
        width = min(_LONGEST, metrics.horizontalAdvance(one_line(text)) + 5)
        for left in (x + 8, x - 8 - width):
            rect = QRectF(left, y - height / 2, width, height)
            if bounds.contains(rect) and taken.isdisjoint(slots := _slots(rect)):
                taken |= slots
                painter.fillRect(rect, colour(ink.base, 0.7))
                write(painter, rect, text, ink.text, CENTRE)
                placed.append(rect)
                break
    return placed
