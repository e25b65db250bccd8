"""The background's two-dimensional legend."""

from AnyQt.QtCore import QPointF, QRectF, QSize
from AnyQt.QtGui import QPainter
from AnyQt.QtWidgets import QSizePolicy

from ...core.classimap.checkviz import FULL_PRESSURE, colour_table
from ..ink import pen
from ..marks import draw_pixels
from ..painted import Painted, plain_tooltip
from ..text import RIGHT, Writer

_TOOLTIP = (
    "Each case's cell tells how far to believe the map there.\n"
    "Green, too far (a tear): cases that are alike lie far apart.\n"
    "Purple, too close (false neighbours): cases that differ lie together.\n"
    f"Grey is both. A colour is full when the error is {FULL_PRESSURE:.0%} "
    "of the data's mean distance."
)


class PressureKey(Painted):
    """A square of the CheckViz colours, with the meaning of each corner."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Fixed, QSizePolicy.Preferred)

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(metrics.horizontalAdvance("too close too far") + 34, 6 * metrics.height())

    def tooltip_at(self, position: QPointF) -> str:
        return plain_tooltip(_TOOLTIP)

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        writer, width = Writer(painter, self.font(), self.ink.text), self.width() - 24
        line = writer.height
        square = QRectF(12, line + 5, width, 3.6 * line)
        for y, names in (
            (square.top() - line / 2 - 2, ("too close", "both")),
            (square.bottom() + line / 2 + 2, ("true", "too far")),
        ):
            writer.at(12, y, width, names[0])
            writer.at(12, y, width, names[1], RIGHT)
        painter.setRenderHint(QPainter.SmoothPixmapTransform)
        draw_pixels(painter, colour_table(self.ink.base)[::-1].copy(), square, opaque=True)
        painter.setPen(pen(self.ink.faint))
        painter.drawRect(square)
