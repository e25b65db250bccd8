"""Which attributes say most about some decisions, and which say the same."""

from collections.abc import Sequence

import numpy as np
from Orange.data import Table, Variable
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from ..progress import Progress, unwatched
from ..tables import numbers


def sample(cases: np.ndarray, most: int) -> np.ndarray:
    """All the cases in row order, or a seeded sample of `most`."""
    cases = np.sort(cases)
    if len(cases) <= most:
        return cases
    return np.sort(np.random.default_rng(0).choice(cases, most, replace=False))


def _groups(data: Table, variable: Variable, bins: int) -> np.ndarray:
    """A small number for each row: its category or quantile, and 0 if it is missing."""
    values = numbers(data, variable)
    known = np.isfinite(values)
    if variable.is_continuous and known.any():
        ordered = np.sort(values[known])
        values = np.searchsorted(ordered[len(ordered) * np.arange(1, bins) // bins], values)
    return np.unique(np.where(known, values + 1, 0), return_inverse=True)[1]


def _crossed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The contingency table of two arrays of small integers."""
    columns = second.max() + 1
    return np.bincount(first * columns + second, minlength=(first.max() + 1) * columns).reshape(
        -1, columns
    )


def by_importance(
    data: Table,
    decisions: np.ndarray,
    variables: Sequence[Variable],
    progress: Progress = unwatched,
) -> list[Variable]:
    """Order variables by how much they say about the decisions, shape (rows,).

    That is how much of the Gini impurity each one's groups remove, beyond chance.
    """
    impurity = 1 - ((np.bincount(decisions) / len(decisions)) ** 2).sum()
    gains = []
    for index, variable in enumerate(variables):
        progress(index / len(variables))
        counts = _crossed(_groups(data, variable, 10), decisions)
        purity = ((counts**2).sum(axis=1) / counts.sum(axis=1)).sum() / len(decisions)
        chance = impurity * (len(counts) - 1) / max(1, len(decisions) - 1)
        gains.append(purity - (1 - impurity) - chance if len(counts) > 1 else -np.inf)
    return [variables[index] for index in np.argsort(-np.array(gains), kind="stable")]


def by_similarity(data: Table, variables: Sequence[Variable]) -> list[Variable]:
    """Order variables so that neighbours are alike by Cramér's V, which suits any two types."""
    if len(variables) < 3:
        return list(variables)

    def distance(first: np.ndarray, second: np.ndarray) -> float:
        counts = _crossed(first.astype(np.intp), second.astype(np.intp))
        shared = (counts**2 / np.outer(counts.sum(axis=1), counts.sum(axis=0))).sum() - 1
        return float(1 - np.sqrt(np.clip(shared / max(1, min(counts.shape) - 1), 0, 1)))

    distances = pdist(np.array([_groups(data, variable, 5) for variable in variables]), distance)
    tree = hierarchy.linkage(distances, "average", optimal_ordering=True)
    return [variables[index] for index in hierarchy.leaves_list(tree)]
