"""What a case's nearest labelled neighbours say about its class."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..progress import Progress, unwatched
from .space import Neighbours, Space

#: The size of a neighbourhood, for the evidence, the votes and all figures.
NEIGHBOURS = 10


def class_shares(labels: np.ndarray, classes: int, weights: np.ndarray | None = None) -> np.ndarray:
    """The share of each class in each row of `labels`, whose columns may have `weights`."""
    shares = np.zeros((len(labels), classes), np.float32)
    weights = np.ones(labels.shape[1]) if weights is None else weights
    for column, weight in zip(labels.T, weights / max(weights.sum(), 1), strict=True):
        shares[np.arange(len(labels)), column] += weight
    return shares


@dataclass(frozen=True)
class Evidence:
    """`neighbours` are the nearest labelled cases, each case itself left out."""

    space: Space
    labels: np.ndarray
    classes: int
    neighbours: Neighbours

    @classmethod
    def of(
        cls,
        space: Space,
        labels: np.ndarray,
        classes: int,
        nearest: Neighbours,
        progress: Progress = unwatched,
    ) -> "Evidence":
        """`nearest` are the neighbours among all cases, which serve if all are labelled."""
        known = space.order[labels[space.order] >= 0]
        if len(known) < 2:
            return cls(space, np.full(len(labels), -1), max(classes, 2), nearest.first(0))
        if len(known) < len(labels):
            nearest = space.nearest(None, NEIGHBOURS, known, progress)
        return cls(space, labels, max(classes, 2), nearest.first(NEIGHBOURS))

    @cached_property
    def known(self) -> np.ndarray:
        return self.labels >= 0

    @cached_property
    def shares(self) -> np.ndarray:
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
        groups = self.space.groups
        counts = np.zeros((groups.max() + 1, self.classes), np.float32)
        np.add.at(counts, (groups[self.known], self.labels[self.known]), 1)
        return counts

    def memberships(self, supervision: str) -> tuple[np.ndarray, np.ndarray]:
        """Each case's row of class memberships, and whether it is free of supervision."""
        if supervision == "none":
            return np.zeros((len(self.labels), self.classes), np.float32), np.ones_like(self.known)
        if supervision == "labels":
            return class_shares(self.labels[:, None], self.classes), ~self.known
        return self.shares, ~self.known

    def around(
        self, cases: np.ndarray, progress: Progress = unwatched, nearest: Neighbours | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The `shares` of new, prepared cases, and their votes. The nearer class wins a tie.

        Their `nearest` among all cases spare a search if all are labelled.
        """
        known = self.space.order[self.known[self.space.order]]
        if not len(known) or not len(cases):
            return np.zeros((len(cases), self.classes), np.float32), np.full(len(cases), -1)
        if nearest is None or not self.known.all():
            nearest = self.space.nearest(cases, NEIGHBOURS, known, progress)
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
        """For each labelled case, the share of its neighbours that have its class."""
        return self.shares[self.known, self.labels[self.known]]

    @cached_property
    def _judged(self) -> tuple[np.ndarray, np.ndarray]:
        # Nearer neighbours count more, which also spares the members of a very small class.
        shares = self._shares(np.arange(self.neighbours.rows.shape[1], 0, -1.0))
        rows = np.arange(len(shares))
        own = shares[rows, self.labels]
        shares[rows[self.known], self.labels[self.known]] = 0
        doubt = ((1 + shares.max(axis=1).astype(float) - own) / 2).round(6).clip(0, 1)
        return np.where(self.known, doubt, np.nan), shares.argmax(axis=1)

    @property
    def doubt(self) -> np.ndarray:
        """0 if all neighbours have the case's class, and 1 if all have one other class."""
        return self._judged[0]

    @property
    def rivals(self) -> np.ndarray:
        """The strongest other class around each case."""
        return self._judged[1]
