"""Finding the neighbours of cases. A case is never its own neighbour."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.spatial import cKDTree

from .cells import TIE, BoxedPoints

Shape = Literal["nearest", "box", "sphere"]

#: The usual cap on a case's neighbours.
DEFAULT_CAP = 200
#: A value on the limit is inside, however the subtraction rounds.
_EDGE = 1 + 1e-9
#: The most neighbours that one query of the tree returns, over all its cases.
_QUERY_SIZE = 200_000
#: The same for a search by cells, which is the quicker the more cases share it.
_CELLS_SIZE = 1_000_000
#: The points that a scan takes at once, which should stay in the processor's cache.
_SCANNED = 30_000
#: With fewer columns, the tree is as quick as the cells.
_CELLS_COLUMNS = 3


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """Who counts as a neighbour. `widths` and `sides` have shape (columns,)."""

    shape: Shape
    #: For each column: how far a neighbour may lie, or for "nearest" the unit of distance.
    #: 0 demands the same value, and infinity allows any.
    widths: np.ndarray
    #: For each column: 1 allows only values as high or higher, -1 only as low or lower, 0 both.
    sides: np.ndarray
    #: Of more neighbours than this, the nearest count.
    most: int

    @property
    def measured(self) -> np.ndarray:
        """Whether each column counts towards the distance."""
        return (self.widths > 0) & np.isfinite(self.widths)

    @property
    def norm(self) -> float:
        return np.inf if self.shape == "box" else 2

    def limits(self, column: int) -> bool:
        """Whether a column has a width or a side."""
        return bool(self.sides[column] or np.isfinite(self.widths[column]))

    def without_limit(self, column: int) -> "Neighbourhood":
        """The same, with any value allowed in one column."""
        widths, sides = self.widths.copy(), self.sides.copy()
        widths[column], sides[column] = np.inf, 0
        return replace(self, widths=widths, sides=sides)

    def scan(self, points: np.ndarray, row: int) -> tuple[np.ndarray, int]:
        """One case's neighbours, the nearest first, and their number before the cap. No tree."""
        runs = (points[start : start + _SCANNED] for start in range(0, len(points), _SCANNED))
        distances = np.concatenate([self._distances(run, points[row]) for run in runs])
        distances[row] = np.inf
        rows = np.flatnonzero(distances < np.inf)
        within, distances = len(rows), distances[rows]
        if within > self.most:
            near = distances <= np.partition(distances, self.most - 1)[self.most - 1]
            rows, distances = rows[near], distances[near]
        return rows[distances.argsort(kind="stable")[: self.most]], within

    def _distances(self, points: np.ndarray, own: np.ndarray) -> np.ndarray:
        """Squared distances from a point, in widths; infinite for those that are no neighbours."""
        squares, allowed = np.zeros(len(points)), np.ones(len(points), bool)
        join = np.maximum if self.shape == "box" else np.add
        for column, value, width, side in zip(points.T, own, self.widths, self.sides, strict=True):
            if side:
                allowed &= column >= value if side > 0 else column <= value
            if not width:
                allowed &= column == value
            elif width < np.inf:
                offsets = column - value
                offsets *= 1 / width
                join(squares, np.square(offsets, out=offsets), out=squares)
        if self.shape != "nearest":
            allowed &= squares <= _EDGE**2
        return np.where(allowed, squares, np.inf)


