"""A figure for a slide or a report: views under a title, with their legend and source."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from AnyQt.QtCore import QPoint, QRect, QSize
from AnyQt.QtGui import QPainter, QPixmap
from AnyQt.QtWidgets import QWidget

from .ink import Ink, colour
from .legend import Entry, Legend
from .painted import FIGURE_RATIO, Painted
from .text import Writer, metrics_of, styled, wrap

#: In lines of text. Text that is a 54th of a slide's width is of about 14 points.
_WIDTH, _PLOT_HEIGHT = 54, 26
_LEAST_PIXELS = 1600
_MARGIN = 12
_MOST_LINES = 6
_TITLE = 1.4


@dataclass(frozen=True)
class SlideText:
    """The words around a figure. The title must make sense to someone who sees nothing else."""

    title: str
    summary: str = ""
    source: str = ""


class Slide(QWidget):
    """Rows of a window's views, laid out anew as one figure. It is saved, and never shown.

    The type keeps its size against a narrow page, which is then enlarged. The page grows only if
    a view needs more room to show everything. `legend` is read while the views are `posed`.
    """

    def __init__(
        self,
        text: SlideText,
        rows: Sequence[Sequence[Painted]],
        legend: Callable[[], Sequence[Sequence[Entry]]] = tuple,
    ) -> None:
        super().__init__()
        self.text, first = text, rows[0][0]
        first.window().grab(QRect(0, 0, 1, 1))  # lays out a window that was never shown
        self.setFont(first.font())
        self._ink: Ink = first.ink
        line = metrics_of(self.font()).height()
        self._width = max(_WIDTH * line, _LEAST_PIXELS // FIGURE_RATIO)
        sizes = [self._sizes(row, _PLOT_HEIGHT * line) for row in rows]
        self._width = max(self._width, *(sum(size.width() for size in row) for row in sizes))

        self._lines: list[tuple[str, int, float, bool]] = []
        top = self._add_lines(text.title, 6, _TITLE)
        top = self._add_lines(text.summary, top + 2) + 2
        self.places: dict[Painted, QRect] = {}
        for row, own in zip(rows, sizes, strict=True):
            top = self._add_row(row, own, top)
            if row is rows[0]:
                self._legend, self._legend_top = self._legend_of(legend), top
                top += self._legend.height
        top = self._add_lines(text.source, top + 4, muted=True)
        self.resize(QSize(self._width, top + 6) * FIGURE_RATIO)

    def _sizes(self, row: Sequence[Painted], height: int) -> list[QSize]:
        return [view.figure_size(QSize(self._width // len(row), height)) for view in row]

    def _add_lines(self, text: str, top: int, scale: float = 1.0, muted: bool = False) -> int:
        metrics = metrics_of(self.font(), scale, scale > 1)
        for line in wrap(text, metrics, self._width - 2 * _MARGIN, _MOST_LINES):
            self._lines.append((line, top + metrics.height() // 2, scale, muted))
            top += metrics.height()
        return top

    def _add_row(self, row: Sequence[Painted], sizes: list[QSize], top: int) -> int:
        left, height = 0, max(size.height() for size in sizes)
        stretch = self._width / sum(size.width() for size in sizes)
        for view, size in zip(row, sizes, strict=True):
            self.places[view] = QRect(left, top, int(size.width() * stretch), height)
            left += self.places[view].width()
        return top + height

    def _legend_of(self, entries: Callable[[], Sequence[Sequence[Entry]]]) -> Legend:
        with self._posed():
            groups = [
                [each for each in group if each.shown and not each.on_screen] for group in entries()
            ]
        return Legend([*filter(None, groups)], metrics_of(self.font()), self._width - 2 * _MARGIN)

    @contextmanager
    def _posed(self) -> Iterator[None]:
        with ExitStack() as stack:
            for view, place in self.places.items():
                stack.enter_context(view.posed(place.size()))
            yield

    def render(self, painter: QPainter, offset: QPoint | None = None, *_options: object) -> None:
        """Paint the figure as vectors. Orange's writers call this, with `offset` as a margin."""
        offset, ink = offset or QPoint(), self._ink
        page = QRect(QPoint(), self.size() + 2 * QSize(offset.x(), offset.y()))
        painter.fillRect(page, colour(ink.base))
        painter.save()
        painter.translate(offset)
        painter.scale(FIGURE_RATIO, FIGURE_RATIO)
        with self._posed():
            for view, place in self.places.items():
                painter.save()
                painter.translate(place.topLeft())
                painter.setFont(styled(view.font()))
                view.draw(painter, exporting=True)
                painter.restore()
        for line, middle, scale, muted in self._lines:
            writer = Writer(
                painter, self.font(), ink.muted if muted else ink.text, scale, scale > 1
            )
            writer.at(_MARGIN, middle, self._width - 2 * _MARGIN, line)
        painter.translate(_MARGIN, self._legend_top)
        painter.setFont(styled(self.font()))
        self._legend.draw(painter, ink)
        painter.restore()

    def grab(self) -> QPixmap:
        """The figure as a picture, without a margin."""
        picture = QPixmap(self.size())
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.Antialiasing)
            self.render(painter)
        return picture
