"""Distances between cases under a metric, and their nearest neighbours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from sklearn.neighbors import NearestNeighbors

from ..checks import Unsuitable
from ..progress import Progress, part, unwatched
from ..tables import row_keys
from .blocks import by_rows, scratch
from .cell_index import CellIndex

METRICS = ("euclidean", "manhattan", "cosine", "precomputed")
#: The mean and the spread of the distances come from this many cases.
_SAMPLED = 1000
#: Pairs that are searched between two reports of progress.
_SEARCHED = 200_000_000
_MOST_VALUES = 50_000_000
#: An index needs no more equal cases than a search asks for.
_INDEXED_COPIES = 16
#: Up to so many cases, their neighbours are found exactly; and up to so many, a new case's.
EXACT_SEARCH, _EXACT_SEARCH_OF_NEW = 20_000, 200_000
#: Up to so many columns, a k-d tree is quick. On a large table, an index is quicker from 5 on.
_TREE_COLUMNS, _LARGE_TREE_COLUMNS = 7, 4
#: With more rows the tree is SciPy's, since building scikit-learn's stops all other threads.
_LARGE_TREE_ROWS = 200_000


def check_size(rows: int, columns: int) -> None:
    """Raise `Unsuitable` if a dense matrix of this shape would be too large."""
    if rows * columns > _MOST_VALUES:
        raise Unsuitable(
            f"{rows:,} rows of {columns:,} columns or categories are too many: the limit is "
            f"{_MOST_VALUES:,} values. Take a sample, or reduce the columns with PCA."
        )


def check_distances(matrix: np.ndarray) -> None:
    """Raise `Unsuitable` unless this is a distance matrix, up to rounding."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise Unsuitable("The distances must form a square matrix.")
    if not np.isfinite(largest := matrix.max()) or not matrix.min() >= -1e-9 * largest:
        raise Unsuitable("Some distances are missing, infinite or negative.")
    if np.abs(matrix.diagonal()).max() > 1e-4 * largest:
        raise Unsuitable("Some cases are not at distance 0 from themselves.")
    for start in range(0, len(matrix), 500):
        rows = slice(start, start + 500)
        if np.abs(matrix[rows] - matrix[:, rows].T).max() > 1e-4 * largest:
            raise Unsuitable("The distances are not the same both ways.")


@dataclass(frozen=True)
class Neighbours:
    """Each case's neighbours, the nearest first. Both arrays have shape (cases, neighbours)."""

    rows: np.ndarray
    distances: np.ndarray

    def first(self, count: int) -> "Neighbours":
        return Neighbours(self.rows[:, :count], self.distances[:, :count])


