"""Each group's rates as dots with their intervals."""

import math

import numpy as np
from AnyQt.QtCore import QPointF, QRect, QSize, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QMouseEvent, QPainter

from ...core.risk.group_rates import FLAGGED, RATES, SMALL, Gap, GroupRates
from ...core.wording import amount, counted, percent
from ..ink import colour
from ..marks import Mark
from ..navigation import selection_mode
from ..painted import event_position, plain_tooltip
from ..scrolling import Scrolling
from ..text import CENTRE, RIGHT, Writer, metrics_of
from ..text import SMALL as SMALL_TEXT

_ROWS_ASKED_FOR = 7
_BRIEF_RATES = ("Misses", "False alarms", "Flagged")
_PADDING = 7


class GroupPlot(Scrolling):
    """A row for each group, with a panel for each rate that runs from 0 to 100%.

    A click on a name selects the group, and one in a panel the cases that its rate counts.
    """

    cases_picked = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self.groups: GroupRates | None = None
        #: The group in each row. Where they do not all fit, those of the gap and the largest lead.
        self.order: list[int] = []
        self._selectable, self._threshold = False, math.inf
        self._parts = np.empty((3, 0))
        self._gap: Gap | None = None
        #: The group and the rate whose cases were selected, for as long as they are.
        self._picked: tuple[int, int | None] | None = None

    def set_groups(self, groups: GroupRates | None, threshold: float, selectable: bool) -> None:
        self._selectable = selectable
        self.setCursor(Qt.PointingHandCursor if groups and selectable else Qt.ArrowCursor)
        if groups is not self.groups:
            self.groups, self.order = groups, list(range(len(groups or ())))
            if groups is not None and len(groups) > _ROWS_ASKED_FOR:
                gap = groups.largest_gap(groups.parts(threshold))
                by_size = np.argsort(-groups.totals[FLAGGED], kind="stable").tolist()
                self.order = list(dict.fromkeys([*(gap[1:] if gap else ()), *by_size]))
            self.updateGeometry()
            self.bar.setValue(0)
            self.fit_bar()
            self.drop_pick()

    def show_rates(self, threshold: float, parts: np.ndarray, gap: Gap | None) -> None:
        if threshold != self._threshold and self._picked and self._picked[1] is not None:
            self.drop_pick()
        self._threshold, self._parts, self._gap = threshold, parts, gap
        self.update()

    def drop_pick(self) -> None:
        self._picked = None
        self.refresh()

    def _scrolled(self) -> None:
        self.refresh()

    def header_height(self) -> int:
        return self.fontMetrics().height() + 4

    def footer_height(self) -> int:
        return 2 * metrics_of(self.font(), SMALL_TEXT).height() + 4

    def row_height(self) -> int:
        return self.fontMetrics().height() + 6

    def row_count(self) -> int:
        return len(self.order)

    def sizeHint(self) -> QSize:
        rows = min(len(self.order), _ROWS_ASKED_FOR) * self.row_height()
        return QSize(300, self.header_height() + rows + self.footer_height())

    def _rows(self) -> list[tuple[int, int]]:
        """Each group in view, with the height of its middle."""
        groups, height = self.order[self.bar.value() :][: self.rows_in_view()], self.row_height()
        return [
            (g, self.header_height() + row * height + height // 2) for row, g in enumerate(groups)
        ]

    def _is_wide(self) -> bool:
        return self.width() >= 520

    def _names_width(self) -> int:
        return min(200, int((0.29 if self._is_wide() else 0.22) * self.body().width()))

    def panel(self, rate: int) -> QRect:
        """Where a rate's dots lie: from 0 at the left to 100% at the right."""
        span, text = self._span(rate), self.fontMetrics().horizontalAdvance("100%")
        height = min(self.rows_in_view(), len(self.order)) * self.row_height()
        left = span.start + text + 2 * _PADDING
        return QRect(left, self.header_height(), span.stop - left - _PADDING, height)

    def _span(self, rate: int | None) -> range:
        """The pixels across that a rate takes, or with None a whole row."""
        body, names = self.body(), self._names_width()
        if rate is None:
            return range(body.left(), body.right())
        width = (body.width() - names) // 3
        return range(body.left() + names + rate * width, body.left() + names + (rate + 1) * width)

    def _found_at(self, position: QPointF) -> tuple[int, int | None] | None:
        """The group at a place, and the rate unless that is on its name."""
        if self.groups is None or (row := self.row_at(position.y())) is None:
            return None
        rates = (rate for rate in range(3) if int(position.x()) in self._span(rate))
        return self.order[row], next(rates, None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        found = self._found_at(event_position(event))
        if self.groups and found and self._selectable and event.button() == Qt.LeftButton:
            group, rate = found
            cases = self.groups.members(group)
            if rate is not None:
                cases = self.groups.counted_in(rate, group, self._threshold)
            self.cases_picked.emit(cases, selection_mode(event.modifiers()))
            self._picked = None if event.modifiers() else found
            self.refresh()

    def tooltip_at(self, position: QPointF) -> str:
        if (groups := self.groups) is None or (found := self._found_at(position)) is None:
            return ""
        group, pointed = found
        lines = [f"{groups.column}: {groups.names[group]}"]
        for rate in range(3) if pointed is None else [pointed]:
            share = groups.estimate(self._parts, rate, group).as_percent()
            whole = counted(groups.totals[rate, group], "case")
            few = ", which are few" * bool(groups.sizes[rate, group] < SMALL)
            lines.append(
                f"{RATES[rate]}: {share}, {amount(self._parts[rate, group])} of {whole}{few}"
            )
        if self._selectable:
            lines.append(f"Click to select {'the group' if pointed is None else 'these cases'}.")
        return plain_tooltip("\n".join(lines))

    def draw_backdrop(self, painter: QPainter, exporting: bool) -> None:
        if (groups := self.groups) is None:
            return
        ink, font, rows, names = self.ink, self.font(), self._rows(), self._names_width()
        left, panels = self.body().left() + 4, [self.panel(rate) for rate in range(3)]
        for group, middle in rows:
            if self._picked is not None and self._picked[0] == group:
                span, half = self._span(self._picked[1]), self.row_height() // 2
                painter.fillRect(
                    span.start, middle - half, len(span), 2 * half, colour(ink.highlight)
                )
        for panel in panels:
            for _, middle in rows:
                painter.fillRect(panel.left(), middle, panel.width(), 1, colour(ink.grid))
        text, taken = Writer(painter, font, ink.muted, SMALL_TEXT), {}
        for group, middle in rows:
            size = amount(groups.totals[FLAGGED, group]) * self._is_wide()
            taken[group] = text.at(left, middle, names - 6, size, RIGHT)
        under = panels[0].bottom() + text.height / 2 + 2
        for panel in panels:
            text.at(panel.left() - 3, under, 40, "0")
            text.at(panel.right() - 32, under, 40, "100%", RIGHT)
        key = "Bars: 95% intervals. Upright line: all cases."
        if (groups.sizes < SMALL).any():
            key = f"Hollow: a small group, with under {SMALL} such cases. {key}"
        text.at(left, under + text.height, self.body().width(), key)
        text = Writer(painter, font, ink.muted)
        top = self.header_height() / 2
        cases = text.at(left, top, names - 6, "Cases" * self._is_wide(), RIGHT)
        text.name_at(left, top, names - cases - 12, f"By {groups.column}")
        for panel, name, brief in zip(panels, RATES, _BRIEF_RATES, strict=True):
            title = name if panel.width() > 80 else brief
            text.at(panel.left() - 45, self.header_height() / 2, panel.width() + 55, title, CENTRE)
        text = Writer(painter, font, ink.text)
        for group, middle in rows:
            room = names - taken[group] - 8
            text.name_at(left, middle, room, groups.names[group], among=groups.names)

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if (groups := self.groups) is None or self._parts.shape != groups.totals.shape:
            return
        ink, gap, rows, labels, notes = self.ink, self._gap, self._rows(), [], []
        for rate in range(3):
            panel, total = self.panel(rate), groups.totals[rate].sum()
            left, width = panel.left(), panel.width()
            if total:
                x = left + round(width * self._parts[rate].sum() / total)
                painter.fillRect(x, panel.top() + 2, 1, panel.height() - 4, colour(ink.faint))
            for group, middle in rows:
                share, low, high = groups.estimate(self._parts, rate, group)
                labels.append((left - _PADDING - 60, middle, percent(share, 0)))
                if math.isnan(share):
                    continue
                named = gap is not None and gap.rate == rate and group in gap[1:]
                hue = ink.series(1) if named else ink.text
                start = left + round(width * low)
                painter.fillRect(
                    start, middle - 1, left + round(width * high) - start + 1, 2, colour(hue)
                )
                fill = hue
                if groups.sizes[rate, group] < SMALL:
                    fill = ink.base
                    free = (
                        (high * width + 8, (1 - high) * width)
                        if 1 - high > low
                        else (0, low * width)
                    )
                    notes.append((left + free[0], middle, free[1] - 8, groups.totals[rate, group]))
                Mark("circle", 7, fill, hue, 1.3).draw_one(
                    painter, left + width * share, middle, exporting
                )
        text = Writer(painter, self.font(), ink.text)
        for place, middle, label in labels:
            text.at(place, middle, 60, label, RIGHT)
        text = Writer(painter, self.font(), ink.muted, SMALL_TEXT)
        for place, middle, room, total in notes:
            if (width := text.width(note := f"only {amount(total)}")) <= room:
                painter.fillRect(int(place), middle, width, 1, colour(ink.base))
                text.at(place, middle, room, note)
