"""Widgets that paint themselves the same way on screen and into a file."""

import html

from AnyQt.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, QSize, Qt
from AnyQt.QtGui import QFont, QFontMetrics, QPainter, QPaintEvent
from AnyQt.QtWidgets import QSizePolicy, QToolTip, QWidget

from ..core.dots import Rgb
from .ink import Ink, colour

LEFT = Qt.AlignLeft | Qt.AlignVCenter
RIGHT = Qt.AlignRight | Qt.AlignVCenter
CENTRE = Qt.AlignCenter


def plain_tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML, so say that it is, and escape it."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def styled(font: QFont, scale: float = 1.0, bold: bool = False) -> QFont:
    font = QFont(font)
    if font.pointSizeF() > 0:
        font.setPointSizeF(font.pointSizeF() * scale)
    font.setBold(bold)
    return font


def write(
    painter: QPainter, rect: QRect | QRectF, text: str, ink: Rgb, align: Qt.Alignment = LEFT
) -> None:
    """One line of plain text, elided to fit."""
    painter.setPen(colour(ink))
    fitting = painter.fontMetrics().elidedText(one_line(text), Qt.ElideRight, int(rect.width()))
    painter.drawText(QRectF(rect), int(align), fitting)


def one_line(text: str) -> str:
    return " ".join(text[:500].splitlines())


def wrap(text: str, metrics: QFontMetrics, width: int, most: int) -> list[str]:
    """Up to `most` lines. The last keeps what is left, for `write` to elide."""
    if metrics.horizontalAdvance(text) <= width:
        return [text] if text else []
    lines = [""]
    for word in text.split():
        longer = f"{lines[-1]} {word}".lstrip()
        if lines[-1] and len(lines) < most and metrics.horizontalAdvance(longer) > width:
            lines.append(word)
        else:
            lines[-1] = longer
    return lines


def event_position(event: QEvent) -> QPointF:
    """The place of a mouse or wheel event, in Qt 5 and 6."""
    return event.position() if hasattr(event, "position") else event.localPos()


class Painted(QWidget):
    """Subclasses implement `draw`. One with painted children exports them as one figure."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WA_OpaquePaintEvent)

    @property
    def ink(self) -> Ink:
        return Ink.of(self.palette())

    def draw(self, painter: QPainter, exporting: bool) -> None:
        """Paint the whole widget. When `exporting`, use vectors rather than cached images."""
        painter.fillRect(self.rect(), colour(self.ink.base))

    def tooltip_at(self, position: QPointF) -> str:
        """The tooltip, as HTML."""
        return self.toolTip()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.draw(painter, exporting=False)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.ToolTip:
            QToolTip.showText(event.globalPos(), self.tooltip_at(QPointF(event.pos())), self)
            return True
        return super().event(event)

    def render(self, painter: QPainter, offset: QPoint | None = None, *options: object) -> None:
        """Orange's Save Image, Copy and Report call this, with the offset as their margin."""
        offset = offset or QPoint()
        if not isinstance(painter, QPainter) or options:
            super().render(painter, offset, *options)
            return
        self.grab(QRect(0, 0, 1, 1))  # lays out a widget that was never shown
        page = QRect(QPoint(), self.size() + 2 * QSize(offset.x(), offset.y()))
        painter.fillRect(page, colour(self.ink.base))
        for part in [self, *self.findChildren(Painted)]:
            if part is self or part.isVisibleTo(self):
                painter.save()
                painter.translate(offset + part.mapTo(self, QPoint()))
                painter.setFont(part.font())
                part.draw(painter, exporting=True)
                painter.restore()


class Caption(Painted):
    """Plain text at a fixed height, so that new words never move the plots beside it."""

    def __init__(self, lines: int = 1, scale: float = 1.0, muted: bool = False) -> None:
        super().__init__()
        self._text, self._lines, self._scale, self._muted = "", lines, scale, muted
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setAccessibleName(text)
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(100, self._lines * QFontMetrics(styled(self.font(), self._scale)).height() + 8)

    def tooltip_at(self, position: QPointF) -> str:
        return plain_tooltip(self._text)

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        painter.setFont(styled(self.font(), self._scale))
        metrics, width = painter.fontMetrics(), self.width() - 24
        lines = wrap(self._text, metrics, width, self._lines)
        top = (self.height() - len(lines) * metrics.height()) // 2
        for index, line in enumerate(lines):
            rect = QRect(12, top + index * metrics.height(), width, metrics.height())
            write(painter, rect, line, self.ink.muted if self._muted else self.ink.text)
