"""Parallel axes, their panels and their lines, in pixels."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..editing.conditions import Condition, Region
from ..frame import Frame
from .axes import MISSING, ParallelAxis
from .scene import RulePanel, RuleScene

#: The distance between axes and the height of all panels, in the drawing's units.
PITCH, HEIGHT = 100.0, 600.0


class ParallelPicture:
    """A scene laid out in a frame: the pixels of axes, lines and rule areas, and hit tests.

    Panels are stacked, `gap` pixels apart.
    """

    def __init__(self, scene: RuleScene, frame: Frame, gap: float) -> None:
        self.scene, self.frame = scene, frame
        self.pitch = frame.px(PITCH) - frame.px(0.0)
        first = max(0, math.floor(frame.left / PITCH))
        stop = min(len(scene.names), math.ceil(frame.right / PITCH) + 1)
        #: The numbers of the axes in view, and of one more each way.
        self.numbers = range(first, max(first, stop))
        self.axes = [scene.axes.get(scene.names[n], scene.setup) for n in self.numbers]
        self.xs = frame.px(np.array(self.numbers) * PITCH)
        self.floor = MISSING[0] if scene.has_missing else 0.0
        top, count = frame.py(0.0), len(scene.panels)
        each = (frame.py(-HEIGHT) - top + gap) / count
        #: The top and the bottom of each panel.
        self.rows = [(top + n * each, top + n * each + max(each - gap, 4)) for n in range(count)]
        self._places: dict[tuple[int, str], np.ndarray] = {}

    def places(self, panel: int, axis: ParallelAxis) -> np.ndarray:
        """Each case's place on an axis of a panel, shape (cases,)."""
        if (key := (panel, axis.name)) not in self._places:
            scene, rows = self.scene, self.scene.panels[panel].leading
            as_usual = len(rows) == len(scene.cases) and scene.colour is None
            own = axis.places if as_usual else axis.places_among(rows, scene.kinds.take(rows))
            self._places[key] = own
        return self._places[key]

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
        return [_reachable(panel) for panel in self.scene.panels]

    def _gaps(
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
        for first, second, x0, x1 in self._gaps(x, x):
            for rows in self._members[panel]:
                y0, y1 = (self.heights(panel, axis, rows) for axis in (first, second))
                slope = (y1 - y0) / (x1 - x0)
                distance = np.abs(y0 + slope * (x - x0) - y) / np.hypot(1, slope)
                if distance.min(initial=np.inf) <= reach:
                    return rows[[distance.argmin()]]
        return np.empty(0, np.intp)

    def through(self, left: float, top: float, right: float, bottom: float) -> np.ndarray:
        """The cases whose lines pass through a rectangle."""
        found = np.zeros(len(self.scene.cases), dtype=bool)
        for panel, groups in enumerate(self._members):
            for rows in groups:
                for first, second, x0, x1 in self._gaps(left, right):
                    y0, y1 = (self.heights(panel, axis, rows) for axis in (first, second))
                    sides = max(left, x0), min(right, x1)
                    ends = [y0 + (y1 - y0) * (x - x0) / (x1 - x0) for x in sides]
                    found[rows[(np.minimum(*ends) <= bottom) & (np.maximum(*ends) >= top)]] = True
        return np.flatnonzero(found)


def _reachable(panel: RulePanel) -> list[np.ndarray]:
    """A panel's cases in the order of hit testing: those that stand out, and then the others."""
    groups = (("picked", "subset", "wrong", "covered"), ("plain", "faded", "aside", "gone"))
    parts = ([panel.lines[style] for style in styles if style in panel.lines] for styles in groups)
    return [np.concatenate(each) for each in parts if each]
