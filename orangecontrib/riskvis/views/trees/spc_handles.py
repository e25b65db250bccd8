"""The drag handles of paired plots. Each is a `DragHandle`."""

import math
from collections.abc import Callable

from AnyQt.QtCore import QPointF, Qt

from ...core.editing.conditions import Cut
from ...core.editing.rounding import roundest
from ...core.selection import Mode
from ...core.trees.spc.picture import PlacedPanel
from ...core.trees.spc.rulers import CategoryRuler, NumberRuler, Ruler
from ...core.trees.spc.zones import ZoneBorder
from .tree_plot import TreePlot

#: A rectangle's side jumps to a border or an edge that is this many pixels away.
_SNAP = 6


def _pixel(placed: PlacedPanel, axis: int) -> float:
    """Return the share of an axis that a pixel takes."""
    return 1 / (placed.rect.height if axis != placed.turn.swapped else placed.rect.width)


def _value(placed: PlacedPanel, axis: int, place: float, pixels: float) -> float:
    """Return the roundest value within some pixels of a place on an axis."""
    ruler, reach = placed.square.rulers[axis], _pixel(placed, axis) * pixels
    assert isinstance(ruler, NumberRuler)
    low, high, exact = (ruler.value(place + side * reach) for side in (-1, 1, 0))
    return roundest(low, high, exact, placed.square.routed.cases.domain[ruler.name])


class BorderHandle:
    """Moves the threshold of one border, or of all that meet at a corner."""

    def __init__(
        self, plot: TreePlot, placed: PlacedPanel, borders: list[ZoneBorder], start: QPointF
    ) -> None:
        self._plot, self._placed, self.borders = plot, placed, borders
        self._start = placed.to_places(start.x(), start.y())
        self._paths = [plot.picture().routed.outline.paths[each.node] for each in borders]
        self._thresholds: dict = {}
        upright = {each.axis == placed.turn.swapped for each in borders}
        single = Qt.SizeHorCursor if True in upright else Qt.SizeVerCursor
        self.cursor = Qt.SizeAllCursor if len(upright) > 1 else single

    def move(self, position: QPointF) -> None:
        now = self._placed.to_places(position.x(), position.y())
        for path, border in zip(self._paths, self.borders, strict=True):
            place = border.place + now[border.axis] - self._start[border.axis]
            self._thresholds[path] = _value(self._placed, border.axis, place, self._plot.snap)
        self._plot.thresholds_dragged.emit(dict(self._thresholds))

    def release(self, mode: Mode) -> None:
        self._plot.thresholds_set.emit(self._thresholds)

    def click(self, mode: Mode) -> None:
        self._plot.node_chosen.emit(self._paths[0])

    def abandon(self) -> None:
        self._plot.drag_abandoned.emit()


class PanelHandle:
    """Moves a plot by its labels. A click selects its cases."""

    cursor = Qt.OpenHandCursor

    def __init__(self, plot: TreePlot, placed: PlacedPanel, start: QPointF) -> None:
        self._plot, self._panel, self._start = plot, placed.panel, start
        self._before = plot.arrangement
        self._path = plot.picture().layout.pairing.path(placed.key)

    def move(self, position: QPointF) -> None:
        x, y = self._plot.displacement(self._start, position)
        self._plot.arranged.emit(self._before.shifted(self._path, x, y))

    def release(self, mode: Mode) -> None:
        pass

    def click(self, mode: Mode) -> None:
        self._plot.choose(self._panel.top, mode)

    def abandon(self) -> None:
        self._plot.arranged.emit(self._before)


class RectangleHandle:
    """Draws a rectangle with `show`, and then has `offer` ask for its decision."""

    cursor = Qt.CrossCursor

    def __init__(
        self, plot: TreePlot, placed: PlacedPanel, start: QPointF, show: Callable, offer: Callable
    ) -> None:
        self._plot, self._placed, self._show, self._offer = plot, placed, show, offer
        self._start = self._end = placed.to_places(start.x(), start.y())
        self._position = start

    def _side(self, axis: int, place: float, outwards: float) -> tuple[float, float]:
        """Return the place and the value of one side, snapped to a border or an edge nearby."""
        placed, ruler = self._placed, self._placed.square.rulers[axis]
        assert isinstance(ruler, NumberRuler)
        reach = _SNAP * _pixel(placed, axis)
        if (place < ruler.start + reach) if outwards < 0 else (place > 1 - reach):
            return (ruler.start if outwards < 0 else 1.0), outwards * math.inf
        borders = (each for each in placed.square.borders if each.axis == axis)
        nearest = min(borders, key=lambda each: abs(each.place - place), default=None)
        if nearest and abs(nearest.place - place) <= reach:
            cut = placed.square.routed.outline.nodes[nearest.node].split
            assert isinstance(cut, Cut)
            return ruler.place(cut.threshold), cut.threshold
        value = _value(placed, axis, place, self._plot.snap)
        return ruler.place(value), value

    def _along(self, axis: int, ruler: Ruler) -> tuple[tuple[float, float], object]:
        """Return the part of an axis that is covered, and its range or categories."""
        low, high = sorted(min(max(each[axis], 0.0), 1.0) for each in (self._start, self._end))
        if isinstance(ruler, NumberRuler):
            (start, least), (stop, most) = self._side(axis, low, -1), self._side(axis, high, 1)
            return (start, stop), (least, most)
        if isinstance(ruler, CategoryRuler):
            slots = {
                c: (a, b)
                for c, (a, b) in ruler.slots.items()
                if a + 0.2 * (b - a) <= high and b - 0.2 * (b - a) >= low
            }
            ends = [end for bounds in slots.values() for end in bounds] or [low]
            return (min(ends), max(ends)), frozenset(slots)
        return (0.0, 1.0), None

    def _drawn(self) -> list[tuple[tuple[float, float], object]]:
        return [self._along(axis, ruler) for axis, ruler in enumerate(self._placed.square.rulers)]

    def move(self, position: QPointF) -> None:
        self._position, self._end = position, self._placed.to_places(position.x(), position.y())
        stretches = tuple(stretch for stretch, _ in self._drawn())
        self._show(self._placed.rect_of(stretches))

    def release(self, mode: Mode) -> None:
        drawn, panel = self._drawn(), self._placed.panel
        if any(start >= stop for (start, stop), _ in drawn):
            self.abandon()
            self._plot.advised.emit(
                "That rectangle holds no value. For missing ones, see “If missing” at a split."
            )
            return
        rectangle = dict(zip(panel.attributes, (wanted for _, wanted in drawn), strict=False))
        self._offer(panel, rectangle, self._position)

    def click(self, mode: Mode) -> None:
        self._plot.select_at(self._position, mode)

    def abandon(self) -> None:
        self._show(None)
