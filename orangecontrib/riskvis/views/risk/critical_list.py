"""The cases that changed sides, by name. Only the visible rows are ever read."""

from functools import cache

import numpy as np
from AnyQt.QtCore import QPointF, QRect, Qt, QTimer
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QKeyEvent, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from AnyQt.QtWidgets import QApplication, QScrollBar

from ...core.risk.cases import Point
from ...core.selection import NOTHING, includes
from ...core.wording import counted
from ..ink import colour, mix
from ..navigation import selection_mode
from ..painted import event_position, plain_tooltip
from ..text import RIGHT, Writer, write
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
        self._bar = QScrollBar(Qt.Vertical, self, visible=False, autoFillBackground=True)
        self._bar.setAttribute(Qt.WA_OpaquePaintEvent)
        self._bar.valueChanged.connect(self._scrolled)
        # Styles draw a scroll bar slowly, and during a drag its handle hardly changes.
        self._refit = QTimer(self, singleShot=True, interval=100, timeout=self._fit_bar)
        self.setFocusPolicy(Qt.StrongFocus)

    def set_point(self, point: Point) -> None:
        super().set_point(point)
        self.listed = NOTHING if self.cases is None else self.cases.critical(point)
        self._current = -1
        self._bar.setValue(0)
        if self._bar.isHidden() or len(self.listed) <= self._visible_rows():
            self._fit_bar()
        elif not self._refit.isActive():
            self._refit.start()

    def refresh(self) -> None:
        if self.cases is not None:
            self._mark = cache(CaseMarks.of(self.cases, self.ink).mark)
        super().refresh()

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
        self._fit_bar()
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
        self._fit_bar()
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
        ink = self.ink
        heading = QRect(_MARGIN, 4, self.width() - 2 * _MARGIN, self._row_height())
        if not len(self.listed):
            write(painter, heading, self.heading(), ink.muted)
            hint = "Move the point, and those who do will be listed here."
            rest = QRect(_MARGIN, self._top(), heading.width(), self.height() - self._top())
            painter.drawText(rest, int(Qt.AlignTop) | int(Qt.TextWordWrap), hint)
            return
        painter.fillRect(heading, colour(mix(ink.base, ink.critical, 0.3)))
        write(painter, heading.adjusted(5, 0, 0, 0), self.heading(), ink.text)

        first, scores, font = self._bar.value(), cases.scores, self.font()
        shown = self.listed[first : first + self._visible_rows()]
        left, top, width, height = self.row_rect(first).getRect()
        middles = [top + (place + 0.5) * height for place in range(len(shown))]
        for place in includes(self._selection, shown).nonzero()[0].tolist():
            painter.fillRect(left, top + place * height, width, height, colour(ink.highlight))
        kinds = (
            scores.actual[shown].tolist(),
            judgements(cases, shown, self.point.threshold).tolist(),
        )
        for middle, mark in zip(middles, map(self._mark, *kinds), strict=True):
            mark.draw_one(painter, left + 9, middle, exporting)
        text, direction, taken = Writer(painter, font, ink.muted), self.direction, 0
        for middle, risk in zip(middles, cases.risk[shown].tolist(), strict=True):
            taken = text.at(left, middle, width - 4, f"{risk:.3f}   {direction}", RIGHT)
        text = Writer(painter, font, ink.text)
        for middle, case in zip(middles, shown.tolist(), strict=True):
            text.at(left + 20, middle, width - taken - 30, scores.case_name(case))
