"""Level lines of a grid, by marching squares."""

import numpy as np

# Corners run clockwise from the top left, and side k joins corner k to the next.
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], dtype=float)
_NEXT = np.array([1, 2, 3, 0])
_SIDES = _CORNERS[_NEXT] - _CORNERS


class Contours:
    """Level lines of a `field` shaped (rows, columns), at a cost that follows their length.

    NaN leaves a hole.
    """

    def __init__(self, field: np.ndarray) -> None:
        corners = [field[:-1, :-1], field[:-1, 1:], field[1:, 1:], field[1:, :-1]]
        stacked = np.stack(corners).reshape(4, -1)
        lowest, highest = stacked.min(axis=0), stacked.max(axis=0)
        sloping = np.flatnonzero(lowest < highest)
        self._lowest, self._highest = lowest[sloping], highest[sloping]
        self._values = np.ascontiguousarray(stacked[:, sloping].T)
        self._origins = np.column_stack(np.divmod(sloping, max(field.shape[1] - 1, 1))[::-1])

    def at(self, level: float) -> np.ndarray:
        """The segments between values below `level` and the others.

        They are shaped (n, 2, 2), in (column, row).
        """
        squares = np.flatnonzero((self._lowest < level) & (self._highest >= level))
        starts = self._values.take(squares, axis=0)
        ends = starts.take(_NEXT, axis=1)
        # A square is crossed on two sides or on four, so successive crossings pair up.
        crossed = np.flatnonzero((starts >= level) != (ends >= level))
        start, end, side = starts.take(crossed), ends.take(crossed), crossed % 4
        points = _SIDES.take(side, axis=0) * ((level - start) / (end - start))[:, None]
        points += _CORNERS.take(side, axis=0) + self._origins.take(squares[crossed // 4], axis=0)
        return points.reshape(-1, 2, 2)
