"""Widgets that paint themselves the same way on screen and into a file."""

import html
from collections.abc import Iterator
from contextlib import contextmanager

from AnyQt.QtCore import QEvent, QPoint, QPointF, QRect, QSize, Qt
from AnyQt.QtGui import QFontMetrics, QImage, QPainter, QPaintEvent
from AnyQt.QtWidgets import QSizePolicy, QToolTip, QWidget

from .ink import Ink, colour
from .text import Writer, metrics_of, styled, wrap

#: The pixels of a figure for each of the screen's.
FIGURE_RATIO = 2
_MOST_LINES = 6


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

    Subclasses extend `draw`.
    """

    _ink: Ink | None = None
    _metrics: QFontMetrics | None = None
    _backdrop: tuple[tuple, QImage] | None = None
    _stale = True
    _posed: QSize | None = None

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

    def awaits_backdrop(self) -> bool:
        """Whether the backdrop on screen stays for now, since a job is preparing the next."""
        return False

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
        elif self.awaits_backdrop():
            return self._backdrop[1]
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

    # In a figure. See `Slide`.

    @property
    def in_figure(self) -> bool:
        """Whether it is being drawn for a figure, which has no handles, hints or hover marks."""
        return self._posed is not None

    def figure_size(self, room: QSize) -> QSize:
        """The size at which a figure shows all of it, where a plot would get `room`."""
        return QSize(room.width(), self.height())

    def figure_state(self) -> dict[str, object]:
        """The attributes that have other values in a figure, such as the hovered case."""
        return {}

    def look_like(self, other: "Painted") -> None:
        """Take the font and colours of a window's view, for one that is made only for a figure."""
        self.setFont(other.font())
        # Qt would not pass on a palette that the other has only inherited.
        self._ink = other.ink

    def left_out(self) -> str:
        """A sentence on what even a figure has no room for."""
        return ""

    @contextmanager
    def posed(self, size: QSize) -> Iterator[None]:
        """Lay out and draw as if it had another size. Qt's own geometry stays as it is."""
        state = {**self.figure_state(), "_posed": size}
        usual = {name: getattr(self, name) for name in state}
        self.__dict__.update(state)
        self.refresh()
        try:
            yield
        finally:
            self.__dict__.update(usual)
            self.refresh()

    def size(self) -> QSize:
        return super().size() if self._posed is None else QSize(self._posed)

    def width(self) -> int:
        return super().width() if self._posed is None else self._posed.width()

    def height(self) -> int:
        return super().height() if self._posed is None else self._posed.height()

    def rect(self) -> QRect:
        return QRect(QPoint(), self.size())

    def devicePixelRatioF(self) -> float:
        return super().devicePixelRatioF() if self._posed is None else FIGURE_RATIO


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

    def figure_size(self, room: QSize) -> QSize:
        metrics = metrics_of(self.font(), self._scale)
        lines = wrap(self._text, metrics, room.width() - 24, _MOST_LINES)
        return QSize(room.width(), len(lines) * metrics.height() + 8)

    def figure_state(self) -> dict[str, object]:
        return {"_lines": _MOST_LINES}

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
