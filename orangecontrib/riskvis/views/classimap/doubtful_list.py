"""The list of doubtful cases, with their photos where there are any."""

import numpy as np
from AnyQt.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QKeyEvent, QMouseEvent, QPainter

from ...core.classimap.doubtful_cases import KINDS
from ...core.classimap.inputs import MapInputs
from ...core.selection import NOTHING, includes
from ...core.tables import case_name
from ...core.wording import amount, counted
from ..ink import colour, mix
from ..marks import Mark
from ..navigation import selection_mode
from ..painted import event_position, plain_tooltip
from ..photos import draw_photo
from ..scrolling import Scrolling
from ..text import RIGHT, Writer, wrap
from .layers import doubt_mark
from .map_plot import NO_CASE
from .tooltips import map_tooltip
from .view_state import MapViewState

TITLES = dict(zip(KINDS, ("Doubtful", "Boundary", "Pairs"), strict=True))
_HEADINGS = {
    "wrong": "{} whose neighbours in the data mostly have another label. "
    "Their own may yet be right.",
    "boundary": "{} whose neighbours in the data are divided",
    "pairs": "{} of neighbours in the data with different labels",
}


def heading(inputs: MapInputs, kind: str) -> str:
    count = len(getattr(inputs.doubtful, kind))
    return _HEADINGS[kind].format(counted(count, "pair" if kind == "pairs" else "case"))


def line_texts(inputs: MapInputs, kind: str, line: int) -> tuple[str, str, str]:
    """A line's three texts: a case with its label, what lies near it, and the sorting measure."""
    knn, rows = inputs.knn, getattr(inputs.doubtful, kind)[line].tolist()
    first, *second = (
        f"{case_name(inputs.data, row)}: “{inputs.class_name(knn.labels[row])}”" for row in rows
    )
    if second:
        return first, second[0], f"{amount(inputs.doubtful.pair_distances[line])} apart"
    other = inputs.class_name(knn.other_class[rows[0]])
    context = f"{'among' if kind == 'wrong' else 'near'} “{other}”"
    return first, context, f"doubt {knn.doubt[rows[0]]:.2f}"


class DoubtfulList(Scrolling):
    """A scrolling list of one of the `KINDS` of doubtful cases.

    `picked` gives rows and a selection mode, and `pointed` the row under the mouse, or `NO_CASE`.
    """

    picked = Signal(object, str)
    pointed = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.state: MapViewState | None = None
        self.kind, self._current = KINDS[0], -1
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.StrongFocus)
        self.bar.resize(self.bar.sizeHint())

    def show_state(self, state: MapViewState | None, kind: str) -> None:
        before = self.listed
        self.state, self.kind = state, kind
        if self.listed is not before:
            self.bar.setValue(0)
            self._current = -1
        self.fit_bar()
        self.update()

    @property
    def listed(self) -> np.ndarray:
        """The rows of each line, shape (lines, 1), or for pairs (lines, 2)."""
        return NOTHING if self.state is None else getattr(self.state.inputs.doubtful, self.kind)

    def row_count(self) -> int:
        return len(self.listed)

    def header_height(self) -> int:
        return 3 * self.fontMetrics().height() + 8

    def row_height(self) -> int:
        has_photos = self.state is not None and self.state.photos is not None
        return 2 * self.fontMetrics().height() + (18 if has_photos else 9)

    def minimumSizeHint(self) -> QSize:
        return QSize(150, self.header_height() + self.row_height())

    def _case_at(self, position: QPointF) -> int:
        """The row at a position, or `NO_CASE`.

        Of a pair, the second is meant on its own picture or in the right half.
        """
        if (line := self.row_at(position.y())) is None:
            return NO_CASE
        x, side = position.x() - self.body().left(), self._side()
        return int(self.listed[line][-1 if side <= x < 2 * side or x > self.width() / 2 else 0])

    def _side(self) -> int:
        """The width of a case's image, or else of its dot."""
        return 14 if self.state is None or self.state.photos is None else self.row_height() - 2

    def tooltip_at(self, position: QPointF) -> str:
        if self.state is None:
            return ""
        if (row := self._case_at(position)) == NO_CASE:
            return plain_tooltip(heading(self.state.inputs, self.kind))
        return map_tooltip(self.state, row)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        line = self.row_at(event_position(event).y())
        if line is not None and event.button() == Qt.LeftButton:
            self._current = line
            self.picked.emit(self.listed[line], selection_mode(event.modifiers()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.row_count() and event.key() in (Qt.Key_Up, Qt.Key_Down):
            line = self._current + (1 if event.key() == Qt.Key_Down else -1)
            self._current = min(max(line, 0), self.row_count() - 1)
            self.scroll_to(self._current)
            self.picked.emit(self.listed[self._current], selection_mode(event.modifiers()))
        else:
            super().keyPressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointed.emit(self._case_at(event_position(event)))

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit(NO_CASE)

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if (state := self.state) is None:
            return
        writer, width = Writer(painter, self.font(), self.ink.muted), self.width() - 14
        title = heading(state.inputs, self.kind)
        for index, text in enumerate(wrap(title, writer.metrics, width, 3)):
            writer.at(8, 6 + (index + 0.5) * writer.height, width, text)
        first = self.bar.value()
        shown = self.listed[first : first + self.rows_in_view()]
        photos = iter(state.photos.of("list", shown.ravel()) if state.photos is not None else ())
        body, height, side, ink = self.body(), self.row_height(), self._side(), self.ink
        for index, rows in enumerate(shown):
            band = QRectF(body.left() - 3, body.top() + index * height, body.width() + 3, height)
            if includes(state.selection, rows).all():
                painter.fillRect(band, colour(ink.highlight))
            for place, row in enumerate(rows.tolist()):
                cell = QRectF(body.left() + place * side, band.top() + 3, side - 4, height - 6)
                own = state.class_colour(state.inputs.knn.labels[row])
                if (photo := next(photos, None)) is None:
                    mark = Mark("circle", 8, own, mix(own, ink.text, 0.4), 0.8)
                    (doubt_mark(ink, own) if row in state.doubtful else mark).draw_key(
                        painter, cell
                    )
                else:
                    painter.fillRect(cell, colour(own))
                    draw_photo(painter, photo, cell.adjusted(2, 2, -2, -2), self.font(), ink)
            texts = band.adjusted(len(rows) * side + 5, 0, -2, 0)
            self._draw_texts(painter, texts, *line_texts(state.inputs, self.kind, first + index))

    def _draw_texts(
        self, painter: QPainter, rect: QRectF, case: str, context: str, measure: str
    ) -> None:
        writer, middle = Writer(painter, self.font(), self.ink.text), rect.center().y()
        upper, lower = middle - writer.height / 2, middle + writer.height / 2
        # The measure is never left out: it moves down, or shortens a name.
        taken = writer.width(measure) + 8
        spare = rect.width() - taken
        level = upper if writer.width(case) <= max(spare, writer.width(context)) else lower
        for y, text in ((upper, case), (lower, context)):
            writer.name_at(rect.left(), y, rect.width() - taken * (y == level), text)
        muted = Writer(painter, self.font(), self.ink.muted)
        muted.at(rect.left(), level, rect.width(), measure, RIGHT)
