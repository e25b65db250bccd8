"""The cases worth a second look, judged in the data and never on a map."""

from dataclasses import dataclass

import numpy as np

from .evidence import Evidence

#: Label doubt from which a case lies on a boundary, and from which its label is likely wrong.
BOUNDARY, WRONG = 0.3, 0.7
KINDS = ("wrong", "boundary", "pairs")


@dataclass(frozen=True)
class Suspects:
    """Each list has the most telling first, as rows of one case, or for `pairs` of two."""

    wrong: np.ndarray
    boundary: np.ndarray
    pairs: np.ndarray
    pair_distances: np.ndarray

    @classmethod
    def of(cls, evidence: Evidence) -> "Suspects":
        doubt = evidence.doubt
        wrong = np.flatnonzero(doubt >= WRONG)
        boundary = np.flatnonzero((doubt >= BOUNDARY) & (doubt < WRONG))
        return cls(
            wrong[np.argsort(-doubt[wrong], kind="stable"), None],
            boundary[np.argsort(np.abs(doubt[boundary] - 0.5), kind="stable"), None],
            *_close_pairs(evidence),
        )


def _close_pairs(evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
    """Neighbours with different labels. A case is in one pair only, or one could fill the list."""
    near, labels = evidence.neighbours, evidence.labels
    rows, places = np.nonzero((labels[near.rows] != labels[:, None]) & evidence.voters[:, None])
    order = np.argsort(near.distances[rows, places], kind="stable")
    rows, places = rows[order], places[order]
    taken: set[int] = set()
    kept = []
    for index, pair in enumerate(zip(rows.tolist(), near.rows[rows, places].tolist(), strict=True)):
        if taken.isdisjoint(pair):
            taken.update(pair)
            kept.append(index)
    rows, places = rows[kept], places[kept]
    distances = near.distances[rows, places].astype(float) * evidence.space.unit
    return np.column_stack([rows, near.rows[rows, places]]), distances
