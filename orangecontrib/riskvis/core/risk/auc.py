"""The area under the ROC curve, with DeLong's interval and paired test.

Cases come as arrays of shape (cases,): their risks, and each one's weight as a positive and as a
negative. `sizes` tell how many independent negatives and positives they are worth.
"""

import math

import numpy as np

from ..intervals import Z95, Estimate

Sizes = tuple[float, float]


def placements(risk: np.ndarray, positive: np.ndarray, negative: np.ndarray) -> np.ndarray:
    """For each case, by rising risk, the share of the other class that it is ranked rightly with.

    A tie counts a half.
    """
    new = np.r_[True, risk[1:] != risk[:-1]]
    starts, level = np.flatnonzero(new), np.cumsum(new) - 1
    positives, negatives = (np.add.reduceat(each, starts) for each in (positive, negative))
    below = (np.cumsum(negatives) - negatives / 2) / negatives.sum()
    above = 1 - (np.cumsum(positives) - positives / 2) / positives.sum()
    return np.where(positive > 0, below[level], above[level])


def mean_and_error(
    placed: np.ndarray, positive: np.ndarray, negative: np.ndarray, sizes: Sizes
) -> tuple[float, float]:
    """The AUC and its standard error, from placements; or a difference, from theirs."""
    mean = float(placed @ positive / positive.sum())
    if min(sizes) <= 1:
        return mean, math.nan
    squares = (placed - mean) ** 2
    variance = sum(
        squares @ weights / weights.sum() / (size - 1)
        for weights, size in zip((negative, positive), sizes, strict=True)
    )
    return mean, math.sqrt(variance)


def auc_of(risk: np.ndarray, positive: np.ndarray, negative: np.ndarray, sizes: Sizes) -> Estimate:
    """The AUC of cases that are sorted by rising risk; unknown unless both classes are there."""
    if not (positive.any() and negative.any()):
        return Estimate()
    auc, error = mean_and_error(placements(risk, positive, negative), positive, negative, sizes)
    return Estimate(auc, *np.clip([auc - Z95 * error, auc + Z95 * error], 0, 1).tolist())
