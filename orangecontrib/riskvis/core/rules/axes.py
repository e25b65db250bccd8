"""Parallel axes: where values, categories and conditions lie on them.

A place on an axis runs from 0 at the bottom to 1 at the top; missing values lie below 0. A band is
a range of places.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..editing.cases import TrainTestCases
from ..editing.conditions import Condition, Cut, Interval
from ..tables import LARGEST
from .tally import Segments, bins_of

Band = tuple[float, float]

MISSING: Band = -0.1, -0.045
#: Equal values are spread this share of the gap to the next value each way.
_SPREAD = 0.18
#: A band's edge keeps this far from the values on both sides of it, where there is room.
_CLEARANCE = 0.003
_KEPT_GAPS = 40


@dataclass(frozen=True)
class AxisSetup:
    """The user's order, visibility and direction of the axes, and order of their categories.

    All go by the attributes' names, and those that the data lacks are kept.
    """

    order: tuple[str, ...] = ()
    #: The axes that are hidden although usually shown, or the reverse.
    switched: frozenset[str] = frozenset()
    flipped: frozenset[str] = frozenset()
    #: The order of each axis's categories, from the bottom up.
    categories: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def ordered(self, names: Sequence[str]) -> list[str]:
        """Sort names into the user's order; those that it lacks come last."""
        rank = {name: place for place, name in enumerate(self.order)}
        return sorted(names, key=lambda name: rank.get(name, len(rank)))

    def moved(self, names: Sequence[str], name: str, before: str | None) -> "AxisSetup":
        """The setup with axis `name` put before another, or with None at the end."""
        order = [each for each in self.ordered(names) if each != name]
        order.insert(order.index(before) if before in order else len(order), name)
        return replace(self, order=tuple(order))

    def store(self) -> dict[str, Any]:
        """Plain values for a workflow file."""
        return {
            "order": list(self.order),
            "switched": sorted(self.switched),
            "flipped": sorted(self.flipped),
            "categories": {name: list(each) for name, each in self.categories.items()},
        }

    @classmethod
    def restore(cls, stored: Mapping[str, Any]) -> "AxisSetup":
        categories = {name: tuple(each) for name, each in stored.get("categories", {}).items()}
        order, switched, flipped = (stored.get(key, ()) for key in ("order", "switched", "flipped"))
        return cls(tuple(order), frozenset(switched), frozenset(flipped), categories)


class ParallelAxis:
    """One attribute's axis, which gives places to its cases and bands to its conditions."""

    def __init__(self, cases: TrainTestCases, name: str, flipped: bool) -> None:
        self.cases, self.name, self.flipped = cases, name, flipped
        self.variable, self.values = cases.domain[name], cases.column(name)
        self.span = cases.span(name)
        self._bins: dict[float, np.ndarray] = {}

    def _known_places(self) -> np.ndarray:
        raise NotImplementedError

    def _known_bands(self, allowed: Any) -> list[Band]:
        raise NotImplementedError

    def _oriented(self, places: Any) -> Any:
        return 1 - places if self.flipped else places

    @cached_property
    def places(self) -> np.ndarray:
        """Each case's place, shape (cases,). Equal values are spread a little."""
        places, unknown = self._known_places(), np.flatnonzero(np.isnan(self.values))
        low, high = MISSING
        places[unknown] = low + (0.15 + 0.7 * self.cases.jitter_x[unknown]) * (high - low)
        return places

    def places_among(self, rows: np.ndarray, kinds: np.ndarray) -> np.ndarray:
        """All `places`, when the cases `rows` stand out in the colours `kinds`."""
        return self.places

    def bins(self, floor: float) -> np.ndarray:
        """The bins of all `places`, in a panel that reaches down to `floor`."""
        if floor not in self._bins:
            self._bins[floor] = bins_of(self.places, floor)
        return self._bins[floor]

    @cached_property
    def imputed(self) -> np.ndarray:
        """The cases whose value here is the model's guess for a missing one."""
        cases, parts = self.cases, []
        for table in filter(None, cases.tables):
            if self.name not in table.domain:
                parts.append(np.full(len(table), self.name in cases.training.domain))
            elif (own := table.domain[self.name]).is_primitive() and own != self.variable:
                parts.append(np.isnan(np.asarray(table.get_column(own), dtype=float)))
            else:
                parts.append(np.zeros(len(table), dtype=bool))
        return np.flatnonzero(np.concatenate(parts) & ~np.isnan(self.values))

    def bands(self, condition: Condition | None) -> list[Band]:
        """The bands that hold the cases that meet a condition, and no other cases."""
        if condition is None:
            return [(MISSING[0] if self.span.has_missing else 0.0, 1.0)]
        unknown = [MISSING] if condition.or_missing and self.span.has_missing else []
        return unknown + sorted(self._known_bands(condition.allowed))


