"""A node in pixels: a split's bent axis, or the card of a leaf or of a folded branch."""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from ...editing.cases import TrainTestCases
from ...editing.conditions import Cut, Region
from ..nodes import Groups
from ..regions import reachable, stopping

_POCKET, _POCKET_GAP = 16.0, 8.0
_FOOT_GAP = 8.0
#: Equal values are spread over this share of the gap to the next value.
_SPREAD = 0.4
#: The points of an axis, from its left tip at -1 over the bend to its right tip.
_STRAIGHT_ARMS, _SMOOTH_ARMS = np.linspace(-1, 1, 3), np.linspace(-1, 1, 25)


@dataclass(frozen=True)
class NodeBounds:
    """The room that the layout gives to a node, in pixels."""

    left: float
    right: float
    top: float
    #: Where arms meet and cards begin, and where the longer arm ends.
    apex: float
    base: float

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2


@dataclass(frozen=True)
class AxisScale:
    """A piecewise linear map between an attribute's `values` and `places` in x pixels."""

    values: tuple[float, ...]
    places: tuple[float, ...]

    def x(self, values: np.ndarray) -> np.ndarray:
        if len(self.values) > 2:
            return np.interp(values, self.values, self.places)
        (low, high), (left, right) = self.values, self.places
        return (values.clip(low, high) - low) * ((right - left) / (high - low)) + left

    def x_of(self, value: float) -> float:
        return float(np.interp(value, self.values, self.places))

    def value(self, x: float) -> float:
        return float(np.interp(x, self.places, self.values))


class Shape:
    """A node as it is drawn.

    Each case crosses a shape at one x, on the line through `xs` and `ys`.
    """

    xs: np.ndarray
    ys: np.ndarray

    def __init__(self, index: int, bounds: NodeBounds, cases: TrainTestCases) -> None:
        self.index, self.bounds, self.cases = index, bounds, cases

    def y_at(self, x: np.ndarray | float) -> np.ndarray:
        return np.interp(x, self.xs, self.ys)

    def reach(self, branch: int) -> tuple[float, float]:
        """Return the range of x from which a branch's cases leave."""
        return self.bounds.left, self.bounds.right


class Card(Shape):
    """The box of a leaf, or of a folded branch.

    Cases land on a bar with a part for each class, as wide as its share.
    """

    def __init__(
        self, index: int, bounds: NodeBounds, cases: TrainTestCases, counts: np.ndarray
    ) -> None:
        super().__init__(index, bounds, cases)
        self.xs, self.ys = np.array([bounds.left, bounds.right]), np.array([bounds.apex] * 2)
        #: The weight of each class among the cases that the bar and the figures tell of.
        self.counts = counts
        shares = [0, *accumulate(weights if any(weights := counts.tolist()) else counts + 1)]
        self.edges = np.array(shares) * ((bounds.right - bounds.left - 2) / shares[-1])
        self.edges += bounds.left + 1

    def land(self, kinds: np.ndarray, order: np.ndarray) -> np.ndarray:
        """Return the x at which cases of the classes `kinds` land; shape (cases,).

        `order`, from 0 to 1, keeps a class's curves from crossing each other.
        """
        edges = self.edges.astype(np.float32)
        return edges.take(kinds) + order * (edges[1:] - edges[:-1]).take(kinds)


class Arms(Shape):
    """The shape of a split, with an arm for each branch.

    Values with no place on its axis go through a `pocket` beside it.
    """

    split: Cut | Groups
    #: The x of the bend.
    bend: float
    #: Where each branch's arm ends.
    tips: list[float]

    def _make_room(self, needs_pocket: bool) -> None:
        left, right = self.bounds.left + 3, self.bounds.right - 3
        squeeze = min(1.0, (right - left) / 110)
        size, both = squeeze * _POCKET, squeeze * (_POCKET + _POCKET_GAP)
        self.pocket: tuple[float, float] | None = None
        if needs_pocket and self.split.missing == 0:
            self.pocket, left = (left, left + size), left + both
        elif needs_pocket:
            self.pocket, right = (right - size, right), right - both
        self.left, self.right = left, max(right, left + 1e-3)

    def _in_pocket(self, rows: np.ndarray) -> np.ndarray:
        left, right = self.pocket or (self.right, self.right)
        return left + (0.15 + 0.7 * self.cases.jitter_x[rows]) * (right - left)

    def cross(self, rows: np.ndarray) -> np.ndarray:
        """Return the x in pixels at which each of `rows` crosses the arms."""
        raise NotImplementedError


