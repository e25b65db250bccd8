"""The cases to check, with their images where there are any."""

import numpy as np
from AnyQt.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QKeyEvent, QMouseEvent, QPainter

from ...core.classimap.suspects import KINDS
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
from .map_plot import NO_CASE
from .scene import Scene
from .tooltips import case_tip

TITLES = dict(zip(KINDS, ("Likely wrong", "Boundary", "Pairs"), strict=True))
_HEADINGS = {
    "wrong": "{} whose neighbours in the data mostly have another label",
    "boundary": "{} whose neighbours in the data are divided",
    "pairs": "{} of neighbours in the data with different labels",
}


def heading(scene: Scene, kind: str) -> str:
    count = len(getattr(scene.study.suspects, kind))
    return _HEADINGS[kind].format(counted(count, "pair" if kind == "pairs" else "case"))


def line_texts(scene: Scene, kind: str, line: int) -> tuple[str, str, str]:
    """A case with its label, the company that it is in, and the figure behind the order."""
    study, rows = scene.study, getattr(scene.study.suspects, kind)[line].tolist()
    first, *second = (
        f"{case_name(study.data, row)}: “{scene.class_name(study.evidence.labels[row])}”"
        for row in rows
    )
    if second:
        return first, second[0], f"{amount(study.suspects.pair_distances[line])} apart"
    rival = scene.class_name(study.evidence.rivals[rows[0]])
    company = f"{'among' if kind == 'wrong' else 'near'} “{rival}”"
    return first, company, f"doubt {study.evidence.doubt[rows[0]]:.2f}"


class SuspectList(Scrolling):
    picked = Signal(object, str)
    pointed = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.kind, self._current = KINDS[0], -1
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.StrongFocus)
        self.bar.resize(self.bar.sizeHint())

    def show_scene(self, scene: Scene | None, kind: str) -> None:
        before = self.listed
        self.scene, self.kind = scene, kind
        if self.listed is not before:
            self.bar.setValue(0)
            self._current = -1
        self.fit_bar()
        self.update()

    @property
    def listed(self) -> np.ndarray:
        return NOTHING if self.scene is None else getattr(self.scene.study.suspects, self.kind)

    def row_count(self) -> int:
        return len(self.listed)

    def header_height(self) -> int:
        return 3 * self.fontMetrics().height() + 8

    def row_height(self) -> int:
        has_photos = self.scene is not None and self.scene.photos is not None
        return 2 * self.fontMetrics().height() + (18 if has_photos else 9)

    def minimumSizeHint(self) -> QSize:
        return QSize(150, self.header_height() + self.row_height())

    def _case_at(self, position: QPointF) -> int:
        """Of a pair, the second is meant on its own picture or in the right half."""
        if (line := self.row_at(position.y())) is None:
            return NO_CASE
        x, side = position.x() - self.body().left(), self._side()
        return int(self.listed[line][-1 if side <= x < 2 * side or x > self.width() / 2 else 0])

    def _side(self) -> int:
        """The width of a case's image, or else of its dot."""
        return 14 if self.scene is None or self.scene.photos is None else self.row_height() - 2

    def tooltip_at(self, position: QPointF) -> str:
        if self.scene is None:
            return ""
        row = self._case_at(position)
        return (
            plain_tooltip(heading(self.scene, self.kind))
            if row == NO_CASE
            else case_tip(self.scene, row)
        )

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
        if (scene := self.scene) is None:
            return
        writer, width = Writer(painter, self.font(), self.ink.muted), self.width() - 14
        for index, text in enumerate(wrap(heading(scene, self.kind), writer.metrics, width, 3)):
            writer.at(8, 6 + (index + 0.5) * writer.height, width, text)
        first = self.bar.value()
        shown = self.listed[first : first + self.rows_in_view()]
        photos = iter(scene.photos.of("list", shown.ravel()) if scene.photos is not None else ())
        body, height, side, ink = self.body(), self.row_height(), self._side(), self.ink
        for index, rows in enumerate(shown):
            band = QRectF(body.left() - 3, body.top() + index * height, body.width() + 3, height)
            if includes(scene.selection, rows).all():
                painter.fillRect(band, colour(ink.highlight))
            for place, row in enumerate(rows.tolist()):
                cell = QRectF(body.left() + place * side, band.top() + 3, side - 4, height - 6)
                own = scene.class_colour(scene.study.evidence.labels[row])
                if (photo := next(photos, None)) is None:
                    Mark("circle", 8, own, mix(own, ink.text, 0.4), 0.8).draw_key(painter, cell)
                else:
                    painter.fillRect(cell, colour(own))
                    draw_photo(painter, photo, cell.adjusted(2, 2, -2, -2), self.font(), ink)
            words = band.adjusted(len(rows) * side + 5, 0, -2, 0)
            self._draw_words(painter, words, *line_texts(scene, self.kind, first + index))

    def _draw_words(
        self, painter: QPainter, rect: QRectF, case: str, company: str, figure: str
    ) -> None:
        writer, middle = Writer(painter, self.font(), self.ink.text), rect.center().y()
        upper, lower = middle - writer.height / 2, middle + writer.height / 2
        # The figure is never left out: it moves down, or shortens a name.
        taken = writer.width(figure) + 8
        spare = rect.width() - taken
        level = upper if writer.width(case) <= max(spare, writer.width(company)) else lower
        for y, text in ((upper, case), (lower, company)):
            writer.name_at(rect.left(), y, rect.width() - taken * (y == level), text)
        Writer(painter, self.font(), self.ink.muted).at(
            rect.left(), level, rect.width(), figure, RIGHT
        )
