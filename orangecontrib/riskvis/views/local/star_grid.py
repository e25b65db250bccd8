"""The overview of all cases."""

import numpy as np
from AnyQt.QtCore import QEvent, QPointF, QRectF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter, QResizeEvent

from ...controllers.local.view_state import HIGHER, LOWER, ORDINARY, LocalViewState
from ...core.local.columns import Column, short_number
from ...core.local.filtering import sort_column, sort_keys
from ...core.selection import NOTHING, includes
from ...core.wording import amount, counted
from ..ink import colour, pen
from ..navigation import selection_mode
from ..painted import event_position
from ..text import RIGHT, Writer
from .badges import draw_badges, draw_tiles
from .glyphs import draw_arrow, draw_stars, star_tips, verdict_colours
from .list_pane import ListPane
from .tooltips import local_tooltip


class StarGrid(ListPane):
    """Every listed case as a star, in a grid that scrolls. Hover previews, and a click pins."""

    #: A row, or None.
    previewed = Signal(object)
    pinned = Signal(int)
    #: The rows and a selection mode.
    picked = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self._hovered: int | None = None
        self._band: tuple[QPointF, QPointF] | None = None
        self._headings = "", ""
        self._key_column: Column | None = None
        #: Whether a new size brings the focus into view. After a new order, the top stays.
        self._follows_focus = True

    def show_state(self, state: LocalViewState | None) -> None:
        before = self.state
        if state is None or before is None or before.listed is not state.listed:
            self._hovered = self._band = None
            if state is not None:
                self._key_column = sort_column(state.analysis, state.order[0])
                self._headings = self._summary(state)
        super().show_state(state)

    @staticmethod
    def _summary(state: LocalViewState) -> tuple[str, str]:
        total, shown, keys = len(state.space.data), len(state.listed), sort_keys(state.analysis)
        part = f"{shown:,} of {total:,} cases" if shown < total else f"All {counted(total, 'case')}"
        if not state.analysis.is_judged:
            return part, "Not judged yet"
        (key, descending), listing = state.order, state.listing
        order = f"by {(key and keys.get(key)) or state.space.target.short_name}"
        if key == "rank":
            order = f"the {'least' if descending else 'most'} surprising first"
        flags = f"{amount(listing.lower)} lower, {amount(listing.higher)} higher than expected"
        return f"{part}, {order}", flags if shown else "The filters let no case pass."

    def headings(self, state: LocalViewState) -> tuple[str, str]:
        return self._headings

    def row_height(self) -> int:
        return round(2.2 * self.fontMetrics().height())

    @property
    def _left(self) -> int:
        wordy = (column := self._key_column) is not None and (column.is_time or column.categories)
        return 12 + (5 if wordy else 3) * self.fontMetrics().height()

    @property
    def per_row(self) -> int:
        room = self.width() - self.bar.width() - self._left - 2
        return max(1, room // self.row_height())

    def row_count(self) -> int:
        return 0 if self.state is None else -(-len(self.state.listed) // self.per_row)

    def _rows_in_view(self) -> np.ndarray:
        lines, width = self.rows_shown(), self.per_row
        listed = NOTHING if self.state is None else self.state.listed
        return listed[lines.start * width : lines.stop * width]

    def in_view(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows in view, and their centres in pixels, shape (rows, 2)."""
        rows = self._rows_in_view()
        cells = np.transpose(np.divmod(np.arange(len(rows)), self.per_row)[::-1])
        return rows, (cells + 0.5) * self.row_height() + (self._left, self.header_height())

    def centre_on(self, row: int) -> None:
        self.fit_bar()
        self._follows_focus = True
        for place in [] if self.state is None else np.flatnonzero(self.state.listed == row):
            self.bar.setValue(int(place) // self.per_row - self.rows_in_view() // 2)

    def scroll_to_top(self) -> None:
        self._follows_focus = False
        self.bar.setValue(0)

    def reveal(self, row: int) -> None:
        """Scroll to a case, unless it is in view."""
        if row not in self._rows_in_view():
            self.centre_on(row)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.state is not None and self._follows_focus:
            self.centre_on(self.state.pinned)

    def cases_within(self, rect: QRectF) -> np.ndarray:
        rows, centres = self.in_view()
        reach = np.array([rect.width(), rect.height()]) / 2
        return rows[(np.abs(centres - (rect.center().x(), rect.center().y())) <= reach).all(axis=1)]

    def case_at(self, position: QPointF) -> int | None:
        half = QPointF(1, 1) * (self.row_height() / 2)
        return next(map(int, self.cases_within(QRectF(position - half, position + half))), None)

    def describe(self, state: LocalViewState, position: QPointF) -> str:
        return "" if (row := self.case_at(position)) is None else local_tooltip(state, row)

    def _draw_keys(self, painter: QPainter, keys: np.ndarray) -> None:
        """Begin each line with the value by which its first case is sorted."""
        text = short_number if self._key_column is None else self._key_column.text
        writer = Writer(painter, self.font(), self.ink.muted, 0.85)
        for line, key in zip(self.rows_shown(), keys, strict=True):
            writer.at(2, self.middle(line), self._left - 6, text(float(key)), RIGHT)

    def draw_rows(self, painter: QPainter, state: LocalViewState, exporting: bool) -> None:
        (rows, centres), half = self.in_view(), self.row_height() / 2
        self._draw_keys(painter, state.listing.keys[rows[:: self.per_row]])
        tips = star_tips(centres, state.space.normalised(rows), half - 2)
        ratings, filled = state.ratings(rows), includes(state.neighbours, rows)
        boxes = np.c_[centres - half + 1, np.full_like(centres, 2 * half - 2)]
        stand_out = state.stand_out(rows)
        draw_tiles(painter, state, rows, boxes, self.ink)
        for rating, ink in enumerate(verdict_colours(self.ink, state.high_is_good)):
            own, marked = ratings == rating, rating in (LOWER, HIGHER)
            for bold in (False, True):
                some = own & (stand_out == bold)
                draw_stars(painter, centres[some], tips[some], ink, filled[some], exporting, bold)
            for x, y in centres[own & marked].tolist():
                draw_arrow(painter, x + half - 6, y - half + 6, rating - ORDINARY, ink)
        draw_badges(painter, state, rows, boxes, self.ink)
        if self._band is not None and not exporting:
            painter.setPen(pen(self.ink.text, 1, Qt.DashLine))
            painter.setBrush(colour(self.ink.text, 0.08))
            painter.drawRect(QRectF(*self._band).normalized())

    def _hover(self, row: int | None) -> None:
        if row != self._hovered:
            self._hovered = row
            self.previewed.emit(row)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def _scrolled(self) -> None:
        self._hover(None)
        super()._scrolled()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.LeftButton and self.state is not None:
            self._band = (event_position(event),) * 2

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._band is None:
            self._hover(self.case_at(event_position(event)))
        else:
            self._band = self._band[0], event_position(event)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._band is None or event.button() != Qt.LeftButton:
            return
        start, end, self._band = self._band[0], event_position(event), None
        mode = selection_mode(event.modifiers())
        self.update()
        if (end - start).manhattanLength() > 4:
            self._hover(None)
            self.picked.emit(self.cases_within(QRectF(start, end).normalized()), mode)
        elif (row := self.case_at(start)) is None:
            self.picked.emit(NOTHING, mode)
        else:
            if mode == "replace":
                self.pinned.emit(row)
            self.picked.emit(np.array([row]), mode)