class BentAxis(Arms):
    """A numeric split: the attribute's axis, bent at the threshold."""

    split: Cut

    def __init__(
        self,
        index: int,
        bounds: NodeBounds,
        cases: TrainTestCases,
        cut: Cut,
        equal: bool = False,
        smooth: bool = False,
        scale: AxisScale | None = None,
    ) -> None:
        """Bend the axis: in its middle if `equal`, and as a curve if `smooth`.

        A `scale` is given during a drag, so that the bend follows the mouse.
        """
        super().__init__(index, bounds, cases)
        self.split, self.span = cut, cases.span(cut.attribute)
        self._make_room(self.span.has_missing)
        self.scale = scale or self._scale(equal)
        self.bend = bend = self.scale.x_of(cut.threshold)
        self.tips = [self.left, self.right]
        longer = max(bend - self.left, self.right - bend)
        steps = _SMOOTH_ARMS if smooth else _STRAIGHT_ARMS
        across = steps * np.where(steps < 0, bend - self.left, self.right - bend)
        away = np.abs(across) / longer
        self.xs = bend + across
        self.ys = bounds.apex + (bounds.base - bounds.apex) * (away**2 if smooth else away)
        self.line = np.array([self.xs, self.ys]).T
        if self.pocket is not None:
            order = np.argsort(xs := np.r_[self.xs, self.pocket], kind="stable")
            self.xs, self.ys = xs[order], np.r_[self.ys, bounds.base, bounds.base][order]

    def _scale(self, equal: bool) -> AxisScale:
        span, threshold = self.span, self.split.threshold
        spare = max(0.02 * span.size, _SPREAD * 0.7 * span.step, abs(span.low) * 1e-12) or 1.0
        low, high = span.low - spare, span.high + (spare if span.size else max(spare, 1e-9))
        if equal and low < threshold < high:
            middle = (self.left + self.right) / 2
            # The room to spare at each end follows its own arm's scale.
            if span.low < threshold < span.high and not span.step:
                low = span.low - 0.04 * (threshold - span.low)
                high = span.high + 0.04 * (span.high - threshold)
            return AxisScale((low, threshold, high), (self.left, middle, self.right))
        return AxisScale((low, high), (self.left, self.right))

    def reach(self, branch: int) -> tuple[float, float]:
        return (self.bend, self.right) if branch else (self.left, self.bend)

    def cross(self, rows: np.ndarray) -> np.ndarray:
        values = exact = self.cases.column(self.split.attribute).take(rows)
        if step := self.span.step:
            values = exact + (self.cases.jitter_x.take(rows) - 0.5) * (_SPREAD * step)
        x = self.scale.x(values)
        if step:
            # Spreading must not carry a case over the bend.
            threshold = self.split.threshold
            high = exact >= threshold if self.split.strict else exact > threshold
            x = self.bend + np.abs(x - self.bend) * np.where(high, 1, -1)
            x = x.clip(self.left, self.right)
        if self.span.has_missing:
            unknown = np.flatnonzero(np.isnan(exact))
            x[unknown] = self._in_pocket(rows[unknown])
        return x


@dataclass(frozen=True)
class CategorySegment:
    """A category's part of its branch's foot, in x pixels."""

    category: str
    branch: int
    left: float
    right: float


class Fan(Arms):
    """A categorical split: each arm ends in a level foot, with a stretch for each category."""

    split: Groups

    def __init__(
        self,
        index: int,
        bounds: NodeBounds,
        cases: TrainTestCases,
        groups: Groups,
        region: Region,
        rows: np.ndarray,
    ) -> None:
        """Lay out the feet. Each class gets its share of `rows` in each category's stretch."""
        super().__init__(index, bounds, cases)
        self.split, name = groups, groups.attribute
        values = cases.domain[name].values
        self.unplaced = stopping(groups, region, cases.domain).categories
        self._make_room(bool(self.unplaced) or cases.span(name).has_missing)
        self.bend = (self.left + self.right) / 2
        self.xs, self.ys = np.array([bounds.left, bounds.right]), np.full(2, bounds.base)
        self.groups = [reachable(region, name, group) for group in groups.branches]
        sizes = np.array([min(max(len(group), 1), 3) + 1.0 for group in self.groups])
        gap = min(_FOOT_GAP, (self.right - self.left) / (4 * len(sizes)))
        edges = self.left + np.r_[0, sizes.cumsum()] / sizes.sum() * (self.right - self.left + gap)
        self.feet = list(zip(edges[:-1].tolist(), (edges[1:] - gap).tolist(), strict=True))
        self.tips = [(left + right) / 2 for left, right in self.feet]
        self.stretches = []
        for branch, (group, foot) in enumerate(zip(self.groups, self.feet, strict=True)):
            parts = pairwise(np.linspace(*foot, len(group) + 1))
            for category, ends in zip(group, parts, strict=True):
                self.stretches.append(CategorySegment(category, branch, *ends))
        own = {each.category: (each.left, each.right) for each in self.stretches}
        pocket = self.pocket or (self.right, self.right)
        left, right = np.array([*(own.get(value, pocket) for value in values), pocket]).T[..., None]
        shape = len(values) + 1, len(cases.classes) + 1
        # A class without cases keeps a sliver, for those that are traced.
        counts = np.bincount(self._lanes(rows), minlength=math.prod(shape)).reshape(shape) + 1e-3
        widths = 0.8 * (right - left) * counts / counts.sum(axis=1, keepdims=True)
        self._starts = (left + 0.1 * (right - left) + widths.cumsum(axis=1) - widths).ravel()
        self._widths = widths.ravel()

    def _lanes(self, rows: np.ndarray) -> np.ndarray:
        """Number each case's pair of category and class. A missing value is the last category."""
        cases, name = self.cases, self.split.attribute
        values = np.nan_to_num(cases.column(name).take(rows), nan=len(cases.domain[name].values))
        return values.astype(np.intp) * (len(cases.classes) + 1) + cases.actual.take(rows)

    def reach(self, branch: int) -> tuple[float, float]:
        return self.feet[branch]

    def cross(self, rows: np.ndarray) -> np.ndarray:
        lanes = self._lanes(rows)
        return self._starts.take(lanes) + self._widths.take(lanes) * self.cases.jitter_x.take(rows)
