"""What the plots of a threshold have in common: dragging and the arrow keys."""

from AnyQt.QtCore import QEvent, QPointF, Qt
from AnyQt.QtCore import pyqtSignal as Signal
from AnyQt.QtGui import QKeyEvent, QRegion

from ...core.dots import Rgb
from ...core.risk.bootstrap import Spread
from ...core.risk.cases import OperatingPoint, RankedCases
from ...core.risk.statistics import statistics_at
from ...core.wording import amount, percent
from ..ink import Ink, mix
from ..legend import Entry, Swatch
from ..marks import Mark
from ..navigation import InteractivePlot
from ..painted import plain_tooltip


def cheapest_mark(ink: Ink) -> Mark:
    return Mark("square", 9, ink.cost, ink.base)


def cheapest_entry(ink: Ink) -> Entry:
    return Entry("cheapest", cheapest_mark(ink), "The lowest total cost, for the costs given.")


def is_compared(point: OperatingPoint) -> bool:
    """Whether a point has a reference, and so may have critical cases."""
    return point.reference is not None or point.pinned is not None


class ThresholdPlot(InteractivePlot):
    """The base of plots on which the mouse and the arrow keys move a threshold.

    It emits `dragged` for each step of a gesture, and then `released` or `abandoned`.
    """

    dragged = Signal(float)
    released = Signal()
    abandoned = Signal()

    default_tool = "drag"
    #: Whether a higher threshold lies to the right (1) or to the left (-1).
    rightwards = 1

    def __init__(self) -> None:
        super().__init__()
        self.cases: RankedCases | None = None
        self.point = OperatingPoint()
        #: An index into the cases' `points`.
        self.cheapest = 0
        self.spread: Spread | None = None
        self._stepping = False

    def threshold_at(self, position: QPointF) -> float:
        raise NotImplementedError

    def swept(self, start: float, end: float) -> QRegion:
        """The frame's pixels that a move between two thresholds can change."""
        raise NotImplementedError

    def costs_changed(self) -> None:
        self.refresh()

    def show_cases(self, cases: RankedCases, point: OperatingPoint) -> None:
        self.abandon_gesture()
        self.spread = self.spread if cases is self.cases else None
        self.cases, self.point = cases, point
        self.cheapest = point.costs.cheapest(cases.points)

    def show_placeholder(self, text: str) -> None:
        super().show_placeholder(text)
        self.cases = None

    def set_spread(self, spread: Spread | None) -> None:
        if spread is not self.spread:
            self.spread = spread
            self.refresh()

    def spread_colour(self) -> Rgb:
        return mix(self.ink.base, self.ink.text, 0.17)

    def spread_entry(self) -> Entry:
        meaning = "Where the rule puts the threshold in 95% of resamples of the cases."
        band = Swatch(self.spread_colour())
        return Entry("likely range", band, meaning, shown=self.spread is not None)

    def set_point(self, point: OperatingPoint) -> None:
        earlier, self.point = self.point, point
        if self.cases is None:
            return
        if point.costs != earlier.costs:
            self.cheapest = point.costs.cheapest(self.cases.points)
            self.costs_changed()
        elif (point.reference is None, point.pinned) != (earlier.reference is None, earlier.pinned):
            self.refresh()
        elif point.reference != earlier.reference:
            self.repaint_moving()
        else:
            self.repaint_moving(self.swept(earlier.threshold, point.threshold))

    def drag_at(self, position: QPointF) -> None:
        self.dragged.emit(self.threshold_at(position))

    def end_drag(self, keep: bool) -> None:
        (self.released if keep else self.abandoned).emit()

    def describe(self, position: QPointF) -> str:
        assert self.cases is not None
        threshold = self.threshold_at(position)
        there = statistics_at(self.cases, threshold, self.point.costs)
        return plain_tooltip(
            f"At threshold {self.cases.threshold_text(threshold)}\n"
            f"missed: {amount(there.fn)} ({percent(there.fnr)})\n"
            f"false alarms: {amount(there.fp)} ({percent(there.fpr)})\n"
            f"total cost: {amount(there.cost)}"
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Step the threshold with the arrow keys. A held key is one gesture, like a drag."""
        side = self.rightwards
        keys = {Qt.Key_Up: 1, Qt.Key_Down: -1, Qt.Key_Right: side, Qt.Key_Left: -side}
        if self.cases is None or event.key() not in keys:
            super().keyPressEvent(event)
            return
        curve = self.cases.points
        stride = max(2, len(curve) // 50) if event.modifiers() & Qt.ShiftModifier else 1
        self._stepping = True
        self.dragged.emit(curve.stepped(self.point.threshold, keys[event.key()] * stride))

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if not event.isAutoRepeat():
            self._stop_stepping()

    def focusOutEvent(self, event: QEvent) -> None:
        self._stop_stepping()
        super().focusOutEvent(event)

    def _stop_stepping(self) -> None:
        if self._stepping:
            self._stepping = False
            self.released.emit()
