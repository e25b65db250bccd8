"""Rows that repeat other rows. They add no evidence, so each set of them counts as one case."""

from collections.abc import Iterable

import numpy as np

#: Copies go unmentioned up to this share of the rows, which many tables have by chance.
FEW_COPIES = 0.05
#: The last bits are dropped, since a computed column may be rounded by its place in the table.
_NOISY_BITS, _HALF = np.uint64(8), np.uint64(128)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def originals_of(columns: Iterable[np.ndarray]) -> np.ndarray:
    """For each row, the first one that equals it in all columns; shape (rows,).

    Missing values are equal.
    """
    keys = np.zeros(1, np.uint64)
    for column in columns:
        bits = np.where(np.isnan(column), np.nan, column + 0.0).astype(float).view(np.uint64)
        rounded = (bits + _HALF) >> _NOISY_BITS
        keys = (keys + rounded) * _MIXER
        keys ^= keys >> np.uint64(29)
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    return firsts[which]


def is_original(originals: np.ndarray) -> np.ndarray:
    """A mask of the rows that repeat no earlier one, given the result of `originals_of`."""
    return originals == np.arange(len(originals))
