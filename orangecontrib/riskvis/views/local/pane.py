"""A scrolling list that shows a scene under a heading."""

from AnyQt.QtCore import QPointF, QSize
from AnyQt.QtGui import QPainter

from ..painted import plain_tooltip
from ..scrolling import Scrolling
from ..text import Writer
from .scene import Scene


class Pane(Scrolling):
    def __init__(self) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.setMouseTracking(True)
        self.bar.resize(self.bar.sizeHint())

    def headings(self, scene: Scene) -> tuple[str, str]:
        """A line, and a fainter one under it."""
        raise NotImplementedError

    def draw_rows(self, painter: QPainter, scene: Scene, exporting: bool) -> None:
        raise NotImplementedError

    def describe(self, scene: Scene, position: QPointF) -> str:
        raise NotImplementedError

    def show_scene(self, scene: Scene | None) -> None:
        before, self.scene = self.row_count(), scene
        if self.row_count() != before:
            self.fit_bar()
        self.update()

    def header_height(self) -> int:
        return 2 * self.fontMetrics().height() + 13

    def rows_shown(self) -> range:
        first = self.bar.value()
        return range(first, min(first + self.rows_in_view(), self.row_count()))

    def middle(self, row: int) -> float:
        return self.header_height() + (row - self.bar.value() + 0.5) * self.row_height()

    def minimumSizeHint(self) -> QSize:
        return QSize(170, self.header_height() + 2 * self.row_height() + 2)

    def tooltip_at(self, position: QPointF) -> str:
        if self.scene is None:
            return ""
        if position.y() < self.header_height():
            return plain_tooltip("\n".join(self.headings(self.scene)).strip())
        return self.describe(self.scene, position)

    def _lines(self, scene: Scene) -> tuple[str, str]:
        """A saved picture has no scroll bar to tell that there is more."""
        (first, second), shown, count = (
            self.headings(scene),
            len(self.rows_shown()),
            self.row_count(),
        )
        return first, second or (f"{shown} of {count:,} lines" if shown < count else "")

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if self.scene is not None:
            inks = self.ink.text, self.ink.muted
            for line, (text, ink) in enumerate(zip(self._lines(self.scene), inks, strict=True)):
                writer = Writer(painter, self.font(), ink)
                writer.at(12, 6 + (line + 0.5) * (writer.height + 2), self.width() - 16, text)
            self.draw_rows(painter, self.scene, exporting)
