"""Widgets that paint themselves the same way on screen and into a file."""

import html

from AnyQt.QtCore import QEvent, QPoint, QPointF, QRect, QSize, Qt
from AnyQt.QtGui import QFontMetrics, QImage, QPainter, QPaintEvent
from AnyQt.QtWidgets import QSizePolicy, QToolTip, QWidget

from .ink import Ink, colour
from .text import Writer, metrics_of, styled, wrap


def plain_tooltip(text: str) -> str:
    """Plain text as a tooltip.

    Qt guesses whether a tooltip is HTML, so say that it is, and escape it.
    """
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def event_position(event: QEvent) -> QPointF:
    """The place of a mouse or wheel event, in Qt 5 and 6."""
    return event.position() if hasattr(event, "position") else event.localPos()


class Painted(QWidget):
    """A widget that paints with one `draw` method, on screen and into image files.

    Subclasses extend `draw`. One with painted children exports them as one figure.
    """

    _ink: Ink | None = None
    _metrics: QFontMetrics | None = None
    _backdrop: tuple[tuple, QImage] | None = None
    _stale = True

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WA_OpaquePaintEvent)
        #: The part that is being repainted on screen.
        self.exposed = QRect()

    def fontMetrics(self) -> QFontMetrics:
        if self._metrics is None:
            self._metrics = metrics_of(self.font())
        return self._metrics

    @property
    def ink(self) -> Ink:
        if self._ink is None:
            self._ink = Ink.of(self.palette())
        return self._ink

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.PaletteChange, QEvent.FontChange):
            self._ink = self._metrics = None
            self.refresh()
        super().changeEvent(event)

    def refresh(self) -> None:
        """Drop whatever is cached of the picture, and repaint."""
        self._stale = True
        self.update()

    def draw_backdrop(self, painter: QPainter, exporting: bool) -> None:
        """Paint what a drag does not change. On screen it is kept until `refresh` is called."""

    def draw(self, painter: QPainter, exporting: bool) -> None:
        """Paint the whole widget. When `exporting`, use vectors rather than cached images."""
        if exporting or type(self).draw_backdrop is Painted.draw_backdrop:
            painter.fillRect(self.rect(), colour(self.ink.base))
            painter.save()
            self.draw_backdrop(painter, exporting)
            painter.restore()
        else:
            painter.drawImage(0, 0, self._backdrop_image())

    def _backdrop_image(self) -> QImage:
        key = self.size(), self.devicePixelRatioF()
        if self._backdrop is None or self._backdrop[0] != key:
            image = QImage(self.size() * key[1] + QSize(1, 1), QImage.Format_RGB32)
            image.setDevicePixelRatio(key[1])
            image.setDotsPerMeterX(round(self.logicalDpiX() / 0.0254))
            image.setDotsPerMeterY(round(self.logicalDpiY() / 0.0254))
            self._backdrop, self._stale = (key, image), True
        image = self._backdrop[1]
        if self._stale:
            image.fill(colour(self.ink.base))
            with QPainter(image) as painter:
                painter.setFont(styled(self.font()))
                self.draw_backdrop(painter, exporting=False)
            self._stale = False
        return image

    def tooltip_at(self, position: QPointF) -> str:
        """The tooltip, as HTML."""
        return self.toolTip()

    def paintEvent(self, event: QPaintEvent) -> None:
        self.exposed = event.rect()
        with QPainter(self) as painter:
            self.draw(painter, exporting=False)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.ToolTip:
            QToolTip.showText(event.globalPos(), self.tooltip_at(QPointF(event.pos())), self)
            return True
        return super().event(event)

    def render(self, painter: QPainter, offset: QPoint | None = None, *options: object) -> None:
        """Paint this widget and its painted children as vectors.

        Orange's Save Image, Copy and Report call this, with the offset as their margin.
        """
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
                painter.setFont(styled(part.font()))
                part.draw(painter, exporting=True)
                painter.restore()


class Caption(Painted):
    """A label of plain text with a fixed height, so that new words never move the plots."""

    def __init__(
        self, lines: int = 1, scale: float = 1.0, muted: bool = False, lit: bool = False
    ) -> None:
        super().__init__()
        self._lit = lit
        self._text, self._lines, self._scale, self._muted = "", lines, scale, muted
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setAccessibleName(text)
            self.update()

    def set_lines(self, lines: int, scale: float | None = None) -> None:
        """Change the height, as suits another width."""
        if (lines, scale or self._scale) != (self._lines, self._scale):
            self._lines, self._scale = lines, scale or self._scale
            self.updateGeometry()
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(100, self._lines * metrics_of(self.font(), self._scale).height() + 8)

    def tooltip_at(self, position: QPointF) -> str:
        return plain_tooltip(self._text)

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if self._lit:
            painter.fillRect(self.rect().adjusted(8, 1, -8, -1), colour(self.ink.critical, 0.2))
        ink = self.ink.muted if self._muted else self.ink.text
        text, width = Writer(painter, self.font(), ink, self._scale), self.width() - 24
        lines = wrap(self._text, text.metrics, width, self._lines)
        for index, line in enumerate(lines):
            middle = (self.height() + (2 * index + 1 - len(lines)) * text.height) / 2
            text.at(12, middle, width, line)
