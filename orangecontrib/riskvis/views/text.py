"""Plain text in pictures. It is never read as HTML, and is elided rather than overlap."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from AnyQt.QtCore import QRect, QRectF, Qt
from AnyQt.QtGui import QFont, QFontInfo, QFontMetrics, QPainter

from ..core.dots import Rgb
from ..core.shortening import shorten
from .ink import colour

#: Alignments: the share of the spare room that lies left of the text.
LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
#: The scale of lesser labels.
SMALL = 0.88

_LONGEST = 500


@lru_cache(maxsize=64)
def _face(font: QFont, scale: float, bold: bool) -> tuple[QFont, QFontMetrics]:
    font = QFont(font)
    if font.pointSizeF() > 0:
        font.setPointSizeF(font.pointSizeF() * scale)
    font.setBold(bold)
    if font.family() == "Sans Serif":
        # Only Qt knows this alias, so a browser would set a saved SVG in Times.
        font.setFamily(QFontInfo(font).family())
    # Halves the cost of a line. Scripts that need shaping still get it.
    font.setStyleStrategy(QFont.PreferNoShaping)
    return font, QFontMetrics(font)


def styled(font: QFont, scale: float = 1.0, bold: bool = False) -> QFont:
    """The font in which a `Writer` draws."""
    return _face(font, scale, bold)[0]


def metrics_of(font: QFont, scale: float = 1.0, bold: bool = False) -> QFontMetrics:
    """The metrics of the font in which a `Writer` draws."""
    return _face(font, scale, bold)[1]


def one_line(text: str) -> str:
    """Text without line breaks, cut to a length that is quick to measure."""
    is_plain = len(text) < _LONGEST and text.isprintable()
    return text if is_plain else " ".join(text[:_LONGEST].split())


def menu_text(text: str, most: int = 60) -> str:
    """Text for a menu: shortened, and with & escaped, which would mark a shortcut."""
    return shorten(text[:_LONGEST], most).replace("&", "&&")


def wrap(text: str, metrics: QFontMetrics, width: int, most: int) -> list[str]:
    """Break text into up to `most` lines of `width` pixels.

    The last keeps what is left, for a `Writer` to elide.
    """
    if metrics.horizontalAdvance(text) <= width:
        return [text] if text else []
    lines = [""]
    for word in text.split():
        longer = f"{lines[-1]} {word}".lstrip()
        if lines[-1] and len(lines) < most and metrics.horizontalAdvance(longer) > width:
            lines.append(word)
        else:
            lines[-1] = longer
        while len(lines) < most and metrics.horizontalAdvance(lines[-1][:-2]) > width:
            lines[-1:] = _broken(lines[-1], metrics, width)
    return lines


def _broken(word: str, metrics: QFontMetrics, width: int) -> list[str]:
    """A word that is too long, in two parts: after a hyphen or such if there is one."""
    fitting = range(1, min(len(word), _LONGEST))
    end = max((n for n in fitting if metrics.horizontalAdvance(word[:n]) <= width), default=1)
    end = max((n for n in range(2, end + 1) if word[n - 1] in "-_/."), default=end)
    return [word[:end], word[end:]]


@lru_cache(maxsize=64)
def _ruler(font: QFont, scale: float, bold: bool) -> tuple[QFont, Callable[[str], int], int, float]:
    """A font with its measures. Widths are remembered, since most text recurs during a drag."""
    font, metrics = _face(font, scale, bold)
    width = lru_cache(maxsize=512)(metrics.horizontalAdvance)
    return font, width, metrics.height(), metrics.ascent() - metrics.height() / 2


@lru_cache(maxsize=4096)
def _shortened(name: str, room: int, among: tuple[str, ...], width: Callable[[str], int]) -> str:
    return shorten(one_line(name), room, tuple(map(one_line, among)), width)


class Writer:
    """Writes lines in one font and colour, which it sets on the painter once."""

    def __init__(
        self, painter: QPainter, font: QFont, ink: Rgb, scale: float = 1.0, bold: bool = False
    ) -> None:
        self._font, self.width, self.height, self._baseline = _ruler(font, scale, bold)
        painter.setFont(self._font)
        painter.setPen(colour(ink))
        self._painter, self._draw = painter, painter.drawText

    @property
    def metrics(self) -> QFontMetrics:
        return metrics_of(self._font, bold=self._font.bold())

    def at(self, left: float, middle: float, room: float, text: str, align: float = LEFT) -> int:
        """Write within `room` pixels from `left`, and return the width taken."""
        text = one_line(text)
        width = self.width(text)
        if width > room:
            text = self.metrics.elidedText(text, Qt.ElideRight, int(room))
            width = self.width(text)
        self._draw(int(left + (room - width) * align), int(middle + self._baseline + 0.5), text)
        return width

    def upwards(self, rect: QRectF, text: str) -> None:
        """Write from the bottom to the top, in the middle of a rectangle."""
        self._painter.save()
        self._painter.translate(rect.left(), rect.bottom())
        self._painter.rotate(-90)
        self.at(0, rect.width() / 2, rect.height(), text, CENTRE)
        self._painter.restore()

    def shortened(self, name: str, room: float, among: Sequence[str] = ()) -> str:
        """A name cut to `room` pixels, so that it still differs from those `among` it."""
        if self.width(whole := one_line(name)) <= room:
            return whole
        return _shortened(name, int(room), tuple(among), self.width)

    def name_at(
        self,
        left: float,
        middle: float,
        room: float,
        name: str,
        align: float = LEFT,
        among: Sequence[str] = (),
    ) -> int:
        """Write as `at` does, but keep the name distinct from those `among` it."""
        return self.at(left, middle, room, self.shortened(name, room, among), align)


def write(
    painter: QPainter, rect: QRect | QRectF, text: str, ink: Rgb, align: float = LEFT
) -> None:
    """Write a single line in the painter's font. A `Writer` is quicker for several."""
    middle = rect.y() + rect.height() / 2
    Writer(painter, QFont(painter.font()), ink).at(rect.x(), middle, rect.width(), text, align)


def write_upwards(
    painter: QPainter, rect: QRect | QRectF, text: str, ink: Rgb, align: float
) -> None:
    painter.save()
    painter.translate(rect.x(), rect.y() + rect.height())
    painter.rotate(-90)
    write(painter, QRectF(0, 0, rect.height(), rect.width()), text, ink, align)
    painter.restore()
