"""A legend that flows in rows under its plot, where it covers no case."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

from AnyQt.QtCore import QLineF, QPointF, QRectF, Qt
from AnyQt.QtGui import QBrush, QColor, QFont, QFontMetrics, QImage, QPainter, QResizeEvent
from AnyQt.QtWidgets import QSizePolicy

from ..core.dots import Rgb
from .ink import Ink, colour, pen
from .painted import Painted, plain_tooltip
from .text import Writer, one_line, write

_KEY = 20
_GAP = 12
_LONGEST = 230
NAMED_CLASSES = 12


class Key(Protocol):
    """The sample that stands before a legend entry's label."""

    def draw_key(self, painter: QPainter, rect: QRectF) -> None: ...


@dataclass(frozen=True)
class Stroke:
    """A legend key for a line."""

    ink: Rgb
    width: float = 1.0
    style: Qt.PenStyle = Qt.SolidLine

    def draw_key(self, painter: QPainter, rect: QRectF) -> None:
        painter.setPen(pen(self.ink, self.width, self.style))
        middle = rect.center().y()
        painter.drawLine(QLineF(rect.left(), middle, rect.right(), middle))


@dataclass(frozen=True)
class Swatch:
    """A plain or striped fill, which is also its own legend key."""

    fill: Rgb
    stripes: Rgb | None = None

    def draw_key(self, painter: QPainter, rect: QRectF) -> None:
        for brush in self.brushes(exporting=True):
            painter.fillRect(rect.adjusted(0, 2, 0, -2), brush)

    def brushes(self, exporting: bool) -> list[QBrush | QColor]:
        """The brushes of the fill, to be painted one over the other."""
        if self.stripes is None:
            return [colour(self.fill)]
        if exporting:
            return [colour(self.fill), QBrush(colour(self.stripes), Qt.BDiagPattern)]
        return [_texture(self)]


@lru_cache(maxsize=32)
def _texture(swatch: Swatch) -> QBrush:
    """A striped swatch as one brush.

    Qt copies an opaque texture much faster than it blends a pattern.
    """
    image = QImage(128, 8, QImage.Format_RGB32)
    with QPainter(image) as painter:
        for brush in swatch.brushes(exporting=True):
            painter.fillRect(image.rect(), brush)
    return QBrush(image)


@dataclass(frozen=True)
class Entry:
    """A key with its label; without a key, the heading of the entries that follow."""

    label: str
    key: Key | None = None
    meaning: str = ""
    #: A longer label that this one may turn into, without moving the others.
    room_for: str = ""
    #: An entry for something that comes and goes keeps its room, so that the plot stays still.
    shown: bool = True
    #: Whether it explains a handle or a gesture, so that figures leave it out.
    on_screen: bool = False


def shortened(entries: list[Entry]) -> list[Entry]:
    """The first few entries, and one that counts the rest."""
    if len(entries) <= NAMED_CLASSES:
        return entries
    rest = ", ".join(entry.label for entry in entries[NAMED_CLASSES:][:100])
    return [*entries[:NAMED_CLASSES], Entry(f"and {len(entries) - NAMED_CLASSES} more", None, rest)]


def in_figures(groups: Sequence[Sequence[Entry]]) -> list[list[Entry]]:
    """The entries that a figure has, which keeps no room for others."""
    kept = ([each for each in group if each.shown and not each.on_screen] for group in groups)
    return list(filter(None, kept))


class Legend:
    """Groups of entries, laid out for a width. A group starts a new row rather than break."""

    def __init__(self, groups: Sequence[Sequence[Entry]], metrics: QFontMetrics, width: int):
        self._placed: list[tuple[Entry, QRectF]] = []
        row, x, y = metrics.height() + 3, 0, 0
        for group in groups:
            widths = [min(width, self._width(entry, metrics)) for entry in group]
            if x and x + sum(widths) + _GAP * (len(group) - 1) > width:
                x, y = 0, y + row
            for entry, needed in zip(group, widths, strict=True):
                if x and x + needed > width:
                    x, y = 0, y + row
                if entry.shown:
                    self._placed.append((entry, QRectF(x, y, needed, row)))
                x += needed + (_GAP if entry.key else _GAP // 2)
            x += _GAP if len(group) > 1 else 0
        self.height = y + row if any(groups) else 0

    @staticmethod
    def _width(entry: Entry, metrics: QFontMetrics) -> int:
        text = min(_LONGEST, metrics.horizontalAdvance(one_line(entry.room_for or entry.label)) + 2)
        return text + (_KEY if entry.key else 0)

    def draw(self, painter: QPainter, ink: Ink) -> None:
        painter.setRenderHint(QPainter.Antialiasing)
        labels = tuple(entry.label for entry, _ in self._placed)
        for entry, rect in self._placed:
            if entry.key is None:
                write(painter, rect, entry.label, ink.muted)
            else:
                entry.key.draw_key(painter, QRectF(rect.x(), rect.y(), _KEY - 4, rect.height()))
                writer = Writer(painter, QFont(painter.font()), ink.text)
                place = rect.x() + _KEY, rect.center().y(), rect.width() - _KEY
                writer.name_at(*place, entry.label, among=labels)

    def text_at(self, position: QPointF) -> str:
        for entry, rect in self._placed:
            if rect.contains(position):
                return f"{entry.label}\n{entry.meaning}".strip()
        return ""


class LegendStrip(Painted):
    """A widget with one legend for several plots."""

    def __init__(self) -> None:
        super().__init__()
        self.groups: Sequence[Sequence[Entry]] = []
        self._spare: Sequence[Entry] = ()
        self._omitted: Sequence[Entry] = ()
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)

    def show_entries(self, groups: Sequence[Sequence[Entry]], spare: Sequence[Entry] = ()) -> None:
        """Show groups of entries.

        Room is kept for the `spare` entries, so that the plots stay still when they appear.
        """
        self.groups, self._spare = groups, spare
        self.setFixedHeight(self._legend([*groups, *([entry] for entry in spare)]).height + 4)
        self.update()

    def omit(self, entries: Sequence[Entry]) -> None:
        """Leave out the entries of marks that are not drawn just now, but keep their room."""
        if entries != self._omitted:
            self._omitted = entries
            self.update()

    def listed(self) -> list[list[Entry]]:
        return [[each for each in group if each not in self._omitted] for group in self.groups]

    def _legend(self, groups: Sequence[Sequence[Entry]]) -> Legend:
        return Legend(groups, self.fontMetrics(), max(300, self.width() - 2 * _GAP))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_entries(self.groups, self._spare)

    def tooltip_at(self, position: QPointF) -> str:
        return plain_tooltip(self._legend(self.listed()).text_at(position - QPointF(_GAP, 0)))

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        painter.translate(_GAP, 0)
        self._legend(self.listed()).draw(painter, self.ink)
