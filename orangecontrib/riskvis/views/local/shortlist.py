"""The candidates side by side, each against the focal case."""

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter

from ...controllers.local.view_state import UNJUDGED, LocalViewState
from ...core.local.columns import Column
from ...core.local.wording import verdict_text
from ...core.tables import case_name
from ...core.wording import counted
from ..ink import colour
from ..painted import event_position, plain_tooltip
from ..text import CENTRE, Writer
from .glyphs import draw_stars, star_tips, verdict_colours
from .list_pane import ListPane
from .tooltips import local_tooltip

_LEAST_CELL = 85
_REMOVE = 22


class ShortlistPane(ListPane):
    """The Shortlist tab: a row for each candidate. Its signals carry a row of the data."""

    pinned = Signal(int)
    removed = Signal(int)

    def row_count(self) -> int:
        return 0 if self.state is None else len(self.state.shortlist)

    def row_height(self) -> int:
        return self.fontMetrics().height() + 10

    def _widths(self) -> tuple[float, float, float]:
        """The widths of the star with the name, of the values together, and of the verdict."""
        width, line = self.body().width() - _REMOVE, self.fontMetrics().height()
        name, verdict = min(8 * line, width / 4), min(10 * line, width / 4)
        return name, width - name - verdict, verdict

    def columns(self, state: LocalViewState) -> list[Column]:
        """The target, and as many attributes as fit: those in which the candidates differ most."""
        attributes, room = state.space.attributes, int(self._widths()[1] // _LEAST_CELL) - 1
        values = state.space.normalised(np.r_[state.shortlist, state.focus.row])
        ranges = np.ptp(np.nan_to_num(values), axis=0)
        kept = np.sort(np.argsort(-ranges[:-1], kind="stable")[: max(room, 0)])
        return [*(attributes[index] for index in kept), state.space.target]

    def headings(self, state: LocalViewState) -> tuple[str, str]:
        if not len(state.shortlist):
            return "The shortlist is empty.", "Select cases, and press Add to Shortlist."
        focal = case_name(state.space.data, state.focus.row)
        text = f"{counted(len(state.shortlist), 'candidate')} against {focal}."
        text += " Click one to focus on it."
        if hidden := len(state.space.shown) - len(self.columns(state)):
            text += f" Point at one for {counted(hidden, 'more attribute')}."
        return text, ""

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

    def _draw_value(
        self, painter: QPainter, column: Column, row: int, focal: int, cell: QRectF
    ) -> None:
        value, y = column.values[row], cell.center().y()
        writer = Writer(painter, self.font(), self.ink.text)
        taken = writer.at(cell.left(), y, cell.width(), column.text(value)) + 5
        if (difference := value - column.values[focal]) and not np.isnan(difference):
            writer = Writer(painter, self.font(), self.ink.series(int(difference < 0)), 0.85)
            change = column.change_text(difference)
            for text in (change, change.partition(" ")[0]):
                if writer.width(text) <= cell.width() - taken:
                    writer.at(cell.left() + taken, y, cell.width() - taken, text)
                    break

    def draw_rows(self, painter: QPainter, state: LocalViewState, exporting: bool) -> None:
        if not len(state.shortlist):
            return
        ink, body, height, columns = self.ink, self.body(), self.row_height(), self.columns(state)
        name, values, verdict = self._widths()
        cell, first = values / len(columns), body.left() + name
        writer = Writer(painter, self.font(), ink.muted)
        for index, title in enumerate([*(column.name for column in columns), "Verdict"]):
            writer.at(first + index * cell, body.top() - writer.height / 2 - 2, cell - 6, title)
        for line in self.rows_shown():
            y, row = self.middle(line), int(state.shortlist[line])
            rating = int(state.ratings(row))
            if row == state.focus.row:
                band = QRectF(body.left(), y - height / 2, body.width(), height)
                painter.fillRect(band, colour(ink.highlight))
            centre = np.array([[body.left() + height / 2 + 2, y]])
            own = verdict_colours(ink)[rating]
            tips = star_tips(centre, state.space.normalised(np.array([row])), height / 2 - 1)
            draw_stars(painter, centre, tips, own, np.array([False]), exporting)
            writer = Writer(painter, self.font(), ink.text, bold=row == state.focus.row)
            title = case_name(state.space.data, row)
            writer.at(body.left() + height + 8, y, name - height - 12, title)
            for index, column in enumerate(columns):
                place = QRectF(first + index * cell, y - height / 2, cell - 6, height)
                self._draw_value(painter, column, row, state.focus.row, place)
            writer = Writer(painter, self.font(), ink.muted if rating == UNJUDGED else own)
            writer.at(first + values, y, verdict, verdict_text(state.verdicts[row]))
            writer = Writer(painter, self.font(), ink.muted)
            writer.at(body.right() - _REMOVE, y, _REMOVE, "×", CENTRE)
