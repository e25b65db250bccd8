"""What the mouse can take hold of in paired plots."""

import math
from typing import TYPE_CHECKING

from AnyQt.QtCore import QPointF, Qt

from ...core.editing.conditions import Cut
from ...core.selection import Mode
from ...core.ticks import round_within
from ...core.trees.spc.picture import Placed
from ...core.trees.spc.rulers import CategoryRuler, NumberRuler, Ruler
from ...core.trees.spc.zones import ZoneBorder

if TYPE_CHECKING:
    from .spc_plot import SPCPlot

#: A rectangle's side jumps to a border or an edge that is this many pixels away.
_SNAP = 6


def _pixel(placed: Placed, axis: int) -> float:
    """The share of an axis that a pixel takes."""
    return 1 / (placed.rect.height if axis != placed.turn.swapped else placed.rect.width)


def _value(placed: Placed, axis: int, place: float) -> float:
    ruler, half = placed.square.rulers[axis], _pixel(placed, axis) / 2
    assert isinstance(ruler, NumberRuler)
    return round_within(ruler.value(place - half), ruler.value(place + half))


class BorderHandle:
    """One border, or all that meet at a corner."""

    def __init__(
        self, plot: "SPCPlot", placed: Placed, borders: list[ZoneBorder], start: QPointF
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
        self._thresholds = {
            path: _value(
                self._placed, each.axis, each.place + now[each.axis] - self._start[each.axis]
            )
            for path, each in zip(self._paths, self.borders, strict=True)
        }
        self._plot.thresholds_dragged.emit(self._thresholds)

    def release(self, mode: Mode) -> None:
        self._plot.thresholds_set.emit(self._thresholds)

    def click(self, mode: Mode) -> None:
        self._plot.node_chosen.emit(self._paths[0])

    def abandon(self) -> None:
        self._plot.drag_abandoned.emit()


class PanelHandle:
    """Moves a plot by its labels. A click selects its cases."""

    cursor = Qt.OpenHandCursor

    def __init__(self, plot: "SPCPlot", placed: Placed, start: QPointF) -> None:
        self._plot, self._panel, self._start, self._before = (
            plot,
            placed.panel,
            start,
            plot.arrangement,
        )
        self._path = plot.picture().layout.pairing.path(placed.key)

    def move(self, position: QPointF) -> None:
        self._plot.arranged.emit(
            self._before.shifted(self._path, *self._plot.travel(self._start, position))
        )

    def release(self, mode: Mode) -> None:
        pass

    def click(self, mode: Mode) -> None:
        self._plot.choose(self._panel.top, mode)

    def abandon(self) -> None:
        self._plot.arranged.emit(self._before)


class RectangleHandle:
    """Draws a rectangle that is then given a decision."""

    cursor = Qt.CrossCursor

    def __init__(self, plot: "SPCPlot", placed: Placed, start: QPointF) -> None:
        self._plot, self._placed = plot, placed
        self._start = self._end = placed.to_places(start.x(), start.y())
        self._position = start

    def _side(self, axis: int, place: float, outwards: float) -> tuple[float, float]:
        """The place and the value of one side."""
        placed, ruler = self._placed, self._placed.square.rulers[axis]
        assert isinstance(ruler, NumberRuler)
        reach = _SNAP * _pixel(placed, axis)
        if (place < ruler.start + reach) if outwards < 0 else (place > 1 - reach):
            return (ruler.start if outwards < 0 else 1.0), outwards * math.inf
        nodes = placed.square.routed.outline.nodes
        near = [
            b for b in placed.square.borders if b.axis == axis and abs(b.place - place) <= reach
        ]
        if near and isinstance(
            cut := nodes[min(near, key=lambda b: abs(b.place - place)).node].split, Cut
        ):
            return ruler.place(cut.threshold), cut.threshold
        value = _value(placed, axis, place)
        return ruler.place(value), value

    def _along(self, axis: int, ruler: Ruler) -> tuple[tuple[float, float], object]:
        """The stretch that is covered, and what it asks of the attribute."""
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
            ends = [end for slot in slots.values() for end in slot] or [low]
            return (min(ends), max(ends)), frozenset(slots)
        return (0.0, 1.0), None

    def _drawn(self) -> list[tuple[tuple[float, float], object]]:
        return [self._along(axis, ruler) for axis, ruler in enumerate(self._placed.square.rulers)]

    def move(self, position: QPointF) -> None:
        self._position, self._end = position, self._placed.to_places(position.x(), position.y())
        self._plot.show_rectangle(
            self._placed.rect_of(tuple(stretch for stretch, _ in self._drawn()))
        )

    def release(self, mode: Mode) -> None:
        drawn, panel = self._drawn(), self._placed.panel
        if any(start >= stop for (start, stop), _ in drawn):
            self.abandon()
            self._plot.advised.emit(
                "That rectangle holds no value. For missing ones, see “If missing” at a split."
            )
            return
        rectangle = dict(zip(panel.attributes, (wanted for _, wanted in drawn), strict=False))
        self._plot.offer_rectangle(panel, rectangle, self._position)

    def click(self, mode: Mode) -> None:
        self._plot.select_at(self._position, mode)

    def abandon(self) -> None:
        self._plot.show_rectangle(None)