class MetricSpace:
    """Cases with a metric, for blocks of distances and for neighbour searches.

    Distances are float32, in units of `unit`, so that no magnitude overflows. Methods take cases as
    `to_points` gives them.

    Attributes
    ----------
    values, points : ndarray of shape (rows, columns)
        The cases as they were given, and as `to_points` gives them.
    order : ndarray of shape (rows,)
        A seeded permutation, whose beginning is any sample that is needed.
    """

    def __init__(
        self, values: np.ndarray, metric: str, seed: int = 0, exact_search: bool = False
    ) -> None:
        """With `exact_search`, neighbours are exact on larger tables too."""
        self._exact_rows = _EXACT_SEARCH_OF_NEW if exact_search else EXACT_SEARCH
        self._indices: dict[int, tuple[CellIndex, np.ndarray]] = {}
        self.values, self.metric, self.seed = values, metric, seed
        self.order = np.random.default_rng(seed).permutation(len(values))
        sample = values[self.order[:_SAMPLED]]
        self.centre, self.unit = np.zeros(values.shape[1]), 1.0
        if metric in ("euclidean", "manhattan"):
            self.centre = np.median(sample, axis=0)
        if metric != "cosine":
            reach = np.abs([values.min(axis=0), values.max(axis=0)] - self.centre).max()
            self.unit = float(2.0 ** np.ceil(np.log2(reach))) if reach else 1.0
        self.points = self.to_points(values)
        if not self.groups.any():
            raise Unsuitable("All cases are alike, so there is nothing to map.")

    def __len__(self) -> int:
        return len(self.order)

    def to_points(self, values: np.ndarray) -> np.ndarray:
        """Centre and scale rows of values, or if precomputed, of distances to the cases."""
        if self.metric == "precomputed":
            return np.divide(values, self.unit, out=np.empty(values.shape, np.float32)).clip(0, 1e9)
        if self.metric != "cosine":
            # The limit is for a new case far beyond all others.
            return ((values - self.centre) / self.unit).clip(-1e9, 1e9)
        largest = np.abs(values).max(axis=1, keepdims=True)
        # A row of zeros gets a direction of its own, at a right angle to all others.
        extended = np.hstack([values / np.where(largest, largest, 1), largest == 0])
        return (extended / np.linalg.norm(extended, axis=1, keepdims=True)).round(12)

    @cached_property
    def groups(self) -> np.ndarray:
        """A number for each case, shape (rows,), which equal cases share."""
        return equal_rows(self.points)

    @cached_property
    def sampled_distances(self) -> np.ndarray:
        """A sample of the distances between cases that differ, shape (pairs,)."""
        rows = self.order[:_SAMPLED]
        if (self.groups[rows] == self.groups[rows[0]]).all():
            rows = np.r_[rows, np.flatnonzero(self.groups != self.groups[rows[0]])[0]]
        groups = self.groups[rows]
        return self.distances_to(rows).of_all(self.points[rows])[groups[:, None] < groups]

    @cached_property
    def mean_distance(self) -> float:
        return float(self.sampled_distances.mean(dtype=float))

    def distances_to(self, columns: np.ndarray) -> "DistancesTo":
        return DistancesTo(self.points, columns, self.metric)

    def nearest(
        self,
        cases: np.ndarray | None,
        count: int,
        among: np.ndarray | None = None,
        progress: Progress = unwatched,
    ) -> Neighbours:
        """Find `count` nearest neighbours, `among` some rows or all. Ties fall at random.

        Without `cases`, find those of the space's own cases, each left out.
        """
        own, cases = cases is None, self.points if cases is None else cases
        among = self.order if among is None else among
        count = min(count + own, len(among))
        is_small = len(among) <= (self._exact_rows if own else _EXACT_SEARCH_OF_NEW)
        if is_small or self.metric == "precomputed" or cases.shape[1] <= _LARGE_TREE_COLUMNS:
            found = among[self.search(cases, count, among, progress)]
        else:
            index, rows = self._index(among, part(progress, 0, 8))
            found = rows[index.search(cases, count, part(progress, 1 / 7, 8 / 7))]
        if own:
            itself = found == np.arange(len(cases))[:, None]
            itself[~itself.any(axis=1), -1] = True
            found = found[~itself].reshape(len(cases), -1)
        distances = by_rows(
            lambda rows: self.paired(cases[rows], found[rows]),
            len(cases),
            found.shape[1] * (1 if self.metric == "precomputed" else cases.shape[1]),
        )
        return Neighbours(found, distances)

    def _index(self, among: np.ndarray, progress: Progress) -> tuple[CellIndex, np.ndarray]:
        """An index, and the rows in it. Hosts of equal cases would make one cell huge."""
        if (key := hash(among.tobytes())) not in self._indices:
            groups = self.groups[among]
            order = groups.argsort(kind="stable")
            copy = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
            rows = among[np.sort(order[copy < _INDEXED_COPIES])]
            index = CellIndex(self.points[rows], self.metric == "manhattan", progress)
            self._indices[key] = index, rows
        return self._indices[key]

    def search(
        self, cases: np.ndarray, count: int, among: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """The positions in `among` of each case's exact nearest neighbours, the nearest first."""
        if self.metric == "precomputed":

            def least(rows: slice) -> np.ndarray:
                return cases[rows][:, among].argsort(axis=1, kind="stable")[:, :count].copy()

            return by_rows(least, len(cases), len(among), progress)
        if len(among) > _LARGE_TREE_ROWS and cases.shape[1] <= _TREE_COLUMNS:
            tree, norm = cKDTree(self.points[among]), 1 if self.metric == "manhattan" else 2
            ranks = np.arange(count) + 1
            return by_rows(
                lambda rows: tree.query(cases[rows], ranks, p=norm)[1], len(cases), count, progress
            )
        search = NearestNeighbors(
            n_neighbors=count,
            algorithm="kd_tree" if cases.shape[1] <= _TREE_COLUMNS else "brute",
            metric="manhattan" if self.metric == "manhattan" else "euclidean",
        ).fit(self.points[among])
        cost = len(among) * max(1, cases.shape[1] // 30) * (5 if self.metric == "manhattan" else 1)
        found, step = [], max(256, _SEARCHED // cost)
        for start in range(0, len(cases), step):
            progress(start / len(cases))
            found.append(search.kneighbors(cases[start : start + step], return_distance=False))
        return np.concatenate(found)

    def paired(self, cases: np.ndarray, others: np.ndarray) -> np.ndarray:
        """The distances from each case to its row of `others`, shape (cases, others)."""
        if self.metric == "precomputed":
            return np.take_along_axis(cases, others, axis=1)
        apart = self.points[others] - cases[:, None]
        if self.metric == "manhattan":
            return np.abs(apart).sum(axis=2).astype(np.float32)
        return _from_squares(_squared_lengths(apart).astype(np.float32), self.metric)


class DistancesTo:
    """Computes distances from any cases to fixed ones, the `columns` of `points`."""

    def __init__(self, points: np.ndarray, columns: np.ndarray, metric: str = "euclidean") -> None:
        self.metric, self.columns = metric, columns
        if metric == "manhattan":
            self._points = points[columns]
        elif metric != "precomputed":
            own = points[columns]
            self._points = np.vstack([-2 * own.T, np.ones(len(own)), _squared_lengths(own)])

    def of(self, cases: np.ndarray, name: str = "distances", first: int = 0) -> np.ndarray:
        """Distances to the columns from `first` on, in the `scratch` array of that name."""
        out = scratch(name, (len(cases), len(self.columns) - first))
        if self.metric == "precomputed":
            return cases.take(self.columns[first:], axis=1, out=out, mode="clip")
        exact = scratch("exact", out.shape, np.float64)
        if self.metric == "manhattan":
            out[:] = cdist(cases, self._points[first:], "cityblock", out=exact)
            return out
        # In double precision, or near cases would be lost in the rounding.
        extended = np.ones((len(cases), cases.shape[1] + 2))
        extended[:, :-2], extended[:, -2] = cases, _squared_lengths(cases)
        out[:] = np.matmul(extended, self._points[:, first:], out=exact)
        return _from_squares(np.abs(out, out=out), self.metric)

    def of_all(self, cases: np.ndarray, progress: Progress = unwatched) -> np.ndarray:
        """Distances in an array of their own, shape (cases, columns), made on all cores."""
        shape = len(cases), len(self.columns)
        return by_rows(lambda rows: self.of(cases[rows]).copy(), *shape, progress)


def _squared_lengths(rows: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", rows, rows)


def _from_squares(squares: np.ndarray, metric: str) -> np.ndarray:
    if metric == "cosine":
        return np.divide(squares, 2, out=squares)
    return np.sqrt(squares, out=squares)


def equal_rows(matrix: np.ndarray) -> np.ndarray:
    """A number for each row, which equal rows share."""
    return np.unique(row_keys(matrix), return_inverse=True)[1]
