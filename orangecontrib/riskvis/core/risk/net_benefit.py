"""Decision curves (Vickers and Elkin, 2006)."""

import numpy as np
from numpy.typing import ArrayLike

from .curve import ErrorCurve, checked_curve, finite_vector


def net_benefit(
    actual: ArrayLike, risks: ArrayLike, thresholds: ArrayLike, weights: ArrayLike | None = None
) -> np.ndarray:
    """Compute the net benefit of flagging the cases whose risk is at or above each threshold.

    At a threshold t it is ``(TP - FP * t / (1 - t)) / n``. Flagging none gives 0, and risks of 1
    give the net benefit of flagging all.

    Parameters
    ----------
    actual : array-like of shape (cases,)
        True or 1 for a case of the target class, false or 0 for any other.
    risks : array-like of shape (cases,)
        The probability of the target class.
    thresholds : array-like of shape (thresholds,)
        From 0 to 1. At 1, any false positive makes the net benefit minus infinity.
    weights : array-like of shape (cases,), optional
        How much each case counts; 1 by default.

    Returns
    -------
    ndarray of shape (thresholds,)

    Raises
    ------
    ValueError
        If a risk or a threshold lies outside 0 to 1, or the weights are all 0; and as
        `error_curve` does.
    """
    cuts = finite_vector(np.atleast_1d(thresholds), "thresholds")
    curve = checked_curve(actual, risks, weights, "risks")
    for name, values in (("risks", curve.levels), ("thresholds", cuts)):
        if ((values < 0) | (values > 1)).any():
            raise ValueError(f"{name} must be probabilities, from 0 to 1")
    if not curve.positives + curve.negatives:
        raise ValueError("the weights are all 0")
    return decision_curve(curve, cuts)[0]


def decision_curve(
    curve: ErrorCurve, thresholds: np.ndarray, scales: tuple[float, float] = (1, 1)
) -> np.ndarray:
    """The net benefit of the scores, and that of flagging all; shape (2, thresholds).

    `scales` weigh the negatives and the positives so as to give a real prevalence.
    """
    points = np.stack([curve.levels.searchsorted(thresholds), np.zeros(len(thresholds), np.intp)])
    tp, fp = (curve.positives - curve.fn[points]) * scales[1], curve.fp[points] * scales[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        harm = np.where(fp > 0, fp * thresholds / (1 - thresholds), 0)
    return (tp - harm) / (curve.positives + curve.negatives)
