"""The exact nearest neighbours of many close cases at once, by matrix products.

With many columns, a k-d tree visits thousands of points for each case, one by one. Here the points
lie in small cells, and one product gives a cell's distances from all the cases that it may concern.
The products are in single precision, and only the points around the last neighbour are measured
exactly. All distances are squared.
"""

import numpy as np

_CELL = 128
#: A case's reach is measured among this many times the points that it needs.
_POOL = 12
#: So many points on either side of the last neighbour are measured exactly.
_WINDOW = 6
#: Distances are sorted in so many steps of a case's reach.
_STEPS = 1 << 22
#: Distances that differ by less than this share are a tie.
TIE = 1e-9


def _cell_order(places: np.ndarray) -> np.ndarray:
    """Order the points so that each run of `_CELL`, or of twice that and so on, lies together."""
    order, runs = np.arange(len(places)), [(0, len(places))]
    while runs:
        start, stop = runs.pop()
        if (cells := -(-(stop - start) // _CELL)) > 1:
            rows, half = order[start:stop], _CELL * 2 ** ((cells - 1).bit_length() - 1)
            axis = places[rows[::cells]].var(axis=0).argmax()
            order[start:stop] = rows[places[rows, axis].argpartition(half)]
            runs += [(start, start + half), (start + half, stop)]
    return order


def _squares(offsets: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", offsets, offsets)


class BoxedPoints:
    """Places, shape (cases, columns), in cells whose bounding boxes are known."""

    def __init__(self, places: np.ndarray) -> None:
        self._places = places
        #: The cases, cell by cell.
        self.order = _cell_order(places)
        members = np.pad(self.order, (0, -len(places) % _CELL), "edge").reshape(-1, _CELL)
        values = places.astype(np.float32)[members]
        self._lows, self._highs = values.min(axis=1), values.max(axis=1)
        self._centres, lengths = values.mean(axis=1), _squares(values)
        # What fills the last cell is never near.
        lengths.ravel()[len(places) :] = 1e25
        #: Shape (cells, points, columns + 2). With a case's `factors`, they give its distances.
        self._terms = np.dstack([values, lengths, np.ones_like(lengths)])

    @staticmethod
    def suit(places: np.ndarray, count: int) -> bool:
        """Whether cells can find `count` points among these places, and are worth making."""
        many = len(places) > _POOL * (count + 2 * _CELL)
        return many and count > _WINDOW and np.abs(places).max() < 1e6

    def nearest(self, rows: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The `count` nearest points of each case, itself included, and whether these are sure.

        The shapes are (rows, count) and (rows,). They are not sure if the last place is tied.
        """
        places, wanted = self._places[rows].astype(np.float32), count + _WINDOW
        lengths = _squares(places)
        factors = np.c_[-2 * places, np.ones_like(lengths), lengths]
        reaches = self._reaches(places, factors, wanted)
        # The most by which single precision can miss a distance within the reach.
        errors = 1e-7 * (places.shape[1] + 6) * (2 * lengths**0.5 + reaches**0.5 + 0.01) ** 2
        ranked = self._ranked(places, factors, reaches + 4 * errors, wanted)
        if ranked is None:
            return np.repeat(rows[:, None], count, axis=1), np.zeros(len(rows), bool)
        window = ranked[:, -2 * _WINDOW :]
        exact = _squares(self._places[window] - self._places[rows, None])
        window[:] = np.take_along_axis(window, exact.argsort(axis=1), axis=1)
        last, following = np.sort(exact, axis=1)[:, _WINDOW - 1 : _WINDOW + 1].T
        sure = following > last * (1 + TIE)
        # No point before or after the window can belong on its other side.
        sure &= np.minimum(following - exact[:, 0], exact[:, -1] - following) > 3 * errors
        return ranked[:, :count], sure

    def _reaches(self, places: np.ndarray, factors: np.ndarray, count: int) -> np.ndarray:
        """For each case, a distance within which it has at least `count` points."""
        pool, reaches = _POOL * count // _CELL + 2, np.empty(len(places), np.float32)
        for start in range(0, len(places), _CELL):
            own = slice(start, start + _CELL)
            near = _squares(self._centres - places[own].mean(axis=0)).argpartition(pool)[:pool]
            distances = factors[own] @ self._terms[near].reshape(pool * _CELL, -1).T
            distances.partition(count - 1, axis=1)
            reaches[own] = distances[:, count - 1]
        return reaches.clip(min=0)

    def _ranked(
        self, places: np.ndarray, factors: np.ndarray, reaches: np.ndarray, count: int
    ) -> np.ndarray | None:
        """Each case's `count` nearest points; None if piles of points crowd the reaches."""
        gaps = np.maximum(self._lows - places.max(axis=0), places.min(axis=0) - self._highs)
        cells = np.flatnonzero(_squares(gaps.clip(min=0)) <= reaches.max())
        columns, factors = places.T.copy(), factors * (_STEPS / reaches)[:, None]
        # One number holds the case, the distance and the point, so that one sort ranks them all.
        firsts, bits = np.arange(len(places)) * _STEPS, len(self.order).bit_length()
        parts, room = [], _POOL * count * len(places)
        for cell in cells.tolist():
            gaps = np.maximum(columns, self._lows[cell, :, None])
            np.minimum(gaps, self._highs[cell, :, None], out=gaps)
            gaps -= columns
            cases = (np.einsum("ij,ij->j", gaps, gaps) <= reaches).nonzero()[0]
            if len(cases):
                steps = (factors.take(cases, axis=0) @ self._terms[cell].T).ravel()
                hits = (steps < _STEPS).nonzero()[0]
                keys = firsts[cases][hits // _CELL] + np.abs(steps[hits]).astype(np.int64)
                parts.append((keys << bits) + (hits & _CELL - 1) + cell * _CELL)
                if (room := room - len(hits)) < 0:
                    return None
        keys = np.concatenate(parts)
        keys.sort()
        nearest = keys[keys.searchsorted(firsts << bits)[:, None] + np.arange(count)]
        return self.order[nearest & 2**bits - 1]
