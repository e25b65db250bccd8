"""The cases worth a second look, judged in the data and never on a map."""

from dataclasses import dataclass

import numpy as np

from .neighbour_labels import NeighbourLabels

#: Label doubt from which a case lies on a boundary, and from which its label is likely wrong.
BOUNDARY, WRONG = 0.3, 0.7
KINDS = ("wrong", "boundary", "pairs")


@dataclass(frozen=True)
class DoubtfulCases:
    """The rows of each of the `KINDS` of doubtful cases, the most telling first.

    Attributes
    ----------
    wrong, boundary : ndarray of shape (cases, 1)
        Cases whose neighbours mostly have another label, or are divided.
    pairs : ndarray of shape (pairs, 2)
        Neighbours with different labels.
    pair_distances : ndarray of shape (pairs,)
        In the data's units.
    """

    wrong: np.ndarray
    boundary: np.ndarray
    pairs: np.ndarray
    pair_distances: np.ndarray

    @classmethod
    def of(cls, knn: NeighbourLabels) -> "DoubtfulCases":
        doubt = knn.doubt
        wrong = np.flatnonzero(doubt >= WRONG)
        boundary = np.flatnonzero((doubt >= BOUNDARY) & (doubt < WRONG))
        return cls(
            wrong[np.argsort(-doubt[wrong], kind="stable"), None],
            boundary[np.argsort(np.abs(doubt[boundary] - 0.5), kind="stable"), None],
            *_close_pairs(knn),
        )


def _close_pairs(knn: NeighbourLabels) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of neighbours with different labels, and their distances, the nearest first.

    A case is in one pair only, or one could fill the list.
    """
    near, labels = knn.neighbours, knn.labels
    rows, ranks = np.nonzero((labels[near.rows] != labels[:, None]) & knn.voters[:, None])
    order = np.argsort(near.distances[rows, ranks], kind="stable")
    rows, ranks = rows[order], ranks[order]
    others, taken, kept = near.rows[rows, ranks], bytearray(len(labels)), []
    # Lists of all the pairs would stop other threads while they are made.
    for index, (row, other) in enumerate(zip(rows.data, others.data, strict=True)):
        if not (taken[row] or taken[other]):
            taken[row] = taken[other] = True
            kept.append(index)
    rows, ranks = rows[kept], ranks[kept]
    distances = near.distances[rows, ranks].astype(float) * knn.space.unit
    return np.column_stack([rows, near.rows[rows, ranks]]), distances
