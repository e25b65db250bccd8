"""An approximate neighbour search by an inverted file: a case is compared with a few cells only."""

import numpy as np
from scipy.spatial.distance import cdist

from ..progress import Progress, part
from .blocks import by_rows, in_parallel

#: A case is compared with about so many others, times the logarithm of their number.
_COMPARED = 800
#: k-means has so many cases for each centre, and so many rounds.
_FITTED, _ROUNDS = 30, 3
#: Cases that are searched together, so that each cell has enough for a matrix product.
_BATCH = 16_384


class CellIndex:
    """Points sorted into the cells of k-means. They must come in random order."""

    def __init__(self, points: np.ndarray, manhattan: bool, progress: Progress) -> None:
        self._manhattan, count = manhattan, int(2 * len(points) ** 0.5)
        self._centres, sample = points[:count].copy(), points[: _FITTED * count]
        for _ in range(_ROUNDS):
            cells, sums = (
                self._nearest_cells(sample, 1, lambda _: progress(0)),
                self._centres.copy(),
            )
            np.add.at(sums, cells[:, 0], sample)
            self._centres = sums / (1 + np.bincount(cells[:, 0], minlength=count))[:, None]
        cells = self._nearest_cells(points, 1, progress)[:, 0]
        self._order = cells.argsort(kind="stable")
        self._points = points[self._order]
        self._starts = np.searchsorted(cells[self._order], np.arange(count + 1))
        self._probes = min(count, int(_COMPARED * np.log(len(points)) * count / len(points)) + 1)

    def _nearest_cells(self, cases: np.ndarray, count: int, progress: Progress) -> np.ndarray:
        centres = _columns(self._centres)
        return by_rows(
            lambda rows: _least(_rows(cases[rows]) @ centres, count),
            len(cases),
            len(self._centres),
            progress,
        )

    def search(self, cases: np.ndarray, count: int, progress: Progress) -> np.ndarray:
        """The numbers of each case's `count` nearest points, the nearest first."""
        probes = self._nearest_cells(cases, self._probes, part(progress, 0, 4))
        order = probes[:, 0].argsort(kind="stable")
        batches = [order[start : start + _BATCH] for start in range(0, len(cases), _BATCH)]
        found = np.empty((len(cases), count), np.intp)

        def work(rows: np.ndarray) -> np.ndarray:
            return self._search(cases[rows], probes[rows], count)

        done = in_parallel(work, batches, part(progress, 1 / 3, 4 / 3), run=1)
        for rows, own in zip(batches, done, strict=True):
            found[rows] = self._order[own]
        return found

    def _search(self, cases: np.ndarray, probes: np.ndarray, count: int) -> np.ndarray:
        """Probe ever more cells. Only points that beat a case's worst so far need be sorted."""
        found = np.full((len(cases), count), -1)
        lengths = np.full(found.shape, np.inf, np.float32)
        for cells in np.split(probes, [1, 4, 16], axis=1):
            hits = [(np.arange(len(cases)).repeat(count), found.ravel(), lengths.ravel())]
            by_cell = cells.ravel().argsort(kind="stable")
            used, starts = np.unique(cells.ravel()[by_cell], return_index=True)
            for cell, own in zip(used, np.split(by_cell, starts[1:]), strict=False):
                rows = own // cells.shape[1]
                hits.append(self._hits(cell, cases, rows, lengths[rows, -1], count))
            rows, points, apart = map(np.concatenate, zip(*hits, strict=True))
            # The bits of a positive float sort as the float does.
            order = (rows << 32 | np.abs(apart).view(np.uint32)).argsort()
            best = order[
                np.searchsorted(rows[order], np.arange(len(cases)))[:, None] + np.arange(count)
            ]
            found, lengths = points[best], apart[best]
        # A case among tiny cells may have met too few points.
        for row in np.flatnonzero(found[:, -1] < 0):
            metric = "cityblock" if self._manhattan else "euclidean"
            found[row] = _least(cdist(cases[[row]], self._points, metric), count)
        return found

    def _hits(
        self, cell: int, cases: np.ndarray, rows: np.ndarray, limits: np.ndarray, count: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The pairs of `rows` and a cell's points within the `limits`, and their distances."""
        start, centre = self._starts[cell], self._centres[cell]
        own, points = cases.take(rows, axis=0), self._points[start : self._starts[cell + 1]]
        if self._manhattan:
            apart = cdist(own, points, "cityblock").astype(np.float32)
        else:
            # Single precision is enough for differences from the centre.
            apart = _rows(own - centre) @ _columns(points - centre)
        if len(points) > count and np.isinf(limits).any():
            worst = np.partition(apart, count - 1, axis=1)[:, count - 1]
            limits = np.minimum(limits, np.nextafter(worst, np.float32(np.inf)))
        at = np.flatnonzero(apart < limits[:, None])
        case, point = np.divmod(at, max(len(points), 1))
        return rows[case], start + point, apart.ravel()[at]


def _rows(points: np.ndarray) -> np.ndarray:
    """Points extended so that their product with `_columns` gives squared distances."""
    extended: np.ndarray = np.ones((len(points), points.shape[1] + 2), np.float32)
    extended[:, :-2], extended[:, -2] = points, np.einsum("ij,ij->i", points, points)
    return extended


def _columns(points: np.ndarray) -> np.ndarray:
    lengths = np.einsum("ij,ij->i", points, points)
    return np.vstack([-2 * points.T, np.ones(len(points)), lengths]).astype(np.float32)


def _least(values: np.ndarray, count: int) -> np.ndarray:
    """The columns of each row's `count` least values, in rising order."""
    if count == 1:
        return values.argmin(axis=1)[:, None]
    least = np.argpartition(values, count - 1, axis=1)[:, :count]
    return np.take_along_axis(least, np.take_along_axis(values, least, 1).argsort(), 1).astype(
        np.int32
    )
