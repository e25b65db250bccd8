"""The size control: a small plot of the error against the number of leaves."""

import math
from functools import partial

import numpy as np
from AnyQt.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QKeyEvent, QMouseEvent, QPainter
from AnyQt.QtWidgets import QSizePolicy

from ...core.ticks import number_ticks, percent_ticks
from ...core.trees.pruning import Prunings
from ...core.trees.size_estimate import SizeEstimate
from ...core.wording import counted, percent
from ..ink import colour, pen
from ..marks import Mark, draw_line, polygon
from ..painted import Painted, event_position, plain_tooltip
from ..text import CENTRE, RIGHT, SMALL, Writer

_STEPS = {Qt.Key_Left: -1, Qt.Key_Right: 1}


class SizePlot(Painted):
    """Plots the training and the cross-validated loss, under a handle that sets the size."""

    #: Both carry a number of leaves.
    dragged, chosen = Signal(int), Signal(int)
    drag_abandoned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)
        self.setFixedHeight(9 * self.fontMetrics().height())
        self.setFocusPolicy(Qt.StrongFocus)
        self.setCursor(Qt.SizeHorCursor)
        self._prunings: Prunings | None = None
        self._estimate: SizeEstimate | None = None
        self._leaves = 1
        #: The size under the mouse, during a drag.
        self._held: int | None = None

    def show_sizes(self, prunings: Prunings | None, estimate: SizeEstimate | None) -> None:
        self._held = self._held if prunings is self._prunings else None
        self._prunings, self._estimate = prunings, estimate
        self.refresh()

    def show_size(self, leaves: int) -> None:
        self._leaves = leaves
        self.update()

    @property
    def _area(self) -> QRectF:
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(2.4 * line, line + 12, -10, -line - 3)

    def x_of(self, leaves: np.ndarray | int) -> np.ndarray:
        """Return the pixel of a size. The scale is logarithmic, since small sizes matter most."""
        most = self._prunings.full.outline.leaf_count() if self._prunings else 2
        return self._area.left() + self._area.width() * np.log(leaves) / math.log(max(most, 2))

    def _size_at(self, position: QPointF) -> int:
        assert self._prunings is not None
        sizes = self._prunings.sizes
        return int(sizes[np.abs(self.x_of(sizes) - position.x()).argmin()])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._prunings is not None and event.button() == Qt.LeftButton:
            self._held = 0
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is not None and (size := self._size_at(event_position(event))) != self._held:
            self._held = size
            self.dragged.emit(size)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held is not None and event.button() == Qt.LeftButton:
            self._held = None
            self.chosen.emit(self._size_at(event_position(event)))

    def abandon_drag(self) -> None:
        if self._held is not None:
            self._held = None
            self.drag_abandoned.emit()

    def hideEvent(self, event: QEvent) -> None:
        self.abandon_drag()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key_Escape and self._held is not None:
            self.abandon_drag()
        elif event.key() in _STEPS and self._prunings is not None and self._held is None:
            self.chosen.emit(self._prunings.size_after(self._leaves, _STEPS[event.key()]))
        else:
            super().keyPressEvent(event)

    def tooltip_at(self, position: QPointF) -> str:
        if (prunings := self._prunings) is None:
            return ""
        size, costs = self._size_at(position), prunings.objective.kind == "costs"
        losses = {"training": prunings.losses[np.searchsorted(prunings.sizes, size)]}
        losses |= {"new": self._estimate.loss(size)} if self._estimate else {}
        lines = [
            f"{f'a cost of {loss:.3g}' if costs else f'{percent(loss)} errors'} on {whose} cases"
            for whose, loss in losses.items()
        ]
        advice = "Drag to choose a size. The diamond is the suggested one: the smallest within\n"
        advice += "one standard error (the band) of the best."
        return plain_tooltip(f"{counted(size, 'leaf', 'leaves')}: {', '.join(lines)}.\n{advice}")

    def _top(self, prunings: Prunings) -> float:
        """Return the loss at the top of the plot."""
        new = self._estimate.loss(prunings.sizes).max() if self._estimate else 0
        return 1.08 * float(max(prunings.losses.max(), new)) or 1.0

    def _points(self, prunings: Prunings, sizes: np.ndarray, losses: np.ndarray) -> np.ndarray:
        shares = (losses / self._top(prunings)).clip(0, 1)
        return np.c_[self.x_of(sizes), self._area.bottom() - self._area.height() * shares]

    def draw_backdrop(self, painter: QPainter, exporting: bool) -> None:
        if (prunings := self._prunings) is None:
            return
        ink, estimate, sizes = self.ink, self._estimate, prunings.sizes
        points = partial(self._points, prunings, sizes)
        self._axes(painter, prunings, self._top(prunings))
        painter.setRenderHint(QPainter.Antialiasing)
        draw_line(painter, points(prunings.losses), pen(ink.muted, 1.3))
        if estimate is not None:
            losses, rgb = estimate.loss(sizes), ink.series(0)
            errors = estimate.standard_errors[np.minimum(sizes, len(estimate.losses)) - 1]
            painter.setPen(Qt.NoPen)
            painter.setBrush(colour(rgb, 0.18))
            band = np.r_[points(losses + errors), points(losses - errors)[::-1]]
            painter.drawPolygon(polygon(band))
            draw_line(painter, points(losses), pen(rgb, 2))

    def draw(self, painter: QPainter, exporting: bool) -> None:
        super().draw(painter, exporting)
        if (prunings := self._prunings) is None:
            return
        ink, area, estimate = self.ink, self._area, self._estimate
        x = float(self.x_of(min(self._leaves, prunings.full.outline.leaf_count())))
        painter.setRenderHint(QPainter.Antialiasing)
        painter.setPen(pen(ink.text, 1.5))
        painter.drawLine(QLineF(x, area.top() - 4, x, area.bottom()))
        Mark("circle", 10, ink.base, ink.text, 1.8).draw_one(painter, x, area.top() - 4, exporting)
        if estimate is not None:
            best = np.array([estimate.suggested(prunings.sizes)])
            mark = Mark("diamond", 9, ink.series(0), ink.base, 0.8)
            mark.draw_at(painter, self._points(prunings, best, estimate.loss(best)), exporting)

    def _axes(self, painter: QPainter, prunings: Prunings, top: float) -> None:
        """Draw the grid with its labels, and over them the names of the curves."""
        ink, area, line = self.ink, self._area, self.fontMetrics().height()
        costs, left = prunings.objective.kind == "costs", 4
        names = [("Cost on" if costs else "Errors on", ink.text), (" training", ink.muted)]
        names += [(" and", ink.text), (" new", ink.series(0))] * bool(self._estimate)
        for text, rgb in [*names, (" cases", ink.text)]:
            writer = Writer(painter, self.font(), rgb, SMALL, bold=rgb != ink.text)
            left += writer.at(left, 2 + line / 2, self.width() - left, text)
        for value, text in (number_ticks if costs else percent_ticks)(0, top, 4):
            y = area.bottom() - area.height() * value / top
            painter.setPen(pen(ink.grid))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
            Writer(painter, self.font(), ink.muted, SMALL).at(0, y, area.left() - 5, text, RIGHT)
        writer, free = Writer(painter, self.font(), ink.muted, SMALL), 0.0
        for size in (factor * 10**power for power in range(6) for factor in (1, 2, 5)):
            x, half = float(self.x_of(size)), writer.width(f"{size:,}") / 2 + 1
            if free < x - half and x <= area.right() + 0.5 and x + half <= self.width():
                writer.at(x - half, area.bottom() + 2 + line / 2, 2 * half, f"{size:,}", CENTRE)
                free = x + half + 4
