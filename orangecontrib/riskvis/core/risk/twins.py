"""Equal cases that cross-validation has scored differently."""

import numpy as np
from Orange.data import Table

from ..tables import row_keys


class Twins:
    """Cases with equal attributes. Any one model decides them alike, but several folds may not."""

    def __init__(self, data: Table, risk: np.ndarray) -> None:
        scored = (
            np.flatnonzero(np.isfinite(risk)) if data.domain.attributes else np.empty(0, np.intp)
        )
        _, group, self._sizes = np.unique(
            row_keys(data.X)[scored], return_inverse=True, return_counts=True
        )
        self._lowest, self._highest = (np.full(len(self._sizes), end) for end in (np.inf, -np.inf))
        np.minimum.at(self._lowest, group, risk[scored])
        np.maximum.at(self._highest, group, risk[scored])

    def parted(self, threshold: float) -> int:
        """How many cases have a twin on the other side of a threshold."""
        return int(self._sizes[(self._lowest < threshold) & (self._highest >= threshold)].sum())