class NumberAxis(ParallelAxis):
    """A linear axis for a numeric or time attribute, from `low` to `high` in its units."""

    def __init__(self, cases: TrainTestCases, name: str, flipped: bool) -> None:
        super().__init__(cases, name, flipped)
        span = self.span
        spare = max(0.015 * span.size, 1.6 * _SPREAD * span.step, abs(span.low) * 1e-12) or 1.0
        self.low, self.high = span.low - spare, span.high + spare

    def place(self, value: float) -> float:
        within = min(max(value, self.low), self.high)
        return self._oriented((within - self.low) / (self.high - self.low))

    def value(self, place: float) -> float:
        return self.low + self._oriented(place) * (self.high - self.low)

    def _known_places(self) -> np.ndarray:
        values = self.values.clip(self.low, self.high)
        if self.span.step:
            shift = self._oriented(self.cases.jitter_x) * 2 - 1
            values = (values + _SPREAD * self.span.step * shift).clip(self.low, self.high)
        return self._oriented((values - self.low) / (self.high - self.low))

    @cached_property
    def distinct(self) -> np.ndarray:
        """The different finite values, in rising order."""
        return np.unique(self.values[np.abs(self.values) < LARGEST])

    def edge(self, cut: Cut) -> float:
        """A limit's place, moved just enough that each line passes on its true side."""
        distinct, value = self.distinct, cut.threshold
        count = int(distinct.searchsorted(value, "left" if cut.strict else "right"))
        below = distinct[count - 1] if count else -np.inf
        above = distinct[count] if count < len(distinct) else np.inf
        wanted = max(1.3 * _SPREAD * self.span.step, _CLEARANCE * (self.high - self.low))
        room = min(wanted, (above - below) / 2)
        return self.place(float(min(max(value, below + room), above - room)))

    def _known_bands(self, allowed: Interval) -> list[Band]:
        start = self.edge(allowed.above) if allowed.above else self.place(self.low)
        stop = self.edge(allowed.below) if allowed.below else self.place(self.high)
        empty = allowed.is_empty or (start <= stop if self.flipped else start >= stop)
        return [] if empty else [(min(start, stop), max(start, stop))]


class CategoryAxis(ParallelAxis):
    """An axis on which each category owns a band, which is longer if it is common."""

    def __init__(
        self, cases: TrainTestCases, name: str, flipped: bool, order: Sequence[str] = ()
    ) -> None:
        super().__init__(cases, name, flipped)
        values = self.variable.values
        #: Each case's category; a missing one is numbered after the last.
        self.numbers = np.nan_to_num(self.values, nan=len(values)).astype(np.intp)
        counts = np.bincount(self.numbers, minlength=len(values)).tolist()
        self.counts = dict(zip(values, counts, strict=False))
        rank = {category: place for place, category in enumerate(order)}
        names = sorted(values, key=lambda each: rank.get(each, len(rank)))[:: -1 if flipped else 1]
        sizes = np.array([self.counts[each] for each in names], float)
        sizes = sizes / (sizes.sum() or 1) + 1 / max(len(names), 1)
        gap = min(0.035, 0.25 / max(len(names), 1))
        lengths = sizes / sizes.sum() * (1 - gap * (len(names) - 1))
        edges = np.r_[0, (lengths + gap).cumsum()].tolist()
        #: Each category's band, from the bottom up.
        self.slots = {c: (a, b - gap) for c, a, b in zip(names, edges, edges[1:], strict=False)}

    def _known_places(self) -> np.ndarray:
        return self._in_lanes(np.arange(len(self.values)), self.cases.actual)

    def places_among(self, rows: np.ndarray, kinds: np.ndarray) -> np.ndarray:
        places = self.places.copy()
        places[rows] = self._in_lanes(rows, kinds)
        return places

    def _in_lanes(self, rows: np.ndarray, kinds: np.ndarray) -> np.ndarray:
        """Some cases' places. Each kind has a lane of a category's band, as wide as its share."""
        slots = np.array([*(self.slots[each] for each in self.variable.values), MISSING])
        count = int(kinds.max(initial=0)) + 1
        lanes = self.numbers.take(rows) * count + kinds
        sizes = np.bincount(lanes, minlength=len(slots) * count).reshape(-1, count)
        lengths = np.diff(slots)
        widths = 0.88 * lengths * sizes / sizes.sum(axis=1, keepdims=True).clip(min=1)
        starts = slots[:, :1] + 0.06 * lengths + widths.cumsum(axis=1) - widths
        # A case takes the same height in every lane, so that lines cross less.
        return starts.take(lanes) + widths.take(lanes) * self.cases.jitter_x.take(rows)

    def _known_bands(self, allowed: tuple[str, ...]) -> list[Band]:
        return [self.slots[each] for each in allowed if each in self.slots]

    def category_at(self, place: float) -> str | None:
        """The category nearest to a place, or None if there are no categories."""
        gaps = {name: max(low - place, place - high) for name, (low, high) in self.slots.items()}
        return min(gaps, key=gaps.__getitem__, default=None)


class ParallelAxes:
    """A cache of axes and their gaps, each made when first needed or when its setup changes."""

    def __init__(self, cases: TrainTestCases) -> None:
        self.cases = cases
        self._made: dict[str, tuple[tuple, ParallelAxis]] = {}
        #: The lines between two axes at their usual places, in a panel with some floor.
        self.gap = lru_cache(_KEPT_GAPS)(_usual_gap)

    def get(self, name: str, setup: AxisSetup) -> ParallelAxis:
        key = flipped, order = name in setup.flipped, setup.categories.get(name, ())
        if name not in self._made or self._made[name][0] != key:
            if self.cases.domain[name].is_discrete:
                self._made[name] = key, CategoryAxis(self.cases, name, flipped, order)
            else:
                self._made[name] = key, NumberAxis(self.cases, name, flipped)
        return self._made[name][1]


def _usual_gap(first: ParallelAxis, second: ParallelAxis, floor: float) -> Segments:
    return Segments(first.bins(floor), second.bins(floor))
