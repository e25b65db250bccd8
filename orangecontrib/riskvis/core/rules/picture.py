"""Parallel axes, their panels and their lines, in pixels."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..editing.conditions import Condition, Region
from ..frame import Frame
from ..selection import NOTHING
from .axes import CategoryAxis, ParallelAxis
from .scene import RuleScene
from .tally import Segments, Tally, bins_of

#: The distance between axes and the height of all panels, in the drawing's units.
PITCH, HEIGHT = 100.0, 600.0
#: With more cases, the lanes of categories stand still during a drag. Else every line would move.
_MOST_MOVED = 20_000


class _Lanes:
    """Where a panel's lines meet the axes. On a category, that depends on its `leading` cases."""

    def __init__(self, scene: RuleScene, leading: np.ndarray | None) -> None:
        self._axes, self._kinds, self._floor = scene.axes, scene.kinds, scene.floor
        self._leading = leading
        self._as_usual = leading is None or (scene.colour is None and bool(leading.all()))
        self._places: dict[ParallelAxis, np.ndarray] = {}
        self._gaps: dict[tuple[ParallelAxis, ParallelAxis], Segments] = {}

    def suit(self, scene: RuleScene, leading: np.ndarray | None) -> bool:
        if scene.kinds is not self._kinds or scene.floor != self._floor:
            return False
        held = scene.dragged and len(scene.cases) > _MOST_MOVED
        return held or np.array_equal(leading, self._leading)  # type: ignore[arg-type]

    def _is_usual(self, axis: ParallelAxis) -> bool:
        return self._as_usual or not isinstance(axis, CategoryAxis)

    @cached_property
    def _rows(self) -> tuple[np.ndarray, np.ndarray]:
        assert self._leading is not None
        return (rows := np.flatnonzero(self._leading)), self._kinds.take(rows)

    def places(self, axis: ParallelAxis) -> np.ndarray:
        if self._is_usual(axis):
            return axis.places
        if axis not in self._places:
            self._places[axis] = axis.places_among(*self._rows)
        return self._places[axis]

    def gap(self, first: ParallelAxis, second: ParallelAxis) -> Segments:
        if self._is_usual(first) and self._is_usual(second):
            return self._axes.gap(first, second, self._floor)
        if (first, second) not in self._gaps:
            self._gaps[first, second] = Segments(self._bins(first), self._bins(second))
        return self._gaps[first, second]

    def _bins(self, axis: ParallelAxis) -> np.ndarray:
        if self._is_usual(axis):
            return axis.bins(self._floor)
        return bins_of(self.places(axis), self._floor)


