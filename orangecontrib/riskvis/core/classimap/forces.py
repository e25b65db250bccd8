"""The forces of ClassiMap's stress, summed over blocks of pairs.

A pair weighs `A F(d) + (1 - A) F(d')`, where d is its distance in the data and d' on the map.
`A` is the product of the two cases' rows of class memberships.
"""

from dataclasses import dataclass

import numpy as np

from ..progress import Progress
from .blocks import in_parallel, scratch, triangle
from .space import Space, Targets

FIRST_GAMMA, LAST_GAMMA = 0.9, 0.1
#: Phi(z) is within 0.01 of (1 + tanh(0.851 z)) / 2, which is many times quicker.
_TANH_SLOPE = 0.851
#: At least this share of the pairs, and about this many for each case, count as near.
_LEAST_NEAR, _LEAST_PARTNERS = 0.02, 5


@dataclass(frozen=True)
class Falloff:
    """The paper's F: 1 for near pairs, and 0 for far ones."""

    mean: float
    spread: float
    least_middle: float
    gamma: float

    @classmethod
    def of(cls, space: Space, gamma: float = FIRST_GAMMA) -> "Falloff":
        distances = space.sampled_distances
        least = np.quantile(distances, min(0.5, max(_LEAST_NEAR, _LEAST_PARTNERS / len(space))))
        mean = max(float(distances.mean(dtype=float)), 1e-12)
        return cls(mean, max(float(distances.std(dtype=float)), 1e-3 * mean), float(least), gamma)

    @property
    def middle(self) -> float:
        return max(self.mean - 2 * (1 - self.gamma) * self.spread, self.least_middle)

    def signed(self, distances: np.ndarray, out: np.ndarray) -> np.ndarray:
        """2 F - 1, which saves two passes over the block."""
        np.subtract(np.float32(self.middle), distances, out=out)
        out *= np.float32(_TANH_SLOPE / (2 * self.gamma * self.spread))
        return np.tanh(out, out=out)


@dataclass(frozen=True)
class Cases:
    """Places on the map, and class memberships. Those of a `free` case are not used."""

    places: np.ndarray
    members: np.ndarray
    free: np.ndarray

    def __getitem__(self, rows: np.ndarray | slice) -> "Cases":
        parts = self.places, self.members, self.free
        # `take` is several times quicker than indexing, and lets the other threads run.
        return Cases(*(p[rows] if isinstance(rows, slice) else p.take(rows, axis=0) for p in parts))


def _weights(
    falloff: Falloff,
    true: np.ndarray,
    drawn: np.ndarray,
    alike: np.ndarray,
    free: np.ndarray | None,
) -> np.ndarray:
    """Twice the pairs' weights. `alike` is A, and a `free` pair weighs F(min(d, d'))."""
    weights = falloff.signed(drawn, scratch("weights", true.shape))
    gap = falloff.signed(true, scratch("gap", true.shape))
    gap -= weights
    if free is not None:
        np.copyto(alike, gap > 0, where=free)
    gap *= alike
    weights += gap
    weights += 1
    return weights


def _springs(
    falloff: Falloff, true: np.ndarray, drawn: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """The force on each pair, for each unit of the line between them. Overwrites `drawn`."""
    springs = np.subtract(true, drawn, out=scratch("gap", true.shape))
    drawn += np.float32(1e-5 * falloff.mean)
    springs /= drawn
    springs *= weights
    return springs


class Partners:
    """Cases that pull on others. A pull is a summed force in two parts, and a summed weight."""

    def __init__(self, cases: Cases, falloff: Falloff) -> None:
        self._cases, self._falloff, self._some_free = cases, falloff, cases.free.any()
        self._on_map = Targets(cases.places, np.arange(len(cases.places)))
        self._members = np.ascontiguousarray(cases.members.T)
        self._ones = np.ones(len(cases.places), np.float32)
        self._ends = np.column_stack([cases.places, self._ones]).astype(np.float32)

    def _pairs(self, own: Cases, true: np.ndarray, first: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """The springs and the weights between `own` and the partners from `first` on."""
        drawn = self._on_map.of(own.places, "drawn", first)
        alike = np.matmul(own.members, self._members[:, first:], out=scratch("alike", true.shape))
        some_free = self._some_free or own.free.any()
        free = own.free[:, None] | self._cases.free[first:] if some_free else None
        weights = _weights(self._falloff, true, drawn, alike, free)
        return _springs(self._falloff, true, drawn, weights), weights

    def pull(self, own: Cases, true: np.ndarray) -> np.ndarray:
        springs, weights = self._pairs(own, true)
        return _pulls(own.places, springs @ self._ends, weights @ self._ones)

    def pull_each_other(self, true: np.ndarray, progress: Progress) -> np.ndarray:
        """Each pair is worked out once, for both of its ends."""
        count, ends, ones = len(self._ones), self._ends, self._ones

        def work(rows: slice) -> np.ndarray:
            first, height = rows.start, rows.stop - rows.start
            springs, weights = self._pairs(self._cases[rows], true[rows, first:count], first)
            sums = np.empty((4, count - first), np.float32)
            sums[:3], sums[3] = ends[rows].T @ springs, ones[rows] @ weights
            sums[:3, :height], sums[3, :height] = (springs @ ends[first:]).T, weights @ ones[first:]
            return sums

        totals = np.zeros((4, count))
        for sums in in_parallel(work, triangle(count), progress):
            totals[:, count - sums.shape[1] :] += sums
        return _pulls(self._cases.places, totals[:3].T, totals[3])


def _pulls(places: np.ndarray, sums: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """`sums` are of the springs times their far ends, and of the springs alone."""
    return np.column_stack([places * sums[:, 2:] - sums[:, :2], weights])


def neighbours_pull(own: Cases, others: Cases, true: np.ndarray, falloff: Falloff) -> np.ndarray:
    """As `Partners.pull`, where each of `own` has its own row of `others`."""
    apart = own.places[:, None] - others.places
    drawn = np.sqrt(np.einsum("ijk,ijk->ij", apart, apart)).astype(np.float32)
    alike = np.einsum("ik,ijk->ij", own.members, others.members)
    weights = _weights(falloff, true, drawn, alike, own.free[:, None] | others.free)
    forces = np.einsum("ij,ijk->ik", _springs(falloff, true, drawn, weights), apart)
    return np.column_stack([forces, weights.sum(axis=1)])


def moves(pulls: np.ndarray) -> np.ndarray:
    """Each case's summed force over its summed weight. One that nothing holds stays put."""
    return pulls[:, :2] / np.maximum(pulls[:, 2:], 2)
