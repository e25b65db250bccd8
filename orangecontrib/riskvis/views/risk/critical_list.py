"""The cases that changed sides, by name. Only the visible rows are ever read."""

import numpy as np
from AnyQt.QtCore import QPointF, QRect, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QKeyEvent, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from AnyQt.QtWidgets import QApplication, QScrollBar

from ...core.risk.cases import Point
from ...core.selection import NOTHING, includes
from ...core.wording import counted
from ..ink import colour, mix
from ..navigation import selection_mode
from ..painted import RIGHT, event_position, plain_tooltip, write
from .case_marks import CaseMarks, judgements
from .statistics import PointPanel
from .tooltips import cases_tooltip

_MARGIN = 8


class CriticalList(PointPanel):
    """Click a row to select its case, or the heading to select them all."""

    cases_picked = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self.listed = self._selection = NOTHING
        self._current = -1
        self._bar = QScrollBar(Qt.Vertical, self, visible=False)
        self._bar.valueChanged.connect(self._scrolled)
        self.setFocusPolicy(Qt.StrongFocus)

    def set_point(self, point: Point) -> None:
        super().set_point(point)
        self.listed = NOTHING if self.cases is None else self.cases.critical(point)
        self._current = -1
        self._fit_bar()
        self._bar.setValue(0)

    def set_selection(self, selection: np.ndarray) -> None:
        self._selection = selection
        self.update()

    def heading(self) -> str:
        count = len(self.listed)
        if not count:
            return "No case has changed sides"
        return f"{counted(count, 'critical case')} changed sides"

    @property
    def direction(self) -> str:
        return "↑ flagged" if self.point.lowered else "↓ cleared"

    def _row_height(self) -> int:
        return self.fontMetrics().height() + 5

    def _top(self) -> int:
        return self._row_height() + 8

    def _visible_rows(self) -> int:
        return max(1, (self.height() - self._top() - 4) // self._row_height())

    def row_rect(self, row: int) -> QRect:
        top = self._top() + (row - self._bar.value()) * self._row_height()
        bar = self._bar.width() if self._bar.maximum() else 0
        return QRect(_MARGIN, top, self.width() - _MARGIN - 4 - bar, self._row_height())

    def _row_at(self, position: QPointF) -> int | None:
        row = int(position.y() - self._top()) // self._row_height()
        listed = 0 <= row < min(self._visible_rows(), len(self.listed) - self._bar.value())
        return row + self._bar.value() if listed else None

    def _fit_bar(self) -> None:
        self._bar.setPageStep(self._visible_rows())
        self._bar.setMaximum(max(0, len(self.listed) - self._visible_rows()))
        self._bar.setVisible(self._bar.maximum() > 0)

    def _scrolled(self) -> None:
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        width = self._bar.sizeHint().width()
        self._bar.setGeometry(self.width() - width, self._top(), width, self.height() - self._top())
        self._fit_bar()

    def wheelEvent(self, event: QWheelEvent) -> None:
        QApplication.sendEvent(self._bar, event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        position = event_position(event)
        if event.button() != Qt.LeftButton or self.cases is None:
            return
        if position.y() < self._top():
            self.cases_picked.emit(self.listed, selection_mode(event.modifiers()))
        elif (row := self._row_at(position)) is not None:
            self._pick(row, event.modifiers())
        else:
            self.cases_picked.emit(NOTHING, selection_mode(event.modifiers()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key_Up: -1, Qt.Key_Down: 1}.get(event.key())
        if step is None or not len(self.listed):
            super().keyPressEvent(event)
            return
        row = min(max(self._current + step, 0), len(self.listed) - 1)
        self._bar.setValue(min(max(self._bar.value(), row + 1 - self._visible_rows()), row))
        self._pick(row, event.modifiers())

    def _pick(self, row: int, modifiers: Qt.KeyboardModifiers) -> None:
        start = self._current if modifiers & Qt.ShiftModifier and self._current >= 0 else row
        self._current = row
        picked = self.listed[min(start, row) : max(start, row) + 1]
        self.cases_picked.emit(picked, selection_mode(modifiers))

    def tooltip_at(self, position: QPointF) -> str:
        if self.cases is None:
            return ""
        if (row := self._row_at(position)) is not None:
            return cases_tooltip(self.cases, self.listed[row : row + 1], self.point.threshold)
        return plain_tooltip(
            f"{self.heading()}.\nCritical cases are decided differently here and at the reference "
            "point. Click the heading to select them all."
        )

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if (cases := self.cases) is None:
            return
        ink, metrics = self.ink, self.fontMetrics()
        marks = CaseMarks.of(cases, ink)
        heading = QRect(_MARGIN, 4, self.width() - 2 * _MARGIN, self._row_height())
        if not len(self.listed):
            write(painter, heading, self.heading(), ink.muted)
            hint = "Move the point, and those who do will be listed here."
            rest = QRect(_MARGIN, self._top(), heading.width(), self.height() - self._top())
            painter.drawText(rest, int(Qt.AlignTop) | int(Qt.TextWordWrap), hint)
            return
        painter.fillRect(heading, colour(mix(ink.base, ink.critical, 0.3)))
        write(painter, heading.adjusted(5, 0, 0, 0), self.heading(), ink.text)

        first = self._bar.value()
        shown = self.listed[first : first + self._visible_rows()]
        judged, selected = (
            judgements(cases, shown, self.point.threshold),
            includes(self._selection, shown),
        )
        figures = metrics.horizontalAdvance(f"0.000   {self.direction}") + 8
        for place, case in enumerate(shown.tolist()):
            rect = self.row_rect(first + place)
            if selected[place]:
                painter.fillRect(rect, colour(mix(ink.base, ink.text, 0.16)))
            centre = np.array([[rect.left() + 9.0], [rect.center().y() + 1.0]])
            marks.mark(cases.scores.actual[case], judged[place]).draw(painter, *centre, exporting)
            write(
                painter, rect.adjusted(20, 0, -figures, 0), cases.scores.case_name(case), ink.text
            )
            change = f"{cases.risk[case]:.3f}   {self.direction}"
            write(painter, rect.adjusted(0, 0, -4, 0), change, ink.muted, RIGHT)
