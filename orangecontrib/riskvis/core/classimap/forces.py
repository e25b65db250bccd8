"""The forces of ClassiMap's stress, summed over blocks of pairs.

A pair weighs `A F(d) + (1 - A) F(d')`, where d is its distance in the data and d' on the map.
`A` is the product of the two cases' rows of class memberships. Forces have shape
(cases, 3): the summed force along x and y, and the summed weight.
"""

from dataclasses import dataclass

import numpy as np

from ..progress import Progress
from .blocks import in_parallel, scratch, triangle
from .metric_space import DistancesTo, MetricSpace

FIRST_GAMMA, LAST_GAMMA = 0.9, 0.1
#: Phi(z) is within 0.01 of (1 + tanh(0.851 z)) / 2, which is many times quicker.
_TANH_SLOPE = 0.851
#: At least this share of the pairs, and about this many for each case, count as near.
_LEAST_NEAR, _LEAST_NEIGHBOURS = 0.02, 5


@dataclass(frozen=True)
class Falloff:
    """The paper's weighting function F: 1 for near pairs, and 0 for far ones.

    `mean` and `spread` are those of the data's distances. A smaller `gamma` makes F more local.
    """

    mean: float
    spread: float
    least_middle: float
    gamma: float

    @classmethod
    def of(cls, space: MetricSpace, gamma: float = FIRST_GAMMA) -> "Falloff":
        distances = space.sampled_distances
        least = np.quantile(distances, min(0.5, max(_LEAST_NEAR, _LEAST_NEIGHBOURS / len(space))))
        mean = max(space.mean_distance, 1e-12)
        return cls(mean, max(float(distances.std(dtype=float)), 1e-3 * mean), float(least), gamma)

    @property
    def middle(self) -> float:
        """The distance at which F is 0.5."""
        return max(self.mean - 2 * (1 - self.gamma) * self.spread, self.least_middle)

    def signed(self, distances: np.ndarray, out: np.ndarray) -> np.ndarray:
        """Write 2 F - 1 of `distances` into `out`. That form saves two passes over the block."""
        np.subtract(np.float32(self.middle), distances, out=out)
        out *= np.float32(_TANH_SLOPE / (2 * self.gamma * self.spread))
        return np.tanh(out, out=out)


@dataclass(frozen=True)
class MapPoints:
    """Cases as the forces see them.

    Attributes
    ----------
    places : ndarray of shape (cases, 2)
    members : ndarray of shape (cases, classes)
        Class memberships, from 0 to 1.
    free : ndarray of shape (cases,)
        Whether a case is unsupervised, so that its memberships are not used.
    """

    places: np.ndarray
    members: np.ndarray
    free: np.ndarray

    def __getitem__(self, rows: np.ndarray | slice) -> "MapPoints":
        parts = self.places, self.members, self.free
        # `take` is several times quicker than indexing, and lets the other threads run.
        taken = (p[rows] if isinstance(rows, slice) else p.take(rows, axis=0) for p in parts)
        return MapPoints(*taken)


def _springs(
    falloff: Falloff,
    d_data: np.ndarray,
    d_map: np.ndarray,
    alike: np.ndarray,
    free: np.ndarray | None,
) -> tuple[np.ndarray, np.ndarray]:
    """Each pair's force for each unit of the line between them, and twice its weight.

    All arrays have shape (cases, others). `alike` is A, and a `free` pair weighs F(min(d, d')).
    Overwrites `d_map` and `alike`.
    """
    weights = falloff.signed(d_map, scratch("weights", d_data.shape))
    gap = falloff.signed(d_data, scratch("gap", d_data.shape))
    gap -= weights
    if free is not None:
        np.copyto(alike, gap > 0, where=free)
    gap *= alike
    weights += gap
    weights += 1
    springs = np.subtract(d_data, d_map, out=gap)
    d_map += np.float32(1e-5 * falloff.mean)
    springs /= d_map
    springs *= weights
    return springs, weights


class ForceSources:
    """Cases that exert forces, laid out for matrix products with blocks of others."""

    def __init__(self, cases: MapPoints, falloff: Falloff) -> None:
        self._cases, self._falloff, self._some_free = cases, falloff, cases.free.any()
        self._on_map = DistancesTo(cases.places, np.arange(len(cases.places)))
        self._members = np.ascontiguousarray(cases.members.T)
        self._ones = np.ones(len(cases.places), np.float32)
        self._ends = np.column_stack([cases.places, self._ones]).astype(np.float32)

    def _pairs(
        self, own: MapPoints, d_data: np.ndarray, first: int = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """The `_springs` between `own` and the sources from `first` on."""
        d_map = self._on_map.of(own.places, "drawn", first)
        alike = np.matmul(own.members, self._members[:, first:], out=scratch("alike", d_data.shape))
        some_free = self._some_free or own.free.any()
        free = own.free[:, None] | self._cases.free[first:] if some_free else None
        return _springs(self._falloff, d_data, d_map, alike, free)

    def forces_on(self, own: MapPoints, d_data: np.ndarray) -> np.ndarray:
        """The forces on `own`, whose distances in the data have shape (own, sources)."""
        springs, weights = self._pairs(own, d_data)
        return _net_forces(own.places, springs @ self._ends, weights @ self._ones)

    def mutual_forces(self, d_data: np.ndarray, progress: Progress) -> np.ndarray:
        """The sources' forces on each other. Each pair is worked out once, for both ends."""
        count, ends, ones = len(self._ones), self._ends, self._ones

        def work(rows: slice) -> np.ndarray:
            first, height = rows.start, rows.stop - rows.start
            springs, weights = self._pairs(self._cases[rows], d_data[rows, first:count], first)
            sums = np.empty((4, count - first), np.float32)
            sums[:3], sums[3] = ends[rows].T @ springs, ones[rows] @ weights
            sums[:3, :height], sums[3, :height] = (springs @ ends[first:]).T, weights @ ones[first:]
            return sums

        totals = np.zeros((4, count))
        for sums in in_parallel(work, triangle(count), progress):
            totals[:, count - sums.shape[1] :] += sums
        return _net_forces(self._cases.places, totals[:3].T, totals[3])


def _net_forces(places: np.ndarray, sums: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Forces from `sums`, shape (cases, 3): of the springs times their far ends, and alone."""
    return np.column_stack([places * sums[:, 2:] - sums[:, :2], weights])


def neighbour_forces(
    own: MapPoints, others: MapPoints, d_data: np.ndarray, falloff: Falloff
) -> np.ndarray:
    """The forces on `own` where each has its own row of `others`, as `d_data` does."""
    apart = own.places[:, None] - others.places
    d_map = np.sqrt(np.einsum("ijk,ijk->ij", apart, apart)).astype(np.float32)
    alike = np.einsum("ik,ijk->ij", own.members, others.members)
    springs, weights = _springs(falloff, d_data, d_map, alike, own.free[:, None] | others.free)
    return np.column_stack([np.einsum("ij,ijk->ik", springs, apart), weights.sum(axis=1)])


def displacements(forces: np.ndarray) -> np.ndarray:
    """Each case's step, shape (cases, 2): its summed force over its summed weight.

    A case that nothing holds stays put.
    """
    return forces[:, :2] / np.maximum(forces[:, 2:], 2)
