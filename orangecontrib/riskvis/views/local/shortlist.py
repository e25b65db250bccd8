"""The candidates side by side, each against the focal case."""

from dataclasses import dataclass

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter, QResizeEvent
from AnyQt.QtWidgets import QScrollBar

from ...controllers.local.view_state import HIGHER, LOWER, LocalViewState
from ...core.local.columns import Column, shortened
from ...core.tables import case_name
from ...core.wording import counted
from ..ink import colour
from ..painted import event_position, plain_tooltip
from ..text import CENTRE, SMALL, Writer, metrics_of
from .glyphs import draw_stars, star_tips, verdict_colours
from .list_pane import ListPane
from .tooltips import local_tooltip

_GAP = 12
_REMOVE = 22
_VERDICTS = "lower", "as expected", "higher", "no verdict"


@dataclass(frozen=True)
class _Cell:
    """A text, and for a column of the data its difference from the focal case's value."""

    text: str
    change: str = ""


def _cell(column: Column, row: int, focal: int) -> _Cell:
    difference = column.values[row] - column.values[focal]
    differs = difference and not np.isnan(difference)
    change = column.change_text(difference).partition(" ")[0] if differs else ""
    return _Cell(shortened(column.text(column.values[row])), change)


class ShortlistPane(ListPane):
    """The Shortlist tab: a row for each candidate. Its signals carry a row of the data."""

    pinned = Signal(int)
    removed = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        #: Scrolls by whole columns, if there are too many. The names stay.
        self.across = QScrollBar(Qt.Horizontal, self, visible=False, maximum=0, pageStep=8)
        self.across.setAutoFillBackground(True)
        self.across.valueChanged.connect(lambda: self.update())

    def row_count(self) -> int:
        return 0 if self.state is None else len(self.state.shortlist)

    def row_height(self) -> int:
        return self.fontMetrics().height() + 10

    def rows_in_view(self) -> int:
        bar = self.across.sizeHint().height() * (self.across.maximum() > 0)
        return max(1, (self.height() - self.header_height() - 2 - bar) // self.row_height())

    def show_state(self, state: LocalViewState | None) -> None:
        super().show_state(state)
        self._fit_across()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_across()

    def _scrolled(self) -> None:
        super()._scrolled()
        self._fit_across()

    def table(self, state: LocalViewState) -> list[tuple[str, list[_Cell]]]:
        """Each column's title, and its cells in the rows that are in view."""
        space, focal = state.space, state.focus.row
        rows, expected = state.shortlist[list(self.rows_shown())], state.analysis.patterns.expected
        verdicts = _VERDICTS if state.analysis.is_judged else ("not yet",) * len(_VERDICTS)
        target, *others = (
            (column.short_name, [_cell(column, row, focal) for row in rows])
            for column in (space.target, *space.attributes, *space.matched)
        )
        return [
            target,
            ("Expected", [_Cell(space.target.text(expected[row])) for row in rows]),
            ("Verdict", [_Cell(verdicts[rating]) for rating in state.ratings(rows)]),
            *others,
            # Their categories have no order, so there are no differences to give.
            *((each.short_name, [_cell(each, row, row) for row in rows]) for each in space.ignored),
        ]

    @property
    def _span(self) -> tuple[float, float]:
        """Where the columns begin, and the room for them, in pixels."""
        name = min(9 * self.fontMetrics().height(), self.body().width() / 4)
        return self.body().left() + name, self.body().width() - name - _REMOVE

    def _widths(self, table: list[tuple[str, list[_Cell]]]) -> tuple[np.ndarray, int]:
        """The columns' widths, and how many have room for differences: all, or only the target."""
        plain = self.fontMetrics().horizontalAdvance
        small = metrics_of(self.font(), SMALL).horizontalAdvance

        def width(title: str, cells: list[_Cell], compared: bool) -> int:
            texts = (plain(cell.text) + compared * (small(cell.change) + 5) for cell in cells)
            return max(small(title), *texts)

        for count in (len(table), 1):
            widths = [width(*column, index < count) for index, column in enumerate(table)]
            if (spare := (self._span[1] - sum(widths)) / len(widths)) >= _GAP:
                break
        return np.add(widths, min(max(spare, _GAP), 4 * _GAP)), count

    def _fit_across(self) -> None:
        hidden, (left, room) = 0, self._span
        if self.state is not None and len(self.rows_shown()):
            widths, _ = self._widths(self.table(self.state))
            hidden = int((widths[::-1].cumsum()[1:] > room + 1).sum())
        height = self.across.sizeHint().height()
        self.across.setGeometry(int(left), self.height() - height, int(room), height)
        if hidden != self.across.maximum():
            self.across.setMaximum(hidden)
            self.across.setVisible(hidden > 0)
            self.fit_bar()

    def figure_size(self, room: QSize) -> QSize:
        size = super().figure_size(room)
        if self.state is None or not self.row_count():
            return size
        with self.posed(size):
            lacking = self._widths(self.table(self.state))[0].sum() - self._span[1]
        return size + QSize(max(int(np.ceil(lacking)), 0), 0)

    def figure_state(self) -> dict[str, object]:
        return {**super().figure_state(), "across": QScrollBar(maximum=0)}

    def headings(self, state: LocalViewState) -> tuple[str, str]:
        if not len(state.shortlist):
            return "The shortlist is empty.", "Select cases, and press Add to Shortlist."
        focal = case_name(state.space.data, state.focus.row)
        text = f"{counted(len(state.shortlist), 'candidate')} against {focal}."
        return text if self.in_figure else f"{text} Click one to focus on it.", ""

    def _removes_at(self, position: QPointF) -> bool:
        return position.x() > self.body().right() - _REMOVE

    def describe(self, state: LocalViewState, position: QPointF) -> str:
        if (line := self.row_at(position.y())) is None:
            return ""
        if self._removes_at(position):
            return plain_tooltip("Take it off the shortlist.")
        return local_tooltip(state, int(state.shortlist[line]), compared=True)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        position = event_position(event)
        line = self.row_at(position.y())
        if self.state is not None and line is not None and event.button() == Qt.LeftButton:
            signal = self.removed if self._removes_at(position) else self.pinned
            signal.emit(int(self.state.shortlist[line]))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Ignore the second click, which would remove the next candidate too."""

    def _draw_columns(self, painter: QPainter, state: LocalViewState) -> None:
        table, (x, room) = self.table(state), self._span
        colours = verdict_colours(self.ink, state.high_is_good)
        end, (widths, compared) = x + room + 1, self._widths(table)
        for index in range(self.across.value(), len(table)):
            (title, cells), width = table[index], min(widths[index], room)
            if x + width > end:
                break
            writer = Writer(painter, self.font(), self.ink.muted, SMALL)
            writer.at(x, self.header_height() - writer.height / 2 - 2, width, title)
            for line, cell in zip(self.rows_shown(), cells, strict=True):
                rating = int(state.ratings(state.shortlist[line]))
                ink = colours[rating] if index == 2 and rating in (LOWER, HIGHER) else self.ink.text
                y = self.middle(line)
                taken = Writer(painter, self.font(), ink).at(x, y, width, cell.text) + 5
                if index < compared:
                    writer = Writer(painter, self.font(), self.ink.muted, SMALL)
                    writer.at(x + taken, y, width - taken, cell.change)
            x += width

    def draw_rows(self, painter: QPainter, state: LocalViewState, exporting: bool) -> None:
        if not len(self.rows_shown()):
            return
        ink, body, height = self.ink, self.body(), self.row_height()
        for line in self.rows_shown():
            y, row = self.middle(line), int(state.shortlist[line])
            if row == state.focus.row:
                band = QRectF(body.left(), y - height / 2, body.width(), height)
                painter.fillRect(band, colour(ink.highlight))
            centre = np.array([[body.left() + height / 2 + 2, y]])
            own = verdict_colours(ink, state.high_is_good)[state.ratings(row)]
            tips = star_tips(centre, state.space.normalised(np.array([row])), height / 2 - 1)
            draw_stars(painter, centre, tips, own, np.array([False]), exporting)
            writer = Writer(painter, self.font(), ink.text, bold=row == state.focus.row)
            left = body.left() + height + 8
            writer.at(left, y, self._span[0] - left - 4, case_name(state.space.data, row))
            if not self.in_figure:
                writer = Writer(painter, self.font(), ink.muted)
                writer.at(body.right() - _REMOVE, y, _REMOVE, "×", CENTRE)
        self._draw_columns(painter, state)
