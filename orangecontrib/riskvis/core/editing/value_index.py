"""Finding the rows between two values of a column, without reading all of it."""

import numpy as np

_BINS = 2**16


class ValueIndex:
    """A column's rows, sorted into narrow bins. That takes a fraction of a full sort's time."""

    def __init__(self, values: np.ndarray, low: float, high: float) -> None:
        """Values beyond `low` and `high` share the outer bins, and missing ones are never found."""
        self._values, self._low, self._high = values, low, high
        bins = self._bins(values)
        self._rows = np.argsort(bins, kind="stable")
        self._starts = np.r_[0, np.bincount(bins, minlength=_BINS).cumsum()]

    def _bins(self, values: np.ndarray) -> np.ndarray:
        places = np.fmin(np.fmax(values, self._low), self._high)
        places -= self._low
        places /= self._high - self._low or 1
        places *= _BINS - 1
        return places.astype(np.uint16)

    def between(self, low: float, high: float) -> np.ndarray:
        """Return the rows whose values lie from `low` to `high`, both included."""
        first, last = self._bins(np.array([low, high], float)).tolist()
        rows = self._rows[self._starts[first] : self._starts[last + 1]]
        values = self._values.take(rows)
        return rows[(values >= low) & (values <= high)]
