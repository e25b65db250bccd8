"""The candidates side by side, each against the focal case."""

import numpy as np
from AnyQt.QtCore import QPointF, QRectF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter

from ...core.local.columns import Column
from ...core.local.phrases import verdict_text
from ...core.tables import case_name
from ...core.wording import counted
from ..ink import colour
from ..painted import event_position, plain_tooltip
from ..text import CENTRE, Writer
from .glyphs import draw_stars, star_tips
from .pane import Pane
from .scene import UNJUDGED, Scene, verdict_colours
from .tooltips import case_tip

_LEAST_CELL = 85
_REMOVE = 22


class Shortlist(Pane):
    pinned = Signal(int)
    removed = Signal(int)

    def row_count(self) -> int:
        return 0 if self.scene is None else len(self.scene.shortlist)

    def row_height(self) -> int:
        return self.fontMetrics().height() + 10

    def _widths(self) -> tuple[float, float, float]:
        """Of the star with the name, of the values together, and of the verdict."""
        width, line = self.body().width() - _REMOVE, self.fontMetrics().height()
        name, verdict = min(8 * line, width / 4), min(10 * line, width / 4)
        return name, width - name - verdict, verdict

    def columns(self, scene: Scene) -> list[Column]:
        """The target, and as many attributes as fit: those in which the candidates differ most."""
        attributes, room = scene.space.attributes, int(self._widths()[1] // _LEAST_CELL) - 1
        ranges = np.ptp(
            np.nan_to_num(scene.space.shares(np.r_[scene.shortlist, scene.focus.row])), axis=0
        )
        kept = np.sort(np.argsort(-ranges[:-1], kind="stable")[: max(room, 0)])
        return [*(attributes[index] for index in kept), scene.space.target]

    def headings(self, scene: Scene) -> tuple[str, str]:
        if not len(scene.shortlist):
            return "The shortlist is empty.", "Select cases, and press Add to Shortlist."
        focal = case_name(scene.space.data, scene.focus.row)
        text = f"{counted(len(scene.shortlist), 'candidate')} against {focal}."
        text += " Click one to focus on it."
        if hidden := len(scene.space.shown) - len(self.columns(scene)):
            text += f" Point at one for {counted(hidden, 'more attribute')}."
        return text, ""

    def _removes_at(self, position: QPointF) -> bool:
        return position.x() > self.body().right() - _REMOVE

    def describe(self, scene: Scene, position: QPointF) -> str:
        if (line := self.row_at(position.y())) is None:
            return ""
        if self._removes_at(position):
            return plain_tooltip("Take it off the shortlist.")
        return case_tip(scene, int(scene.shortlist[line]), compared=True)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        position = event_position(event)
        line = self.row_at(position.y())
        if self.scene is not None and line is not None and event.button() == Qt.LeftButton:
            signal = self.removed if self._removes_at(position) else self.pinned
            signal.emit(int(self.scene.shortlist[line]))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The second click would remove the next candidate too."""

    def _draw_value(
        self, painter: QPainter, column: Column, row: int, focal: int, cell: QRectF
    ) -> None:
        value, y = column.values[row], cell.center().y()
        writer = Writer(painter, self.font(), self.ink.text)
        taken = writer.at(cell.left(), y, cell.width(), column.text(value)) + 5
        if (difference := value - column.values[focal]) and not np.isnan(difference):
            writer = Writer(painter, self.font(), self.ink.series(int(difference < 0)), 0.85)
            words = column.change(difference)
            for text in (words, words.partition(" ")[0]):
                if writer.width(text) <= cell.width() - taken:
                    writer.at(cell.left() + taken, y, cell.width() - taken, text)
                    break

    def draw_rows(self, painter: QPainter, scene: Scene, exporting: bool) -> None:
        if not len(scene.shortlist):
            return
        ink, body, height, columns = self.ink, self.body(), self.row_height(), self.columns(scene)
        name, values, verdict = self._widths()
        cell, first = values / len(columns), body.left() + name
        writer = Writer(painter, self.font(), ink.muted)
        for index, title in enumerate([*(column.name for column in columns), "Verdict"]):
            writer.at(first + index * cell, body.top() - writer.height / 2 - 2, cell - 6, title)
        for line in self.rows_shown():
            y, rows = self.middle(line), scene.shortlist[[line]]
            row, kind = int(rows[0]), int(scene.kinds(rows)[0])
            if row == scene.focus.row:
                band = QRectF(body.left(), y - height / 2, body.width(), height)
                painter.fillRect(band, colour(ink.highlight))
            centre, own = np.array([[body.left() + height / 2 + 2, y]]), verdict_colours(ink)[kind]
            tips = star_tips(centre, scene.space.shares(rows), height / 2 - 1)
            draw_stars(painter, centre, tips, own, np.array([False]), exporting)
            writer = Writer(painter, self.font(), ink.text, bold=row == scene.focus.row)
            writer.at(
                body.left() + height + 8, y, name - height - 12, case_name(scene.space.data, row)
            )
            for index, column in enumerate(columns):
                place = QRectF(first + index * cell, y - height / 2, cell - 6, height)
                self._draw_value(painter, column, row, scene.focus.row, place)
            writer = Writer(painter, self.font(), ink.muted if kind == UNJUDGED else own)
            writer.at(first + values, y, verdict, verdict_text(scene.verdicts[row]))
            writer = Writer(painter, self.font(), ink.muted)
            writer.at(body.right() - _REMOVE, y, _REMOVE, "×", CENTRE)
