"""A figure for a slide or a report: views under a title, with their legend and source."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from AnyQt.QtCore import QPoint, QRect, QSize
from AnyQt.QtGui import QPainter, QPixmap
from AnyQt.QtWidgets import QWidget

from .ink import Ink, colour
from .legend import Entry, Legend, in_figures
from .painted import FIGURE_RATIO, Painted
from .text import Writer, metrics_of, styled, wrap

#: In lines of text. Text that is a 54th of a slide's width is of about 14 points.
_WIDTH, _PLOT_HEIGHT = 54, 26
_LEAST_PIXELS = 1600
_MARGIN = 12
_MOST_LINES = 12
_TITLE = 1.4
#: How far the words around a figure grow with a wide page.
_MOST_GROWTH = 3


@dataclass(frozen=True)
class SlideText:
    """The words around a figure. The title must make sense to someone who sees nothing else."""

    title: str
    summary: str = ""
    source: str = ""


class Slide(QWidget):
    """Rows of a window's views, laid out anew as one figure. It is saved, and never shown.

    The type keeps its size against a narrow page, which is then enlarged. The page grows only if
    a view needs more room to show everything. `legend` is read while the views are `posed`, and
    stands under the row of the index `legend_under`.
    """

    def __init__(
        self,
        text: SlideText,
        rows: Sequence[Sequence[Painted]],
        legend: Callable[[], Sequence[Sequence[Entry]]] = tuple,
        legend_under: int = 0,
    ) -> None:
        super().__init__()
        self.text, first = text, rows[0][0]
        first.window().grab(QRect(0, 0, 1, 1))  # lays out a window that was never shown
        self.setFont(first.font())
        self._ink: Ink = first.ink
        line = metrics_of(self.font()).height()
        self._width = max(_WIDTH * line, _LEAST_PIXELS // FIGURE_RATIO)
        sizes = [self._sizes(row, _PLOT_HEIGHT * line) for row in rows]
        usual = self._width
        self._width = max(usual, *(sum(size.width() for size in row) for row in sizes))
        self._growth = min(self._width / usual, _MOST_GROWTH)
        self._room = int((self._width - 2 * _MARGIN) / self._growth)

        self._lines: list[tuple[str, float, float, bool]] = []
        top = self._add_lines(text.title, 6, _TITLE)
        top = self._add_lines(text.summary, top + 2) + 2
        self.places: dict[Painted, QRect] = {}
        for row, own in zip(rows, sizes, strict=True):
            top = self._add_row(row, own, top)
            if row is rows[legend_under]:
                self._legend, self._legend_top = self._legend_of(legend), top
                top += int(self._legend.height * self._growth)
        source = " ".join(filter(None, [*(view.left_out() for view in self.places), text.source]))
        top = self._add_lines(source, top + 4, muted=True)
        self.resize(QSize(self._width, top + 6) * FIGURE_RATIO)

    def _sizes(self, row: Sequence[Painted], height: int) -> list[QSize]:
        return [view.figure_size(QSize(self._width // len(row), height)) for view in row]

    def _add_lines(self, text: str, top: int, scale: float = 1.0, muted: bool = False) -> int:
        metrics = metrics_of(self.font(), scale, scale > 1)
        lines, height = wrap(text, metrics, self._room, _MOST_LINES), metrics.height()
        if scale > 1 and len(lines) == 2:
            # Even lines, or a title's threshold would often stand alone on the second.
            even = wrap(text, metrics, min(self._room, metrics.horizontalAdvance(text) * 2 // 3), 3)
            lines = even if len(even) == 2 else lines
        for line in lines:
            self._lines.append((line, top / self._growth + height / 2, scale, muted))
            top += round(height * self._growth)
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
            return Legend(in_figures(entries()), metrics_of(self.font()), self._room)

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
        painter.translate(_MARGIN, 0)
        painter.scale(self._growth, self._growth)
        for line, middle, scale, muted in self._lines:
            writer = Writer(
                painter, self.font(), ink.muted if muted else ink.text, scale, scale > 1
            )
            writer.at(0, middle, self._room, line)
        painter.translate(0, self._legend_top / self._growth)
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
