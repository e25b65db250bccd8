"""The drag handles of parallel axes: brushes, a rule's limits and categories, and names."""

from dataclasses import replace
from typing import Protocol

from AnyQt.QtCore import QPointF, Qt
from AnyQt.QtCore import pyqtSignal as Signal

from ...core.editing.conditions import Condition, Cut, Interval, Region
from ...core.editing.rounding import roundest
from ...core.rules import edits
from ...core.rules.axes import MISSING, CategoryAxis, NumberAxis, ParallelAxis
from ...core.rules.picture import ParallelPicture
from ...core.selection import Mode
from .axis_painter import limit_places

#: A brush's end can be taken within this many pixels.
_EDGE = 5


class HandleOwner(Protocol):
    """What the handles need of their `ParallelPlot`."""

    brushes_dragged: Signal
    brushes_set: Signal
    conditions_dragged: Signal
    conditions_set: Signal
    axis_moved: Signal
    drag_abandoned: Signal
    snap: float

    def picture(self) -> ParallelPicture: ...

    def show_marker(self, line: tuple[float, ...] | None) -> None: ...

    def set_categories(self, name: str, order: tuple[str, ...]) -> None: ...


class AxisHandle:
    """A `DragHandle` on one axis, pressed at the pixel `start`. By itself it does nothing."""

    cursor = Qt.PointingHandCursor

    def __init__(self, plot: HandleOwner, axis: ParallelAxis, start: QPointF) -> None:
        self.plot, self.axis, self.start = plot, axis, start
        self.picture = plot.picture()
        self.panel, self.scene = self.picture.panel_at(start.y()), self.picture.scene

    def place(self, position: QPointF) -> float:
        return self.picture.place(self.panel, position.y())

    def value(self, place: float, pixels: float = 0.5) -> float | None:
        """The value at a place, as the roundest number within some pixels.

        It is None at or beyond an end of the axis.
        """
        assert isinstance(self.axis, NumberAxis)
        reach = abs(self.picture.place(self.panel, pixels) - self.picture.place(self.panel, 0))
        if not 0 < place < 1:
            return None
        low, exact, high = sorted(self.axis.value(place + side * reach) for side in (-1, 0, 1))
        return roundest(low, high, exact, self.axis.variable)

    def move(self, position: QPointF) -> None:
        pass

    def release(self, mode: Mode) -> None:
        pass

    def click(self, mode: Mode) -> None:
        pass

    def abandon(self) -> None:
        self.plot.show_marker(None)
        self.plot.drag_abandoned.emit()


class BrushHandle(AxisHandle):
    """Draws a brush, or moves one or its end. A click brushes a category, or clears the brush."""

    cursor = Qt.SizeVerCursor

    def __init__(self, plot: HandleOwner, axis: ParallelAxis, start: QPointF) -> None:
        super().__init__(plot, axis, start)
        self._brushes = self.scene.brushes
        self._anchor, self._length = self.place(start), None
        old = self._brushes.get(axis.name)
        if isinstance(axis, NumberAxis) and old and axis.bands(replace(old, or_missing=False)):
            low, high = sorted(place for place, _ in limit_places(axis, old).values())
            gaps = [abs(float(self.picture.y(self.panel, end)) - start.y()) for end in (low, high)]
            if min(gaps) <= _EDGE:
                self._anchor = high if gaps[0] < gaps[1] else low
            elif low < self._anchor < high:
                self._anchor, self._length = low - self._anchor, high - low
                self.cursor = Qt.OpenHandCursor

    def _condition(self, low: float, high: float) -> Condition:
        axis, missing = self.axis, self.axis.span.has_missing and low < MISSING[1]
        if isinstance(axis, CategoryAxis):
            inside = {name for name, (a, b) in axis.slots.items() if a <= high and b >= low}
            return Condition(tuple(c for c in axis.variable.values if c in inside), missing)
        if high <= 0 or low >= 1:
            return Condition(Interval.empty(axis.name), missing)
        least, most = map(self.value, (high, low) if axis.flipped else (low, high))
        above = None if least is None else Cut(axis.name, least, strict=True)
        return Condition(Interval(above, None if most is None else Cut(axis.name, most)), missing)

    def move(self, position: QPointF) -> None:
        place = self.place(position)
        if self._length is None:
            low, high = sorted((self._anchor, place))
        else:
            low = min(max(place + self._anchor, 0), 1 - self._length)
            high = low + self._length
        self._brushes = {**self.scene.brushes, self.axis.name: self._condition(low, high)}
        self.plot.brushes_dragged.emit(self._brushes)

    def release(self, mode: Mode) -> None:
        self.plot.brushes_set.emit(self._brushes)

    def click(self, mode: Mode) -> None:
        place = self.place(self.start)
        self.plot.brushes_set.emit(clicked_brushes(self._brushes, self.axis, place))


