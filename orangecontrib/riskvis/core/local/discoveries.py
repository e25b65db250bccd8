"""Which cases are more surprising than chance explains, given how many were tested."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .patterns import LocalPatterns

#: The share of ordinary cases that are flagged, and the false discovery rate.
LEVEL = 0.05


def q_values(p: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's adjusted p-values. A NaN is no test, and stays NaN."""
    order = p.argsort(kind="stable")[: np.count_nonzero(~np.isnan(p))]
    scaled = p[order] * len(order) / np.arange(1, len(order) + 1)
    q = np.full(len(p), np.nan)
    q[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q


@dataclass(frozen=True, eq=False)
class Discoveries:
    """Each row's surprise, set against all the others. Arrays have shape (rows,)."""

    #: NaN where there is no surprise, as `ranks` are.
    q: np.ndarray
    #: From 1 for the most surprising.
    ranks: np.ndarray
    #: Whether a row survives the false-discovery control.
    stand_out: np.ndarray

    @classmethod
    def of(cls, patterns: LocalPatterns, rows: np.ndarray, cases: np.ndarray) -> "Discoveries":
        """Test each case once, given its first row and each row's case; see `distinct_cases`."""
        size = np.abs(patterns.surprise)
        p = 2 * special.stdtr(np.maximum(patterns.freedom, 1), -size)
        q = np.append(q_values(p[rows]), np.nan)[cases]
        ranks = np.lexsort((-size, p)).argsort() + 1
        return cls(q, np.where(np.isnan(p), np.nan, ranks), q <= LEVEL)

    @property
    def by_chance(self) -> float:
        """How many rows would be flagged if none were unusual."""
        return LEVEL * np.count_nonzero(~np.isnan(self.q))