class ParallelPicture:
    """A scene laid out in a frame: the pixels of axes, lines and rule areas, and hit tests.

    Panels are stacked, `gap` pixels apart. What the picture `before` has counted is used again.
    """

    def __init__(
        self, scene: RuleScene, frame: Frame, gap: float, before: "ParallelPicture | None" = None
    ) -> None:
        self.scene, self.frame, self.gap = scene, frame, gap
        self.pitch = frame.px(PITCH) - frame.px(0.0)
        first = max(0, math.floor(frame.left / PITCH))
        stop = min(len(scene.names), math.ceil(frame.right / PITCH) + 1)
        #: The numbers of the axes in view, and of one more each way.
        self.numbers = range(first, max(first, stop))
        self.axes = [scene.axes.get(scene.names[n], scene.setup) for n in self.numbers]
        self.xs = frame.px(np.array(self.numbers) * PITCH)
        self.floor = scene.floor
        top, count = frame.py(0.0), len(scene.panels)
        each = (frame.py(-HEIGHT) - top + gap) / count
        #: The top and the bottom of each panel.
        self.rows = [(top + n * each, top + n * each + max(each - gap, 4)) for n in range(count)]
        before = before if before and before.scene.kinds is scene.kinds else None
        self._tallies: dict[tuple[int, str, bool], Tally] = before._tallies if before else {}
        self._lanes: list[_Lanes] = []
        for n, panel in enumerate(scene.panels):
            old = before._lanes[n] if before and len(before._lanes) == count else None
            suits = old is not None and old.suit(scene, panel.leading)
            self._lanes.append(old if old and suits else _Lanes(scene, panel.leading))

    def places(self, panel: int, axis: ParallelAxis) -> np.ndarray:
        """Each case's place on an axis of a panel, shape (cases,)."""
        return self._lanes[panel].places(axis)

    def gaps(self, panel: int) -> list[Segments]:
        """The lines between the axes in view. A lone axis has a gap to itself."""
        axes = self.axes * 2 if len(self.axes) == 1 else self.axes
        return [self._lanes[panel].gap(*pair) for pair in pairwise(axes)]

    def counts(self, panel: int, layer: str, mask: np.ndarray, by_kind: bool) -> np.ndarray:
        """The `Tally.counts` of a mask's lines. It is quick if that layer's last mask was alike."""
        if (key := (panel, layer, by_kind)) not in self._tallies:
            self._tallies[key] = Tally(self.scene.kinds, self.scene.kind_count, by_kind)
        return self._tallies[key].counts(mask, self.gaps(panel))

    def heights(self, panel: int, axis: ParallelAxis, rows: np.ndarray) -> np.ndarray:
        """The pixel rows at which some cases' lines meet an axis."""
        return self.y(panel, self.places(panel, axis).take(rows))

    def y(self, panel: int, places: np.ndarray | float) -> np.ndarray:
        """The pixel rows of places on an axis."""
        top, bottom = self.rows[panel]
        return top + (1 - np.asarray(places)) * ((bottom - top) / (1 - self.floor))

    def place(self, panel: int, y: float) -> float:
        """The place on an axis of a pixel row."""
        top, bottom = self.rows[panel]
        return 1 - (y - top) * (1 - self.floor) / (bottom - top)

    def panel_at(self, y: float) -> int:
        return int(np.argmin([max(top - y, y - bottom) for top, bottom in self.rows]))

    def nearest_axis(self, x: float) -> int | None:
        """The index in `axes` of the axis nearest to a pixel column."""
        return int(np.abs(self.xs - x).argmin()) if self.axes else None

    def lines(self, panel: int, rows: np.ndarray) -> np.ndarray:
        """The cases' lines in pixels, shape (cases, axes, 2).

        A lone axis gets a short dash for each case.
        """
        heights = [self.heights(panel, axis, rows) for axis in self.axes]
        xs = self.xs if len(heights) != 1 else self.xs[0] + np.array([-30.0, 0.0])
        points = np.empty((len(rows), len(xs), 2))
        points[..., 0], points[..., 1] = xs, np.transpose(heights)
        return points

    def bands(self, panel: int, axis: ParallelAxis, condition: Condition | None) -> list:
        """The bottom and top y of each band that a condition allows on an axis."""
        return self.y(panel, np.reshape(axis.bands(condition), (-1, 2))).tolist()

    def area(self, panel: int, conditions: Region) -> list[np.ndarray]:
        """A rule's area as quadrilaterals in pixels, shape (4, 2) each.

        They run from each of its bands to each on the next axis.
        """
        bands, xs = [self.bands(panel, a, conditions.get(a.name)) for a in self.axes], self.xs
        if len(bands) == 1:
            x = xs[0]
            return [np.array([(x - 30, a), (x - 30, b), (x, b), (x, a)]) for a, b in bands[0]]
        return [
            np.array([(x0, a), (x0, b), (x1, d), (x1, c)])
            for x0, x1, here, there in zip(xs, xs[1:], bands, bands[1:], strict=False)
            for a, b in here
            for c, d in there
        ]

    @cached_property
    def _members(self) -> list[list[np.ndarray]]:
        """Each panel's cases in the order of hit testing: those that stand out, and the others."""
        groups = (("picked", "subset", "wrong", "covered"), ("plain", "faded", "aside", "gone"))
        masks = ([panel.among(*styles) for styles in groups] for panel in self.scene.panels)
        return [[np.flatnonzero(mask) for mask in own if mask is not None] for own in masks]

    def _spans(
        self, left: float, right: float
    ) -> Iterator[tuple[ParallelAxis, ParallelAxis, float, float]]:
        """The pairs of neighbouring axes that a range of x meets."""
        if len(self.axes) == 1 and left <= self.xs[0] and right >= self.xs[0] - 30:
            yield self.axes[0], self.axes[0], self.xs[0] - 30, self.xs[0]
        for n in range(len(self.axes) - 1):
            if self.xs[n] <= right and self.xs[n + 1] >= left:
                yield self.axes[n], self.axes[n + 1], self.xs[n], self.xs[n + 1]

    def near(self, x: float, y: float, reach: float) -> np.ndarray:
        """The case whose line is nearest to a pixel and within `reach`, as an array of one or none.

        Lines that stand out are tried first.
        """
        panel = self.panel_at(y)
        for first, second, x0, x1 in self._spans(x, x):
            for rows in self._members[panel]:
                y0, y1 = (self.heights(panel, axis, rows) for axis in (first, second))
                slope = (y1 - y0) / (x1 - x0)
                distance = np.abs(y0 + slope * (x - x0) - y) / np.hypot(1, slope)
                if distance.min(initial=np.inf) <= reach:
                    return rows[[distance.argmin()]]
        return NOTHING

    def through(self, left: float, top: float, right: float, bottom: float) -> np.ndarray:
        """The cases whose lines pass through a rectangle."""
        found = np.zeros(len(self.scene.cases), dtype=bool)
        for number, panel in enumerate(self.scene.panels):
            if (drawn := panel.among(*panel.masks)) is None:
                continue
            low, high = self.place(number, bottom), self.place(number, top)
            for first, second, x0, x1 in self._spans(left, right):
                starts, stops = self.places(number, first), self.places(number, second)
                ways = [(x - x0) / (x1 - x0) for x in (max(left, x0), min(right, x1))]
                one, other = (_between(starts, stops, way) for way in ways)
                found |= drawn & ((one <= high) | (other <= high)) & ((one >= low) | (other >= low))
        return np.flatnonzero(found)


def _between(starts: np.ndarray, stops: np.ndarray, way: float) -> np.ndarray:
    """The places of lines at a share of their way from one axis to the next."""
    return starts if way == 0 else stops if way == 1 else starts + (stops - starts) * way
