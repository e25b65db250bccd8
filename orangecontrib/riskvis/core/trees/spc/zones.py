"""A panel as a unit square, cut into zones."""

import itertools
from dataclasses import dataclass

import numpy as np

from ...editing.conditions import Condition, Cut, Interval, Region
from ..regions import narrowed, region_at, stopping
from ..routing import RoutedTree
from .panels import SPCPanel
from .rulers import NumberRuler, Ruler, Stretch, ruler_for


@dataclass(frozen=True)
class Zone:
    """The part of a panel that belongs to one node."""

    node: int
    #: Whether it holds the cases that stop at the split `node`, rather than all that reach `node`.
    stops: bool
    #: Stretches of the first and the second axis. Categories can part a zone into several.
    rects: list[tuple[Stretch, Stretch]]


@dataclass(frozen=True)
class ZoneBorder:
    """A threshold: its place on one axis, and its stretches on the other."""

    node: int
    axis: int
    place: float
    stretches: list[Stretch]


class UnitSquare:
    """A panel's axes, zones and borders, in places from 0 to 1."""

    def __init__(self, panel: SPCPanel, routed: RoutedTree) -> None:
        self.panel, self.routed = panel, routed
        outline, cases = routed.outline, routed.cases
        region = region_at(routed.root, outline.paths[panel.top])
        rulers = [ruler_for(routed, name, region, panel.splits) for name in panel.attributes]
        self.rulers: list[Ruler] = [*rulers, Ruler(cases), Ruler(cases)][:2]
        self.zones: list[Zone] = []
        self.borders: list[ZoneBorder] = []
        self._cut(panel.top, region)

    def _add(self, index: int, region: Region, stops: bool) -> None:
        first, second = (ruler.stretches(region) for ruler in self.rulers)
        rects = list(itertools.product(first, second))
        if rects or not stops:
            self.zones.append(Zone(index, stops, rects))

    def _cut(self, index: int, region: Region) -> None:
        """Add the zones and borders of a subtree, as far as it lies in this panel."""
        outline = self.routed.outline
        if index not in self.panel.splits or (split := outline.nodes[index].split) is None:
            self._add(index, region, stops=False)
            return
        name, axis = split.attribute, self.panel.attributes.index(split.attribute)
        if isinstance(split, Cut) and isinstance(ruler := self.rulers[axis], NumberRuler):
            known = region.get(name, Condition(Interval(), True)).allowed
            assert isinstance(known, Interval)
            # A threshold that an earlier one has overtaken stays within reach, at that one.
            place = ruler.place(min(max(split.threshold, known.low), known.high))
            stretches = self.rulers[1 - axis].stretches(region)
            self.borders.append(ZoneBorder(index, axis, place, stretches))
        left = stopping(split, region, self.routed.cases.domain)
        self._add(index, {**region, name: left}, stops=True)
        for branch, child in enumerate(outline.children[index]):
            self._cut(child, narrowed(region, split, branch))

    def places(self, rows: np.ndarray, spread: bool = True) -> np.ndarray:
        """Return the cases' places, shape (2, rows). With `spread`, equal ones are jittered."""
        cases = self.routed.cases
        jitters = (cases.jitter_x, cases.jitter_y) if spread else (None, None)
        return np.stack([ruler.places(rows, jitters[i]) for i, ruler in enumerate(self.rulers)])

    def zone_at(self, first: float, second: float) -> Zone | None:
        for zone in self.zones:
            if any(a <= first <= b and c <= second <= d for (a, b), (c, d) in zone.rects):
                return zone
        return None
