"""Level lines of a grid, by marching squares."""

import numpy as np

# Corners run clockwise from the top left, and side k joins corner k to the next.
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


class Contours:
    """Level lines of `field`, at a cost that follows their length. NaN leaves a hole."""

    def __init__(self, field: np.ndarray) -> None:
        corners = [field[:-1, :-1], field[:-1, 1:], field[1:, 1:], field[1:, :-1]]
        self._columns = field.shape[1] - 1
        self._values = np.stack(corners, axis=-1).reshape(-1, 4)
        self._lowest = self._values.min(axis=1)
        self._highest = self._values.max(axis=1)

    def at(self, level: float) -> np.ndarray:
        """Segments, shaped (n, 2, 2) in (column, row), between values below `level` and others."""
        squares = np.flatnonzero((self._lowest < level) & (self._highest >= level))
        values = self._values[squares]
        above = values >= level
        # A square is crossed on two sides or on four, so successive crossings pair up.
        square, side = np.nonzero(above != np.roll(above, -1, axis=1))
        following = (side + 1) % 4
        start, end = values[square, side], values[square, following]
        share = ((level - start) / (end - start))[:, None]
        row, column = np.divmod(squares[square], max(self._columns, 1))
        within = _CORNERS[side] * (1 - share) + _CORNERS[following] * share
        return (np.column_stack([column, row]) + within).reshape(-1, 2, 2)
