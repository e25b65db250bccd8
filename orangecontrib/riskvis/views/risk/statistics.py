"""The counts and rates at the operating point."""

from functools import lru_cache

from AnyQt.QtCore import QPointF, QRect, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QKeyEvent, QMouseEvent, QPainter

from ...core.risk.cases import FN, FP, OUTCOMES, TN, TP, OperatingPoint, RankedCases
from ...core.risk.statistics import counts, metrics_at, reference_counts, statistics_of
from ...core.wording import amount, signed
from ..ink import class_colours, colour, mix, pen
from ..navigation import selection_mode
from ..painted import Painted, event_position, plain_tooltip
from ..text import CENTRE, RIGHT, Writer, metrics_of, write, write_upwards
from .tooltips import OUTCOME_NAMES, OUTCOME_TERMS

_MARGIN = 12


class PointPanel(Painted):
    """A panel that shows cases at an operating point, or nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.cases: RankedCases | None = None
        self.point = OperatingPoint()

    def set_cases(self, cases: RankedCases | None, point: OperatingPoint) -> None:
        self.cases = cases
        self.refresh()
        self.set_point(point)

    def set_point(self, point: OperatingPoint) -> None:
        self.point = point
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(270, 11 * self.fontMetrics().height() + 2 * _MARGIN)

    def minimumSizeHint(self) -> QSize:
        return QSize(150, 10 * self.fontMetrics().height() + _MARGIN)


class CountsPanel(PointPanel):
    """The 2 x 2 table. Clicking a count, or Space on it, asks for its cases to be selected."""

    outcome_picked = Signal(int, str)

    _GRID = ((FN, TP), (TN, FP))

    def __init__(self) -> None:
        super().__init__()
        self._focus = (0, 0)
        self.setFocusPolicy(Qt.TabFocus)
        self.setCursor(Qt.PointingHandCursor)

    def cell_rect(self, outcome: int) -> QRect:
        line = self.fontMetrics().height()
        left, top = _MARGIN + line + 4, 6 + line + 4
        width, height = (self.width() - left - 4) // 2, (self.height() - top - 4) // 2
        row = int(outcome in self._GRID[1])
        column = self._GRID[row].index(outcome)
        return QRect(left + column * width, top + row * height, width - 4, height - 4)

    def _outcome_at(self, position: QPointF) -> int | None:
        found = (kind for kind in range(4) if self.cell_rect(kind).contains(position.toPoint()))
        return next(found, None) if self.cases is not None else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        outcome = self._outcome_at(event_position(event))
        if outcome is not None and event.button() == Qt.LeftButton:
            self.outcome_picked.emit(outcome, selection_mode(event.modifiers()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        row, column = self._focus
        moves = {
            Qt.Key_Up: (0, column),
            Qt.Key_Down: (1, column),
            Qt.Key_Left: (row, 0),
            Qt.Key_Right: (row, 1),
        }
        if event.key() in moves:
            self._focus = moves[event.key()]
            self.update()
        elif event.key() == Qt.Key_Space and self.cases is not None:
            self.outcome_picked.emit(self._GRID[row][column], selection_mode(event.modifiers()))
        else:
            super().keyPressEvent(event)

    def tooltip_at(self, position: QPointF) -> str:
        if self.cases is None:
            return ""
        target, other = self.cases.target_phrase, self.cases.other_phrase
        if (outcome := self._outcome_at(position)) is None:
            return plain_tooltip(f"Top row: {target} cases. Bottom row: {other} cases.")
        return plain_tooltip(
            f"{OUTCOME_TERMS[outcome].capitalize()}s: {target if outcome in (TP, FN) else other} "
            f"cases that are {'flagged' if outcome in (TP, FP) else 'cleared'}.\n"
            "The small number is the change from the reference. Click to select these cases."
        )

    def draw_backdrop(self, painter: QPainter, exporting: bool) -> None:
        if (cases := self.cases) is None or cases.target is None:
            return
        ink, line = self.ink, self.fontMetrics().height()
        values, colours = cases.scores.class_var.values, class_colours(cases.scores.class_var)
        other = cases.other
        for outcome, text in ((FN, "cleared"), (TP, "flagged")):
            cell = self.cell_rect(outcome)
            write(painter, QRect(cell.left(), 6, cell.width(), line + 2), text, ink.muted, CENTRE)
        for outcome, index in ((FN, cases.target), (TN, other)):
            cell = self.cell_rect(outcome)
            name = (*values, "other")[index]
            name = _fitting(painter, cell.height(), f"truly {name}", name)
            write_upwards(
                painter, QRect(_MARGIN, cell.top(), line, cell.height()), name, ink.muted, CENTRE
            )
        rise = (1.35 if self._is_tall() else 0.55) * line
        for outcome, word in enumerate(OUTCOME_NAMES):
            cell = self.cell_rect(outcome)
            hue = colours[cases.target if outcome in (TP, FN) else other]
            painter.fillRect(cell, colour(mix(ink.base, hue, 0.34 if outcome in (FP, FN) else 0.1)))
            name = _fitting(painter, cell.width(), f"{word} ({OUTCOMES[outcome]})", word)
            write(painter, cell.translated(0, -round(rise)), name, ink.text, CENTRE)
        self._place_counts(amount(max(cases.curve.positives, cases.curve.negatives)))

    def _is_tall(self) -> bool:
        return self.cell_rect(0).height() >= 3.8 * self.fontMetrics().height()

    def _place_counts(self, widest: str) -> None:
        """Place each count, with its change under it or, in a low cell, beside it."""
        font, line, cells = (
            self.font(),
            self.fontMetrics().height(),
            list(map(self.cell_rect, range(4))),
        )
        width, tall = cells[0].width(), self._is_tall()
        beside = 0 if tall else self.fontMetrics().horizontalAdvance(f"+{widest}") + 4
        fitting = [
            s
            for s in (1.5, 1.25, 1)
            if metrics_of(font, s, True).horizontalAdvance(widest) + beside < width - 6
        ]
        self._count_scale = next((scale for scale in fitting if tall or scale < 1.5), 1)
        self._count_places, self._change_places = [], []
        for cell in cells:
            left, middle = (
                cell.left(),
                cell.top() + cell.height() / 2 + (0 if tall else 0.5 * line),
            )
            if tall:
                self._change_places.append((left, middle + 1.35 * line, width))
            elif fitting:
                self._change_places.append((left + width - beside - 1, middle, beside))
            shifted = beside if fitting else 0
            self._count_places.append((left + 1, middle, width - shifted - 2))

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if (cases := self.cases) is None:
            return
        ink, point = self.ink, self.point
        now = counts(cases, point.threshold)
        text = Writer(painter, self.font(), ink.text, self._count_scale, bold=True)
        for place, count in zip(self._count_places, now, strict=True):
            text.at(*place, amount(count), CENTRE)
        if (earlier := reference_counts(cases, point)) is not None:
            text = Writer(painter, self.font(), ink.muted)
            for place, count, before in zip(self._change_places, now, earlier, strict=False):
                if abs(count - before) > 1e-9:
                    text.at(*place, signed(count - before), CENTRE)
        if self.hasFocus() and not exporting:
            painter.setPen(pen(ink.text, 1, Qt.DotLine))
            painter.drawRect(self.cell_rect(self._GRID[self._focus[0]][self._focus[1]]))


def _fitting(painter: QPainter, room: int, long: str, short: str) -> str:
    return long if painter.fontMetrics().horizontalAdvance(long) < room else short


class MetricsPanel(PointPanel):
    """Both rates with their intervals, the precision and the cost, and how each changed."""

    def set_cases(self, cases: RankedCases | None, point: OperatingPoint) -> None:
        # Every step of a drag has the same reference.
        self._statistics = lru_cache(maxsize=2)(statistics_of)
        super().set_cases(cases, point)

    def _row_height(self) -> float:
        return (self.height() - _MARGIN) / 4

    def tooltip_at(self, position: QPointF) -> str:
        row = int((position.y() - _MARGIN / 2) // self._row_height())
        if self.cases is None or not 0 <= row < 4:
            return ""
        metric = metrics_at(self.cases, self.point)[row]
        change = f"\nChange from the reference: {metric.change}" if metric.change else ""
        return plain_tooltip(
            f"{metric.name}: {metric.value} ({metric.detail}){change}\n{metric.meaning}"
        )

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if self.cases is None:
            return
        ink, font, height = self.ink, self.font(), self._row_height()
        width, half = self.width() - 2 * _MARGIN, self.fontMetrics().height() / 2 + 1
        two_lines = height >= 4 * half - 3
        half *= two_lines
        shown = metrics_at(self.cases, self.point, self._statistics)
        rows = [(_MARGIN / 2 + (row + 0.5) * height, metric) for row, metric in enumerate(shown)]
        for middle, _ in rows[1:]:
            painter.fillRect(_MARGIN, int(middle - height / 2), width, 1, colour(ink.grid))
        text = Writer(painter, font, ink.text, 1.15, bold=True)
        taken = [text.at(_MARGIN, middle - half, width, each.value, RIGHT) for middle, each in rows]
        text = Writer(painter, font, ink.text)
        for (middle, metric), value_width in zip(rows, taken, strict=True):
            text.at(_MARGIN, middle - half, width - value_width - 6, metric.name)
        text = Writer(painter, font, ink.muted)
        for middle, metric in rows if two_lines else ():
            room = width - text.at(_MARGIN, middle + half, width, metric.change, RIGHT) - 6
            # An elided interval would hide its numbers.
            narrow = width < 230
            text.at(_MARGIN, middle + half, room, metric.brief if narrow else metric.detail)
