"""The base of Local Pattern's painted lists."""

from AnyQt.QtCore import QPointF, QSize
from AnyQt.QtGui import QPainter

from ...controllers.local.view_state import LocalViewState
from ..painted import plain_tooltip
from ..scrolling import Scrolling
from ..text import Writer


class ListPane(Scrolling):
    """A scrolling list that shows a `LocalViewState` under a heading."""

    def __init__(self) -> None:
        super().__init__()
        self.state: LocalViewState | None = None
        self.setMouseTracking(True)
        self.bar.resize(self.bar.sizeHint())

    def headings(self, state: LocalViewState) -> tuple[str, str]:
        """The heading's first line, and a fainter one under it."""
        raise NotImplementedError

    def draw_rows(self, painter: QPainter, state: LocalViewState, exporting: bool) -> None:
        raise NotImplementedError

    def describe(self, state: LocalViewState, position: QPointF) -> str:
        """The tooltip at a position among the rows."""
        raise NotImplementedError

    def show_state(self, state: LocalViewState | None) -> None:
        before, self.state = self.row_count(), state
        if self.row_count() != before:
            self.fit_bar()
        self.update()

    def header_height(self) -> int:
        return 2 * self.fontMetrics().height() + 13

    def rows_shown(self) -> range:
        first = self.bar.value()
        return range(first, min(first + self.rows_in_view(), self.row_count()))

    def middle(self, row: int) -> float:
        """The y of a row's middle, in pixels."""
        return self.header_height() + (row - self.bar.value() + 0.5) * self.row_height()

    def minimumSizeHint(self) -> QSize:
        return QSize(170, self.header_height() + 2 * self.row_height() + 2)

    def tooltip_at(self, position: QPointF) -> str:
        if self.state is None:
            return ""
        if position.y() < self.header_height():
            return plain_tooltip("\n".join(self.headings(self.state)).strip())
        return self.describe(self.state, position)

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if self.state is not None:
            first, second = self.headings(self.state)
            # A saved picture has no scroll bar to tell that there is more.
            if not second and (shown := len(self.rows_shown())) < self.row_count():
                second = f"{shown} of {self.row_count():,} lines"
            for line, (text, ink) in enumerate([(first, self.ink.text), (second, self.ink.muted)]):
                writer = Writer(painter, self.font(), ink)
                writer.at(12, 6 + (line + 0.5) * (writer.height + 2), self.width() - 16, text)
            self.draw_rows(painter, self.state, exporting)
