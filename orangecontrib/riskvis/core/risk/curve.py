"""Both kinds of error at every threshold."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

#: How far above a score of 1 the threshold that flags nothing lies.
BEYOND = 0.001


@dataclass(frozen=True, eq=False)
class ErrorCurve:
    """False positives and false negatives at each reachable operating point.

    The points run from "flag all" to "flag none". Make one with `error_curve`.

    Attributes
    ----------
    thresholds : ndarray of shape (points,)
        Rising, and midway between the distinct scores.
    fp, fn : ndarray of shape (points,)
        False positives and false negatives: counts, or sums of weights.
    fpr, fnr : ndarray of shape (points,)
        Their rates from 0 to 1; NaN if the class is absent.
    levels : ndarray of shape (points - 1,)
        The distinct scores, rising.
    """

    thresholds: np.ndarray
    fp: np.ndarray
    fn: np.ndarray
    levels: np.ndarray

    def __len__(self) -> int:
        return len(self.thresholds)

    @cached_property
    def positives(self) -> float:
        return float(self.fn[-1])

    @cached_property
    def negatives(self) -> float:
        return float(self.fp[0])

    @cached_property
    def fpr(self) -> np.ndarray:
        """False positives over negatives; NaN if there are none."""
        return self.fp / (self.negatives or np.nan)

    @cached_property
    def fnr(self) -> np.ndarray:
        """False negatives over positives; NaN if there are none."""
        return self.fn / (self.positives or np.nan)

    @cached_property
    def specificity(self) -> np.ndarray:
        """The true negative rate, which unlike `fpr` rises and so can be searched."""
        return 1 - self.fpr

    def index_at(self, threshold: float) -> int:
        """Find the operating point that any threshold, on the curve or not, gives.

        Parameters
        ----------
        threshold : float
            A score at or above this is flagged.

        Returns
        -------
        int
            An index into `thresholds`, `fp`, `fn` and their rates.
        """
        return int(self.levels.searchsorted(float(threshold)))

    def snap(self, threshold: float) -> float:
        """The curve's own threshold with the same decisions."""
        return float(self.thresholds[self.index_at(threshold)])

    def stepped(self, threshold: float, steps: int) -> float:
        """The threshold so many points higher, or lower if negative, stopping at the ends."""
        index = min(max(self.index_at(threshold) + steps, 0), len(self) - 1)
        return float(self.thresholds[index])

    def with_levels(self, further: np.ndarray) -> "ErrorCurve":
        """The same errors, with thresholds that also keep clear of some further scores."""
        if not len(further):
            return self
        levels = np.union1d(self.levels, further)
        thresholds = _thresholds(levels)
        same = self.levels.searchsorted(thresholds)
        return ErrorCurve(thresholds, self.fp[same], self.fn[same], levels)

    def restricted(self, indices: np.ndarray) -> "ErrorCurve":
        """Some of the points, both ends among them. The cases between two pass at their median."""
        if len(indices) == len(self):
            return self
        cleared = self.fn + (self.negatives - self.fp)
        medians = cleared.searchsorted((cleared[indices[:-1]] + cleared[indices[1:]]) / 2) - 1
        levels = self.levels[medians.clip(indices[:-1], indices[1:] - 1)]
        return ErrorCurve(self.thresholds[indices], self.fp[indices], self.fn[indices], levels)

    def text(self, threshold: float) -> str:
        """The threshold in as few digits as give the same decisions when typed in again."""
        if len(exact := repr(float(threshold))) <= 8:
            return exact
        index = self.index_at(threshold)
        shortened = (f"{threshold:.{digits}g}" for digits in range(3, 18))
        return next(text for text in shortened if self.index_at(float(text)) == index)


def error_curve(
    actual: ArrayLike, scores: ArrayLike, weights: ArrayLike | None = None
) -> ErrorCurve:
    """Count the errors at every threshold. A score at or above the threshold is flagged.

    Parameters
    ----------
    actual : array-like of shape (cases,)
        True or 1 for a case of the target class, false or 0 for any other.
    scores : array-like of shape (cases,)
        Finite numbers, higher for the target class. Tied scores move together.
    weights : array-like of shape (cases,), optional
        How much each case counts; 1 by default.

    Returns
    -------
    ErrorCurve

    Raises
    ------
    ValueError
        If there are no cases, the lengths differ, a value is not a finite number, `actual` holds
        other than 0 and 1, or a weight is negative.
    """
    return checked_curve(actual, scores, weights, "scores")


def checked_curve(
    actual: ArrayLike, scores: ArrayLike, weights: ArrayLike | None, scores_name: str
) -> ErrorCurve:
    """`error_curve`, for a caller who knows the scores by another name."""
    truth, risk = finite_vector(actual, "actual"), finite_vector(scores, scores_name)
    weight = None if weights is None else finite_vector(weights, "weights")
    for name, values in ((scores_name, risk), ("weights", weight)):
        if values is not None and len(values) != len(truth):
            raise ValueError(f"actual has {len(truth)} values, but {name} has {len(values)}")
    if not len(truth):
        raise ValueError("there are no cases")
    if not np.isin(truth, (0, 1)).all():
        raise ValueError("actual must hold only 0 and 1; pass `labels == target` for other labels")
    if weight is not None and (weight < 0).any():
        raise ValueError("weights must not be negative")

    order = np.argsort(risk)
    positive = truth[order].astype(np.int64)
    weight = np.ones(len(risk), np.int64) if weight is None else weight[order]
    return curve_of_sorted(risk[order], positive * weight, (1 - positive) * weight)


def curve_of_sorted(risk: np.ndarray, positive: np.ndarray, negative: np.ndarray) -> ErrorCurve:
    """The curve of rising scores, given each case's weight as a positive and as a negative."""
    starts = np.flatnonzero(np.r_[True, risk[1:] != risk[:-1]])
    levels = risk[starts]
    fn = np.r_[0, np.cumsum(np.add.reduceat(positive, starts))]
    fp = np.r_[np.cumsum(np.add.reduceat(negative, starts)[::-1])[::-1], 0]
    arrays = (_thresholds(levels), fp, fn, levels)
    for array in arrays:
        array.flags.writeable = False
    return ErrorCurve(*arrays)


def _thresholds(levels: np.ndarray) -> np.ndarray:
    lowest, highest = levels[0], levels[-1]
    first = lowest / 2 if lowest >= 0 else lowest - 0.5
    last = (highest + 1) / 2 if highest < 1 else highest + BEYOND
    midway = np.r_[levels[:-1] / 2 + levels[1:] / 2, last]
    # Neighbouring floats have nothing between them.
    return np.r_[first, np.maximum(midway, np.nextafter(levels, np.inf))]


def finite_vector(values: ArrayLike, name: str) -> np.ndarray:
    """An argument as an array of shape (n,). The ValueError for anything else has its `name`."""
    try:
        vector = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers") from error
    if vector.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not {vector.ndim}")
    if not np.isfinite(vector).all():
        raise ValueError(f"{name} has a missing or infinite value")
    return vector