class NeighbourSearch:
    """Finds many cases' neighbours among points, shape (cases, columns).

    A k-d tree can find any, and settles all ties. `BoxedPoints` are a quicker way to the same
    nearest.
    """

    def __init__(self, points: np.ndarray, neighbourhood: Neighbourhood) -> None:
        self.points, self.neighbourhood = points, neighbourhood
        measured = neighbourhood.measured
        values = points[:, measured]
        places = (values - np.median(values, axis=0)) / neighbourhood.widths[measured]
        whole = float(np.ptp(places, axis=0).sum()) + 1
        self._radius = whole if neighbourhood.shape == "nearest" else _EDGE
        # Cases that differ where they must match lie far apart along one more axis.
        groups = np.zeros(len(points), np.intp)
        for column in points.T[neighbourhood.widths == 0]:
            codes = np.unique(column, return_inverse=True)[1]
            groups = np.unique(groups * len(points) + codes, return_inverse=True)[1]
        if groups.any() or not places.shape[1]:
            places = np.c_[places, groups * (2 * self._radius)]
        self._places = places
        # Tables are often sorted by their target, which must not decide among equally near cases.
        self._shuffled = np.random.default_rng(0).permutation(len(points))
        self._tree = cKDTree(places[self._shuffled], leafsize=32)

    @cached_property
    def _cells(self) -> BoxedPoints | None:
        """The cells, unless the tree would have to do most of the work anyway."""
        chosen, places = self.neighbourhood, self._places
        plain = chosen.shape == "nearest" and not chosen.sides.any() and chosen.widths.all()
        if (
            not plain
            or places.shape[1] < _CELLS_COLUMNS
            or not BoxedPoints.suit(places, chosen.most + 1)
        ):
            return None
        probes = places[self._shuffled[:40]]
        last, following = self._tree.query(probes, [chosen.most + 1, chosen.most + 2])[0].T
        return BoxedPoints(places) if np.mean(following > last * (1 + TIE)) > 0.5 else None

    def blocks(self) -> list[np.ndarray]:
        """All cases, in the blocks for which `find` is quickest: those that lie close together."""
        most = min(self.neighbourhood.most, len(self.points))
        if self._cells is None:
            order, size = self._shuffled[self._tree.indices], _QUERY_SIZE // 2 // most + 1
        else:
            order, size = self._cells.order, 2 ** min(int(np.log2(_CELLS_SIZE / most + 1)), 12)
        return np.split(order, range(size, len(order), size))

    def find(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find neighbours, shape (rows, neighbours), and which rows are capped, shape (rows,).

        A case with fewer neighbours is padded with itself.
        """
        if len(rows) < 2 or self._cells is None:
            return self._find_in_tree(rows)
        most = self.neighbourhood.most
        near, sure = self._cells.nearest(rows, most + 1)
        found, near = np.empty((len(rows), most), np.intp), near[sure]
        found[sure] = near[near != rows[sure, None]].reshape(-1, most)
        if not sure.all():
            found[~sure] = self._find_in_tree(rows[~sure])[0]
        return found, np.zeros(len(rows), bool)

    def _find_in_tree(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        most = min(self.neighbourhood.most, len(self.points) - 1)
        found = np.repeat(rows[:, None], most + 1, axis=1)
        waiting, asked = np.arange(len(rows)), min(most, DEFAULT_CAP) + 2
        while len(waiting):
            unfinished = []
            for part in np.array_split(waiting, -(-len(waiting) * asked // _QUERY_SIZE)):
                if len(part):
                    kept, more = self._query(rows[part], asked, most + 1)
                    found[part, : kept.shape[1]] = kept
                    unfinished.append(part[more & (found[part, -1] == rows[part])])
            waiting, asked = np.concatenate(unfinished), 4 * asked
        capped = (found[:, -1] != rows) & (self.neighbourhood.shape != "nearest")
        width = int((found[:, :most] != rows[:, None]).any(axis=0).sum())
        return found[:, :width], capped

    def _query(self, rows: np.ndarray, asked: int, most: int) -> tuple[np.ndarray, np.ndarray]:
        """Up to `most` of the `asked` nearest, and for which cases there may be more."""
        count, own = len(self.points), rows[:, None]
        asked = min(asked, count + 1)
        places, which = self._places[rows], np.zeros(1, np.intp)
        if len(rows) > 1:
            places, which = np.unique(places, axis=0, return_inverse=True)
        norm = self.neighbourhood.norm
        found = self._tree.query(places, asked, p=norm, distance_upper_bound=self._radius)[1]
        found = found[which.ravel()]
        more, exists = found[:, -1] < count, found < count
        found = self._shuffled.take(found, mode="clip")
        valid = exists & (found != own)
        for index in np.flatnonzero(self.neighbourhood.sides):
            column = self.points[:, index]
            valid &= self.neighbourhood.sides[index] * (column[found] - column[own]) >= 0
        kept = np.repeat(own, asked, axis=1)
        kept[np.arange(asked) < valid.sum(axis=1)[:, None]] = found[valid]
        return kept[:, :most], more
