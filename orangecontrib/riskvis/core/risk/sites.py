"""Cases in the plane of two attributes, each scaled to its range."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..dots import sunflower
from ..frame import Values

#: The radius that one mark needs, as a share of an axis.
_MARK_ROOM = 0.009


@dataclass(frozen=True)
class AttributeRange:
    """The range of one attribute. A constant gets a range around its value."""

    low: float
    size: float

    @classmethod
    def of(cls, values: np.ndarray) -> "AttributeRange":
        low, size = float(values.min()), float(np.ptp(values))
        if size > abs(low) * 1e-12 and size > 1e-150:
            return cls(low, size)
        size = max(2.0, abs(low) * 1e-3)
        return cls(low - size / 2, size)

    def scaled(self, value: Values) -> Values:
        return (value - self.low) / self.size


class Sites:
    """The distinct positions of some cases. Coinciding cases share a site, and so a cell."""

    def __init__(self, x: np.ndarray, y: np.ndarray) -> None:
        self.ranges = AttributeRange.of(x), AttributeRange.of(y)
        x, y = self.ranges[0].scaled(x), self.ranges[1].scaled(y)
        self._grouped = _grouped(x, y)
        x, y = x[self._grouped], y[self._grouped]
        first = np.r_[True, (x[1:] != x[:-1]) | (y[1:] != y[:-1])]
        self.starts = np.flatnonzero(first)
        self.sizes = np.diff(np.r_[self.starts, len(x)])
        self.points = np.column_stack([x[first], y[first]])
        self.site_of = np.empty(len(x), np.intp)
        self.site_of[self._grouped] = np.cumsum(first) - 1
        self.tree = cKDTree(self.points, balanced_tree=False, compact_nodes=False)
        #: The distance to the nearest other site; infinite if there is none.
        self.spacing = np.empty(len(self))
        self._nearest = np.empty(len(self), np.intp)
        # In the tree's own order, successive queries find its nodes in the cache.
        order = self.tree.indices
        distances, nearest = self.tree.query(self.points[order], [2], workers=workers(len(x)))
        self.spacing[order] = distances[:, 0]
        self._nearest[order] = nearest[:, 0].clip(max=len(self) - 1)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def coinciding(self) -> bool:
        return len(self.points) < len(self.site_of)

    @cached_property
    def reach(self) -> float:
        """How far from the nearest case the picture still says anything."""
        usual = np.quantile(self.spacing.clip(max=1), 0.9)
        return float(np.clip(max(3 * usual, 2.2 / np.sqrt(len(self))), 0.05, 0.45))

    def certainty(self, distances: np.ndarray) -> np.ndarray:
        """How strongly a fill shows at some distances from a case: 1 nearby, and 0 at `reach`."""
        fall = ((1 - distances / self.reach) / 0.7).clip(0, 1).astype(np.float32)
        return fall * fall * (3 - 2 * fall)

    def neighbours(self) -> np.ndarray:
        """Each case's nearest other case; among coinciding ones, a seeded draw."""
        site = self.site_of[self._grouped]
        place = np.arange(len(site)) - self.starts[site]
        within = self.starts[site] + (place + 1) % self.sizes[site]
        chosen = np.where(self.sizes[site] > 1, within, self.starts[self._nearest[site]])
        neighbours = np.empty_like(chosen)
        neighbours[self._grouped] = self._grouped[chosen]
        return neighbours

    @cached_property
    def spread_offsets(self) -> np.ndarray:
        """Offsets that lay coinciding cases out in a spiral that stays inside their cell."""
        site = self.site_of[self._grouped]
        place, size = np.arange(len(site)) - self.starts[site], self.sizes[site]
        offsets = np.empty((len(site), 2))
        offsets[self._grouped] = sunflower(place, size) * self._spread_radii()[site]
        return offsets

    def _spread_radii(self) -> np.ndarray:
        """Half axes of an ellipse in each cell, no larger than its cases need.

        A cell holds the circle up to halfway to the next site, and also the box up to halfway
        to the next value on each axis. The box is the roomier on a grid of unequal steps.
        """
        circle = np.repeat(self.spacing.clip(max=0.5)[:, None], 2, axis=1)
        box = np.column_stack([_gaps(values).clip(max=0.5) for values in self.points.T])
        room = 0.46 * np.where((box.prod(axis=1) > circle.prod(axis=1))[:, None], box, circle)
        area = (_MARK_ROOM**2 * self.sizes)[:, None]
        narrow = np.minimum(room.min(axis=1, keepdims=True), np.sqrt(area))
        return np.minimum(room, area / narrow.clip(min=1e-300))


def _grouped(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """An order of the cases in which those that coincide are adjacent."""
    order = np.argsort(x)
    if np.diff(x[order]).all():
        return order
    # Shuffled, or in data sorted by class the coinciding neighbours would agree too often.
    shuffle = np.random.default_rng(0).permutation(len(x))
    return shuffle[np.lexsort((y[shuffle], x[shuffle]))]


def _gaps(values: np.ndarray) -> np.ndarray:
    """The distance from each value to the nearest different one."""
    distinct, places = np.unique(values, return_inverse=True)
    steps = np.r_[np.inf, np.diff(distinct), np.inf]
    return np.minimum(steps[:-1], steps[1:])[places]


def workers(queries: int) -> int:
    """Threads for a k-d tree query: all cores, unless starting them costs more than it saves."""
    return -1 if queries > 20_000 else 1
