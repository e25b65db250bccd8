"""A small painted table of text."""

from collections.abc import Sequence
from dataclasses import dataclass

from AnyQt.QtCore import QPointF, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter

from .ink import colour
from .legend import Key
from .painted import event_position, plain_tooltip
from .scrolling import Scrolling
from .text import LEFT, RIGHT, Writer

_KEY, _GAP = 22, 12
_WIDEST_CELL = 190
_ROWS_ASKED_FOR = 6


@dataclass(frozen=True)
class TextRow:
    """A name and its cells. The name may have a `key` before it, and a quieter `aside` after it."""

    name: str
    cells: Sequence[str]
    aside: str = ""
    meaning: str = ""
    key: Key | None = None
    chosen: bool = False


class TextTable(Scrolling):
    """Named rows under a header. Where room is short, cells lose their brackets, and then go."""

    row_picked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.header: Sequence[str] = ()
        self.rows: Sequence[TextRow] = ()

    def show_rows(self, header: Sequence[str], rows: Sequence[TextRow]) -> None:
        resized = len(rows) != len(self.rows)
        self.header, self.rows = header, rows
        if resized:
            self.updateGeometry()
            self.fit_bar()
        self.update()

    def header_height(self) -> int:
        return self.fontMetrics().height() + 4

    def row_height(self) -> int:
        return self.fontMetrics().height() + 7

    def row_count(self) -> int:
        return len(self.rows)

    def sizeHint(self) -> QSize:
        rows = min(len(self.rows), _ROWS_ASKED_FOR)
        return QSize(300, self.header_height() + rows * self.row_height() + 2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        row = self.row_at(event_position(event).y())
        if row is not None and event.button() == Qt.LeftButton:
            self.row_picked.emit(row)

    def tooltip_at(self, position: QPointF) -> str:
        if (index := self.row_at(position.y())) is None:
            return ""
        row = self.rows[index]
        cells = (
            f"{name}: {cell}" for name, cell in zip(self.header[1:], row.cells, strict=True) if cell
        )
        return plain_tooltip("\n".join([f"{row.name} {row.aside}", *cells, row.meaning]).strip())

    def _columns(self, text: Writer, room: int) -> list[tuple[list[str], int]]:
        """The texts and the width of each column that fits, the header's text first."""
        columns = [
            list(each) for each in zip(self.header[1:], *(r.cells for r in self.rows), strict=True)
        ]

        def widths() -> list[int]:
            # In steps, so that a drag seldom moves a column.
            return [_GAP + -(-max(map(text.width, each)) // 8) * 8 for each in columns]

        for column in reversed(columns):
            if sum(widths()) > room:
                column[1:] = [cell.partition(" (")[0] for cell in column[1:]]
        while len(columns) > 1 and sum(widths()) > room:
            columns.pop()
        spare = max(0, room - sum(widths())) // (len(columns) + 1)
        return [
            (c, max(w, min(w + spare, _WIDEST_CELL)))
            for c, w in zip(columns, widths(), strict=True)
        ]

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if not self.rows:
            return
        ink, font, height = self.ink, self.font(), self.row_height()
        left, whole = self.body().left() + 4, self.body().width() - 4
        text, indent = Writer(painter, font, ink.text), _KEY * (self.rows[0].key is not None)
        whole_names = indent + max(text.width(f"{row.name}  {row.aside}") for row in self.rows)
        bare = indent + max(text.width(row.name) for row in self.rows)
        columns = self._columns(text, whole - min(bare + _GAP, whole // 3))
        whole_names = max(whole_names, text.width(self.header[0]) - 3 * _GAP)
        taken = sum(width for _, width in columns)
        names = min(whole_names + 3 * _GAP, whole - taken)
        first = self.bar.value()
        shown = range(first, min(first + self.rows_in_view(), len(self.rows)))
        middles = {index: self.header_height() + (index - first + 0.5) * height for index in shown}
        for index, middle in middles.items():
            row, top = self.rows[index], int(middle - height / 2)
            fill = colour(ink.grid)
            painter.fillRect(left, top, names + taken + 4, height if row.chosen else 1, fill)
            if row.key is not None:
                row.key.draw_key(painter, QRectF(left + 2, top, _KEY - 6, height))

        text, ends = Writer(painter, font, ink.text), {}
        among = [self.rows[index].name for index in middles]
        for index, middle in middles.items():
            ends[index] = indent + text.name_at(
                left + indent, middle, names - indent, self.rows[index].name, among=among
            )
            self._write_cells(text, left + names, middle, columns, index + 1)
        text = Writer(painter, font, ink.muted)
        text.at(left, self.header_height() / 2, names, self.header[0], LEFT)
        self._write_cells(text, left + names, self.header_height() / 2, columns, 0)
        for index, middle in middles.items():
            if whole_names <= names:
                text.at(left + ends[index] + 6, middle, names - ends[index], self.rows[index].aside)

    @staticmethod
    def _write_cells(
        text: Writer, left: float, middle: float, columns: list[tuple[list[str], int]], line: int
    ) -> None:
        for cells, width in columns:
            text.at(left, middle, width, cells[line], RIGHT)
            left += width
