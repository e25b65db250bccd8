"""A quiet tab bar for the inside of a picture."""

from AnyQt.QtCore import QSize
from AnyQt.QtGui import QPainter, QPaintEvent
from AnyQt.QtWidgets import QTabBar

from .ink import Ink, colour
from .text import CENTRE, Writer

_PADDING = 8


class FlatTabBar(QTabBar):
    """Names with a line under the present one. It is narrower than any style's own tabs."""

    def __init__(self) -> None:
        super().__init__(expanding=False, drawBase=False, usesScrollButtons=False)

    def tabSizeHint(self, index: int) -> QSize:
        metrics = self.fontMetrics()
        width = metrics.horizontalAdvance(self.tabText(index)) + 2 * _PADDING
        return QSize(width, metrics.height() + 9)

    def minimumTabSizeHint(self, index: int) -> QSize:
        return self.tabSizeHint(index) - QSize(_PADDING, 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        ink = Ink.of(self.palette())
        with QPainter(self) as painter:
            for index in filter(self.isTabVisible, range(self.count())):
                rect, current = self.tabRect(index), index == self.currentIndex()
                if current:
                    painter.fillRect(rect, colour(ink.highlight if self.hasFocus() else ink.grid))
                    painter.fillRect(rect.adjusted(0, rect.height() - 2, 0, 0), colour(ink.text))
                text = Writer(painter, self.font(), ink.text if current else ink.muted)
                text.at(rect.left(), rect.center().y(), rect.width(), self.tabText(index), CENTRE)
