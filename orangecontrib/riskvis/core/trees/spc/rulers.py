"""A panel's axes, which map an attribute's values to places from 0 to 1."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...editing.cases import TrainTestCases
from ...editing.conditions import Condition, Cut, Interval, Region
from ...tables import LARGEST
from ...ticks import round_values
from ..nodes import Groups
from ..regions import reachable
from ..routing import RoutedTree

Stretch = tuple[float, float]

_MISSING = 0.1
#: Equal values are spread this share of the gap to the next value each way.
_SPREAD = 0.36
#: A case on a border is drawn this far inside its zone.
_NUDGE = 0.008
#: The room beyond the values at each end, as a share of their range.
_SPARE = 0.04
#: Outliers are told from a sample of about so many values, and only if there are many.
_SAMPLE, _MANY = 1000, 200


class Ruler:
    """An axis of a panel.

    This base class has no attribute: it is the breadth of a one-axis panel, with a lane for each
    class.
    """

    name = ""
    #: Where missing values lie, if any can.
    missing: Stretch | None = None

    def __init__(self, cases: TrainTestCases) -> None:
        self.cases = cases

    @property
    def scale(self) -> tuple:
        """All that its ticks depend on, so that an axis with the same need not be drawn again."""
        return self.name, self.missing

    def places(self, rows: np.ndarray, jitter: np.ndarray | None) -> np.ndarray:
        """Return the place of each of `rows`, from 0 to 1.

        With `jitter`, from 0 to 1 for every case, those that coincide are spread out.
        """
        cases = self.cases
        lanes = len(cases.classes) + cases.has_unlabelled
        within = 0.5 if jitter is None else 0.1 + 0.8 * jitter.take(rows)
        return 0.08 + 0.84 * (cases.actual.take(rows) + within) / lanes

    def _known(self, allowed: Interval | tuple[str, ...]) -> list[Stretch]:
        return [(0.0, 1.0)]

    def stretches(self, region: Region) -> list[Stretch]:
        """Return the (start, stop) of each part of the axis that a region covers."""
        condition = region.get(self.name)
        if condition is None:
            return [(0.0, 1.0)]
        parts = [self.missing] if self.missing and condition.or_missing else []
        joined: list[Stretch] = []
        for start, stop in sorted(parts + self._known(condition.allowed)):
            touching = joined and abs(joined[-1][1] - start) < 1e-12
            joined.append((joined.pop()[0] if touching else start, stop))
        return joined


def _can_miss(cases: TrainTestCases, name: str, region: Region) -> bool:
    return cases.span(name).has_missing and (name not in region or region[name].or_missing)


def _reached(routed: RoutedTree, name: str, top: int) -> tuple[float, float]:
    """Return the attribute's range; or that of a node's cases, if they fill little of it."""
    span = routed.cases.span(name)
    if top:
        values = routed.cases.column(name).take(routed.node_rows.through(top))
        low = max(float(np.fmin.reduce(values, initial=np.inf)), span.low)
        high = min(float(np.fmax.reduce(values, initial=-np.inf)), span.high)
        if 0 < high - low < 0.5 * span.size:
            return low, high
    return span.low, span.high


def _bulk(routed: RoutedTree, name: str, top: int) -> tuple[float, float] | None:
    """Return round limits around nearly all values at a node; None if it has few, or all alike."""
    cases, rows = routed.cases, routed.node_rows.through(top)
    # A sample by the cases' own numbers stays the same while a threshold moves.
    sample = np.arange(0, len(cases), 1 + len(rows) // _SAMPLE)
    ends = routed.ends[sample]
    values = cases.column(name)[sample[(ends >= top) & (ends < routed.outline.after[top])]]
    values = np.sort(values[np.abs(values) < LARGEST])
    if len(values) < _MANY:
        return None
    low, high = values[[len(values) // 100, -1 - len(values) // 100]].tolist()
    if high - low <= abs(low) * 1e-9:
        return None
    step = round_values(low, high, 5)[1]
    return math.floor(low / step) * step, math.ceil(high / step) * step


class NumberRuler(Ruler):
    """A numeric axis, which covers the values that reach the panel.

    Outliers that would squeeze all others into a corner are drawn at its ends.
    """

    def __init__(
        self, routed: RoutedTree, name: str, region: Region, splits: Sequence[int]
    ) -> None:
        super().__init__(cases := routed.cases)
        self.name, self.span = name, cases.span(name)
        span, known = self.span, region.get(name, Condition(Interval(), True)).allowed
        assert isinstance(known, Interval)
        #: Each end that stands for the values beyond it too, as "≤" or "≥" and its value.
        self.open_ends: list[tuple[str, float]] = []
        self.seen = low, high = self._covered(routed, splits)
        spare = max(_SPARE * (high - low), 0.5 * span.step, abs(low) * 1e-12) or 1.0
        self.low, self.high = max(low - spare, known.low), min(high + spare, known.high)
        if not self.low < self.high:
            self.low, self.high = low - spare, high + spare
        outline, self._ends, self._edges = routed.outline, routed.ends, {self.low, self.high}
        #: For the cases that end at each node, the values that the panel's cuts allow.
        self._bounds = np.repeat([[self.low], [self.high]], len(outline), axis=1)
        for index in splits:
            if isinstance(cut := outline.nodes[index].split, Cut) and cut.attribute == name:
                left, right = (slice(c, outline.after[c]) for c in outline.children[index])
                np.minimum(self._bounds[1, left], cut.threshold, out=self._bounds[1, left])
                np.maximum(self._bounds[0, right], cut.threshold, out=self._bounds[0, right])
                self._edges.add(cut.threshold)
        self.start = _MISSING if _can_miss(cases, name, region) else 0.0
        self.missing = (0.0, self.start) if self.start else None
        self._scale = (1 - self.start) / (self.high - self.low)

    def _covered(self, routed: RoutedTree, splits: Sequence[int]) -> tuple[float, float]:
        """Return the range to show, which leaves out far outliers but no threshold."""
        top = splits[0] if splits else 0
        (low, high), bulk = routed.fact(
            top,
            f"ranges of {self.name}",
            lambda: (_reached(routed, self.name, top), _bulk(routed, self.name, top)),
        )
        least, most = bulk or (low, high)
        least, most = max(least, low), min(most, high)
        tests = (routed.outline.nodes[index].split for index in splits)
        cuts = [t.threshold for t in tests if isinstance(t, Cut) and t.attribute == self.name]
        # A border can be dragged into the spare room at an end, and must not then jump.
        size = most - least
        if least - low > size > 0 and min(cuts, default=most) >= least - _SPARE * size:
            self.open_ends.append(("≤", low := least))
        if high - most > size > 0 and max(cuts, default=least) <= most + _SPARE * size:
            self.open_ends.append(("≥", high := most))
        return low, high

    @property
    def scale(self) -> tuple:
        return *super().scale, self.low, self.high, self.seen, *self.open_ends

    def place(self, value: float) -> float:
        return self.start + (min(max(value, self.low), self.high) - self.low) * self._scale

    def value(self, place: float) -> float:
        return min(max(self.low + (place - self.start) / self._scale, self.low), self.high)

    def _known(self, allowed: Interval | tuple[str, ...]) -> list[Stretch]:
        assert isinstance(allowed, Interval)
        start, stop = self.place(allowed.low), self.place(allowed.high)
        return [(start, stop)] if start < stop else []

    def places(self, rows: np.ndarray, jitter: np.ndarray | None) -> np.ndarray:
        exact = self.cases.column(self.name).take(rows)
        values = exact.clip(self.low, self.high)
        spread = jitter is not None and _SPREAD * self.span.step * self._scale > _NUDGE / 2
        reach = max(_SPREAD * self.span.step * spread, _NUDGE / self._scale)
        near = np.full(len(rows), spread)
        for edge in () if spread else self._edges:
            near |= np.abs(values - edge) < reach * 1e-4
        if len(moved := near.nonzero()[0]):
            # No case is carried over a threshold that it meets.
            least, most = self._bounds[:, self._ends[rows[moved]]]
            low = np.maximum(values[moved] - reach, least)
            high = np.minimum(values[moved] + reach, most)
            within = 0.08 + 0.84 * jitter[rows[moved]] if jitter is not None and spread else 0.5
            values[moved] = low + within * (high - low)
        places = (values - self.low) * self._scale + self.start
        if self.span.has_missing:
            unknown = np.flatnonzero(np.isnan(exact))
            across = 0.5 if jitter is None else 0.2 + 0.6 * jitter[rows[unknown]]
            places[unknown] = self.start * across
        return places


class CategoryRuler(Ruler):
    """An axis of the categories that can reach the panel, grouped by their branches."""

    def __init__(
        self, cases: TrainTestCases, name: str, region: Region, splits: Sequence[Groups]
    ) -> None:
        super().__init__(cases)
        self.name, values = name, cases.domain[name].values
        owners = [{c: b for b, group in enumerate(each.branches) for c in group} for each in splits]
        self.categories = sorted(
            reachable(region, name, values),
            key=lambda c: [each.get(c, len(values)) for each in owners],
        )
        start = _MISSING if _can_miss(cases, name, region) else 0.0
        self.missing = (0.0, start) if start else None
        edges = np.linspace(start, 1, len(self.categories) + 1).tolist()
        self.slots = dict(zip(self.categories, pairwise(edges), strict=True))
        ends = [self.slots.get(each, (0, 0)) for each in values]
        self._ends = np.array([*ends, (0, start)], float)

    @property
    def scale(self) -> tuple:
        return *super().scale, *self.categories

    def _known(self, allowed: Interval | tuple[str, ...]) -> list[Stretch]:
        assert isinstance(allowed, tuple)
        return [self.slots[each] for each in allowed if each in self.slots]

    def places(self, rows: np.ndarray, jitter: np.ndarray | None) -> np.ndarray:
        values = np.nan_to_num(self.cases.column(self.name).take(rows), nan=-1).astype(np.intp)
        start, stop = self._ends[values].T
        return start + (0.5 if jitter is None else 0.14 + 0.72 * jitter.take(rows)) * (stop - start)


def ruler_for(routed: RoutedTree, name: str, region: Region, splits: Sequence[int]) -> Ruler:
    """Make an attribute's axis, for a panel that holds `splits` within a region."""
    if not routed.cases.domain[name].is_discrete:
        return NumberRuler(routed, name, region, splits)
    tests = (routed.outline.nodes[index].split for index in splits)
    own = [each for each in tests if isinstance(each, Groups) and each.attribute == name]
    return CategoryRuler(routed.cases, name, region, own)