def clicked_brushes(brushes: Region, axis: ParallelAxis, place: float) -> Region:
    """The brushes after a click on an axis, which toggles a category or clears a range."""
    others = {name: each for name, each in brushes.items() if name != axis.name}
    on_missing = axis.span.has_missing and place < MISSING[1] / 2
    if isinstance(axis, CategoryAxis):
        old = brushes.get(axis.name, Condition((), False))
        assert isinstance(old.allowed, tuple)
        category = None if on_missing else axis.category_at(place)
        allowed = tuple(c for c in axis.variable.values if (c in old.allowed) != (c == category))
        new = Condition(allowed, old.or_missing != on_missing)
        return {**brushes, axis.name: new} if allowed or new.or_missing else others
    if on_missing and axis.name not in brushes:
        return {**brushes, axis.name: Condition(Interval.empty(axis.name), True)}
    return others


class LimitHandle(AxisHandle):
    """A limit of the rule that is being edited. Dragged off the axis's end, it goes."""

    cursor = Qt.SizeVerCursor

    def __init__(self, plot: HandleOwner, axis: NumberAxis, start: QPointF, upper: bool) -> None:
        super().__init__(plot, axis, start)
        self._upper, self._before = upper, self.scene.edited_conditions
        self._conditions = self._before
        self._shift = limit_places(axis, self._before.get(axis.name))[upper][0] - self.place(start)

    def move(self, position: QPointF) -> None:
        axis, place = self.axis, self.place(position) + self._shift
        assert isinstance(axis, NumberAxis)
        # It stops at the other limit, so that the rule never turns inside out.
        other = limit_places(axis, self._before.get(axis.name))[not self._upper][0]
        rising = self._upper != axis.flipped
        place = max(place, other + 0.004) if rising else min(place, other - 0.004)
        gap = abs(float(self.picture.y(self.panel, place) - self.picture.y(self.panel, other)))
        value = self.value(place, min(self.plot.snap, gap / 2))
        self._conditions = edits.with_limit(self._before, axis.variable, self._upper, value)
        self.plot.conditions_dragged.emit(self._conditions)

    def release(self, mode: Mode) -> None:
        self.plot.conditions_set.emit(self._conditions)


class SwitchHandle(AxisHandle):
    """Switches a category of the rule that is being edited."""

    def __init__(
        self, plot: HandleOwner, axis: ParallelAxis, start: QPointF, category: str | None
    ) -> None:
        super().__init__(plot, axis, start)
        self._category = category

    def click(self, mode: Mode) -> None:
        conditions = edits.toggled(self.scene.edited_conditions, self.axis.variable, self._category)
        self.plot.conditions_set.emit(conditions)


class NameHandle(AxisHandle):
    """Carries an axis to another place."""

    cursor = Qt.OpenHandCursor

    def move(self, position: QPointF) -> None:
        picture = self.picture
        self._slot = int(picture.xs.searchsorted(position.x()))
        x = picture.xs[0] + (self._slot - 0.5) * picture.pitch
        self.plot.show_marker((x, 0, x, picture.frame.height))

    def release(self, mode: Mode) -> None:
        self.plot.show_marker(None)
        following = self.scene.names[self.picture.numbers.start + self._slot :]
        before = next((name for name in following if name != self.axis.name), None)
        self.plot.axis_moved.emit(self.axis.name, before)


class CategoryOrderHandle(AxisHandle):
    """Carries a category to another place on its axis. A click brushes it."""

    cursor = Qt.OpenHandCursor

    def __init__(self, plot: HandleOwner, axis: CategoryAxis, start: QPointF, x: float) -> None:
        super().__init__(plot, axis, start)
        self._x, self._slots = x, axis.slots
        self._category = axis.category_at(self.place(start))
        self._order = list(axis.slots)

    def move(self, position: QPointF) -> None:
        others = [each for each in self._slots if each != self._category]
        place = self.place(position)
        below = [each for each in others if sum(self._slots[each]) / 2 < place]
        self._order = [*below, self._category, *others[len(below) :]]
        y = float(self.picture.y(self.panel, self._slots[below[-1]][1] + 0.01 if below else 0))
        self.plot.show_marker((self._x - 14, y, self._x + 50, y))

    def release(self, mode: Mode) -> None:
        self.plot.show_marker(None)
        order = tuple(self._order[:: -1 if self.axis.flipped else 1])
        self.plot.set_categories(self.axis.name, order)

    def click(self, mode: Mode) -> None:
        place = self.place(self.start)
        self.plot.brushes_set.emit(clicked_brushes(self.scene.brushes, self.axis, place))
