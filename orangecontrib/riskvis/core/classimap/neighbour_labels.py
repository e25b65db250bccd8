"""What a case's nearest labelled neighbours say about its class: shares, votes and doubt."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..copies import is_original, originals_of
from ..progress import Progress, part, unwatched
from .metric_space import MetricSpace, Neighbours

#: The size of a neighbourhood, for the evidence, the votes and all quality measures.
NEIGHBOURS = 10
#: If more of the sets of equal cases than this are divided in their labels, chance made them equal.
_DIVIDED = 0.1


def class_shares(labels: np.ndarray, classes: int, weights: np.ndarray | None = None) -> np.ndarray:
    """The share of each class in each row of `labels`, shape (rows, classes).

    The columns of `labels` may have `weights`.
    """
    shares = np.zeros((len(labels), classes), np.float32)
    weights = np.ones(labels.shape[1]) if weights is None else weights
    for column, weight in zip(labels.T, weights / max(weights.sum(), 1), strict=True):
        shares[np.arange(len(labels)), column] += weight
    return shares


def find_originals(
    space: MetricSpace, labels: np.ndarray, names: np.ndarray | None = None
) -> np.ndarray:
    """For each case, the row of the first with its values and label, shape (rows,).

    A case is its own original if equal cases are no copies. They are none where the attributes are
    so coarse that different people coincide, as on the Titanic: then the distinct points are very
    few, or the labels on one often differ. Nor are cases whose `names`, given as numbers, differ.
    """
    groups, originals = space.groups, originals_of([space.groups, labels])
    known = labels >= 0
    shared = np.count_nonzero(np.bincount(groups[known]) > 1)
    divided = np.count_nonzero(np.bincount(groups[known & is_original(originals)]) > 1)
    by_chance = divided > max(1, _DIVIDED * shared) or len(labels) > (groups.max() + 1) ** 2
    if by_chance:
        return np.arange(len(labels))
    return originals if names is None else originals_of([originals, names])


@dataclass(frozen=True)
class NeighbourLabels:
    """Each case's nearest neighbours in a space, and what their labels say of it.

    Attributes
    ----------
    labels : ndarray of shape (rows,)
    nearest : Neighbours
        Among all other cases.
    neighbours : Neighbours
        Among the other `voters`: the labelled cases, without copies.
    originals : ndarray of shape (rows,)
        See `find_originals`.
    """

    space: MetricSpace
    labels: np.ndarray
    classes: int
    nearest: Neighbours
    neighbours: Neighbours
    originals: np.ndarray

    @classmethod
    def of(
        cls,
        space: MetricSpace,
        labels: np.ndarray,
        classes: int,
        progress: Progress = unwatched,
        originals: np.ndarray | None = None,
    ) -> "NeighbourLabels":
        """Search for the neighbours. With under two `voters`, all labels count as unknown."""
        nearest = labelled = space.nearest(None, NEIGHBOURS, progress=part(progress, 0, 1.2))
        originals = find_originals(space, labels) if originals is None else originals
        voters = space.order[((labels >= 0) & is_original(originals))[space.order]]
        if len(voters) < 2:
            labels, labelled = np.full(len(labels), -1), nearest.first(0)
        elif len(voters) < len(labels):
            found = space.nearest(None, NEIGHBOURS, voters, part(progress, 5, 6))
            labelled = Neighbours(found.rows[originals], found.distances[originals])
        return cls(space, labels, max(classes, 2), nearest, labelled, originals)

    @cached_property
    def known(self) -> np.ndarray:
        """Whether each case has a label, shape (rows,)."""
        return self.labels >= 0

    @cached_property
    def voters(self) -> np.ndarray:
        """Whether each case counts: it has a label, and is no copy."""
        return self.known & is_original(self.originals)

    @cached_property
    def shares(self) -> np.ndarray:
        """The share of each class among each case's neighbours, shape (rows, classes)."""
        return self._shares(None)

    def _shares(self, weights: np.ndarray | None) -> np.ndarray:
        shares = class_shares(self.labels[self.neighbours.rows], self.classes, weights)
        # Among many equal cases no ten are the nearest, so all of them count.
        groups, known = self.space.groups, self.known
        counts = self._group_counts[groups]
        counts[known, self.labels[known]] -= 1
        totals = counts.sum(axis=1, keepdims=True)
        return np.divide(counts, totals, out=shares, where=totals > NEIGHBOURS)

    @cached_property
    def _group_counts(self) -> np.ndarray:
        """The voters of each class in each group of equal cases, shape (groups, classes)."""
        groups = self.space.groups
        counts = np.zeros((groups.max() + 1, self.classes), np.float32)
        np.add.at(counts, (groups[self.voters], self.labels[self.voters]), 1)
        return counts

    def memberships(self, supervision: str) -> tuple[np.ndarray, np.ndarray]:
        """The `members` and `free` of `MapPoints` under a supervision."""
        if supervision == "none":
            return np.zeros((len(self.labels), self.classes), np.float32), np.ones_like(self.known)
        if supervision == "labels":
            return class_shares(self.labels[:, None], self.classes), ~self.known
        return self.shares, ~self.known

    def vote(
        self, cases: np.ndarray, progress: Progress = unwatched, nearest: Neighbours | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The class shares around new points, shape (cases, classes), and their votes.

        The nearer class wins a tie. The points' `nearest` among all cases spare a search if all are
        `voters`.
        """
        voters = self.space.order[self.voters[self.space.order]]
        if not len(voters) or not len(cases):
            return np.zeros((len(cases), self.classes), np.float32), np.full(len(cases), -1)
        if nearest is None or not self.voters.all():
            nearest = self.space.nearest(cases, NEIGHBOURS, voters, progress)
        near = nearest.rows
        counts = self._group_counts[self.space.groups[near[:, 0]]]
        totals = counts.sum(axis=1, keepdims=True)
        shares = class_shares(self.labels[near], self.classes)
        np.divide(counts, totals, out=shares, where=totals > NEIGHBOURS)
        nearness = class_shares(self.labels[near], self.classes, 0.5 ** np.arange(near.shape[1]))
        leading = shares >= shares.max(axis=1, keepdims=True) - 1e-6
        return shares, np.where(leading, nearness, -1).argmax(axis=1)

    @cached_property
    def agreement(self) -> np.ndarray:
        """For each of the `voters`, the share of its neighbours that have its class."""
        return self.shares[self.voters, self.labels[self.voters]]

    @cached_property
    def _doubt_and_class(self) -> tuple[np.ndarray, np.ndarray]:
        # Nearer neighbours count more, which also spares the members of a very small class.
        shares = self._shares(np.arange(self.neighbours.rows.shape[1], 0, -1.0))
        rows = np.arange(len(shares))
        own = shares[rows, self.labels]
        shares[rows[self.known], self.labels[self.known]] = 0
        doubt = ((1 + shares.max(axis=1).astype(float) - own) / 2).round(6).clip(0, 1)
        return np.where(self.known, doubt, np.nan), shares.argmax(axis=1)

    @property
    def doubt(self) -> np.ndarray:
        """Each case's label doubt, shape (rows,); NaN without a label.

        It is 0 if all neighbours have the case's class, and 1 if all have one other class.
        """
        return self._doubt_and_class[0]

    @property
    def other_class(self) -> np.ndarray:
        """The strongest other class around each case, shape (rows,)."""
        return self._doubt_and_class[1]
