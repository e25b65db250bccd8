"""Two models' decisions on the same cases, as counts that a drag can keep up to date."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..confusion import ConfusionMatrix
from .cases import SOURCES, TrainTestCases
from .paired import beyond_chance


class CaseGroups(NamedTuple):
    """Labelled cases, grouped by class and by both decisions. Each array has shape (groups,)."""

    actual: np.ndarray
    now: np.ndarray
    before: np.ndarray
    #: The number of cases, and the sums of their weights and of the squares of those.
    sizes: np.ndarray
    weights: np.ndarray
    squares: np.ndarray

    def some(self, mask: np.ndarray) -> "CaseGroups":
        return CaseGroups(*(each[mask] for each in self))

    def confusion(self, decided: np.ndarray, classes: int, power: int = 1) -> ConfusionMatrix:
        """Sum the weights, or their squares, by `decided`, which is `now` or `before`."""
        weights = self.weights if power == 1 else self.squares
        return ConfusionMatrix.of(self.actual, decided, weights, classes)

    def is_clear(self, cells: np.ndarray) -> bool:
        """Whether the count in some cells has changed by more than chance.

        `cells` is a mask of the confusion matrix, shape (classes, classes + 1).
        """
        inside, was = cells[self.actual, self.now], cells[self.actual, self.before]
        gained, lost = self.weights[inside & ~was].sum(), self.weights[was & ~inside].sum()
        return beyond_chance(gained, lost, self.squares[inside != was].sum())


@dataclass(frozen=True, eq=False)
class DecisionPairs:
    """All cases, counted by source, class, the present decision and the one `before`."""

    cases: TrainTestCases
    #: Shape (cases,).
    before: np.ndarray
    #: Those four as one number, for each group that has cases.
    keys: np.ndarray
    #: Shape (3, groups): the sums of the weights to the powers 0, 1 and 2.
    sums: np.ndarray

    @classmethod
    def of(cls, cases: TrainTestCases, now: np.ndarray, before: np.ndarray) -> Self:
        """Count two models' decisions, each of shape (cases,)."""
        return cls(cases, before, *_grouped(cases, slice(None), now, before))

    def changed(self, rows: np.ndarray, old: np.ndarray, new: np.ndarray) -> "DecisionPairs":
        """Return the counts after the decisions for some `rows` went from `old` to `new`."""
        (left, less), (joined, more) = (
            _grouped(self.cases, rows, each, self.before) for each in (old, new)
        )
        keys, places = np.unique(np.concatenate([self.keys, left, joined]), return_inverse=True)
        sums = np.array([np.bincount(places, each) for each in np.hstack([self.sums, -less, more])])
        return DecisionPairs(self.cases, self.before, keys[sums[0] > 0], sums[:, sums[0] > 0])

    def groups(self, source: int) -> CaseGroups:
        side = len(self.cases.classes) + 1
        sources, *parts = np.unravel_index(self.keys, (len(SOURCES), side, side, side))
        groups = CaseGroups(*parts, *self.sums)
        return groups.some((sources == source) & (groups.actual < side - 1))


def _grouped(
    cases: TrainTestCases, rows: np.ndarray | slice, now: np.ndarray, before: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the keys and the sums for some rows. `now` is for those, and `before` for all."""
    side = len(cases.classes) + 1
    keys = (cases.strata[rows] * side + now) * side + before[rows]
    present = np.flatnonzero(sizes := np.bincount(keys))
    sums = [sizes] * 3
    if cases.is_weighted:
        sums[1:] = (np.bincount(keys, cases.weights[rows] ** power) for power in (1, 2))
    return present, np.array([each[present] for each in sums], float)
