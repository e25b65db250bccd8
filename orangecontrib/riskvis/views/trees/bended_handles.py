"""The drag handles of a bended tree. Each is a `DragHandle`."""

import math
from collections.abc import Callable

from AnyQt.QtCore import QPointF, Qt

from ...core.editing.rounding import roundest
from ...core.selection import Mode
from ...core.trees.bended.layout import LEVEL
from ...core.trees.bended.shapes import Arms, BentAxis, CategorySegment, Fan
from .tree_plot import TreePlot


class _Handle:
    """A handle on one node. By default, a click makes that node the current one."""

    cursor = Qt.PointingHandCursor

    def __init__(self, plot: TreePlot, index: int, start: QPointF) -> None:
        self.plot, self.index, self.start = plot, index, start
        self.path = plot.picture().routed.outline.paths[index]

    def click(self, mode: Mode) -> None:
        self.plot.choose(self.index, mode)


class BendHandle(_Handle):
    """Moves a threshold by the knob on its bend. `fixed_scales` keep the axis still meanwhile."""

    cursor = Qt.SizeHorCursor

    def __init__(self, plot: TreePlot, axis: BentAxis, start: QPointF, fixed_scales: dict) -> None:
        super().__init__(plot, axis.index, start)
        self._axis, self._threshold, self._fixed_scales = axis, axis.split.threshold, fixed_scales
        self._variable = axis.cases.domain[axis.split.attribute]

    def move(self, position: QPointF) -> None:
        scale, x = self._axis.scale, self._axis.bend + position.x() - self.start.x()
        low, high, exact = (scale.value(x + side * self.plot.snap) for side in (-1, 1, 0))
        self._threshold = roundest(low, high, exact, self._variable)
        self._fixed_scales[self.index] = scale
        self.plot.thresholds_dragged.emit({self.path: self._threshold})

    def release(self, mode: Mode) -> None:
        self._fixed_scales.clear()
        self.plot.thresholds_set.emit({self.path: self._threshold})

    def click(self, mode: Mode) -> None:
        self.plot.node_chosen.emit(self.path)

    def abandon(self) -> None:
        self._fixed_scales.clear()
        self.plot.drag_abandoned.emit()


class NodeHandle(_Handle):
    """Moves a node with all below it."""

    def __init__(self, plot: TreePlot, index: int, start: QPointF) -> None:
        super().__init__(plot, index, start)
        self._before = plot.arrangement

    def move(self, position: QPointF) -> None:
        # A node stays well below its parent, so that its cases still run downwards.
        x, y = self.plot.displacement(self.start, position)
        self.plot.arranged.emit(self._before.shifted(self.path, x, y, -0.3 * LEVEL))

    def release(self, mode: Mode) -> None:
        pass

    def abandon(self) -> None:
        self.plot.arranged.emit(self._before)


class ArmHandle(_Handle):
    """Selects the cases on a stretch of a split's arms, which `show` highlights."""

    cursor = Qt.IBeamCursor

    def __init__(self, plot: TreePlot, arms: Arms, start: QPointF, show: Callable) -> None:
        super().__init__(plot, arms.index, start)
        self._arms, self._end, self._show = arms, start.x(), show

    def move(self, position: QPointF) -> None:
        self._end = position.x()
        left, right = sorted((self.start.x(), self._end))
        self._show((self._arms, left, right))

    def release(self, mode: Mode) -> None:
        self._show(None)
        self.plot.pick(self.plot.picture().along(self._arms, self.start.x(), self._end), mode)

    def click(self, mode: Mode) -> None:
        self.plot.select_at(self.start, mode)

    def abandon(self) -> None:
        self._show(None)


class CategoryHandle(_Handle):
    """Carries a category to another branch. A click selects its cases."""

    cursor = Qt.OpenHandCursor

    def __init__(
        self, plot: TreePlot, fan: Fan, stretch: CategorySegment, start: QPointF, show: Callable
    ) -> None:
        super().__init__(plot, fan.index, start)
        self._fan, self._stretch, self._branch = fan, stretch, stretch.branch
        self._show = show

    def move(self, position: QPointF) -> None:
        gaps = [max(left - position.x(), position.x() - right) for left, right in self._fan.feet]
        self._branch = gaps.index(min(gaps, default=math.inf))
        foot = self._fan.feet[self._branch]
        self._show((self._fan, *foot), f"Move {self._stretch.category} here")

    def release(self, mode: Mode) -> None:
        self._show(None)
        self.plot.category_moved.emit(self.path, self._stretch.category, self._branch)

    def click(self, mode: Mode) -> None:
        self.plot.node_chosen.emit(self.path)
        stretch = self._stretch
        self.plot.pick(self.plot.picture().along(self._fan, stretch.left, stretch.right), mode)

    def abandon(self) -> None:
        self._show(None)
