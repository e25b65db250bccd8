"""Rules that pick one operating point of an error curve, as an index into it."""

import math
from bisect import bisect_right

import numpy as np
from scipy.special import bdtr

from .curve import ErrorCurve

#: Rates that differ by less are equal.
_ROUNDING = 1e-12


def equal_error(curve: ErrorCurve) -> int:
    """The point whose two rates differ least; among equals, the one with the lowest rates."""
    gap = np.abs(curve.fpr - curve.fnr)
    equals = np.flatnonzero(gap <= gap.min() + _ROUNDING)
    return int(equals[np.argmin(curve.fpr[equals] + curve.fnr[equals])])


def youden(curve: ErrorCurve) -> int:
    """The point with the highest sensitivity plus specificity; among equals, the fewest misses."""
    errors = curve.fpr + curve.fnr
    return int(np.argmax(errors <= errors.min() + _ROUNDING))


def miss_at_most(curve: ErrorCurve, limit: float) -> int:
    """The highest threshold whose miss rate is within a limit; if it is negative, flag all."""
    return max(int(np.searchsorted(curve.fnr, limit + _ROUNDING, side="right")) - 1, 0)


def whole_cases(size: float) -> int:
    """An effective number of cases, rounded down."""
    return math.floor(size + 1e-6)


def allowed_miss_rate(size: float, limit: float, confidence: float) -> float:
    """The most that a sample may miss, if the true rate is to be within `limit` so surely.

    This inverts the one-sided Clopper-Pearson bound. It is negative if even no miss is too many.
    """
    if limit >= 1:
        return 1.0
    count = whole_cases(size)
    misses = bisect_right(range(count), 1 - confidence, key=lambda k: bdtr(k, count, limit)) - 1
    return misses / max(count, 1)


def cases_needed(limit: float, confidence: float) -> int:
    """The fewest cases to find with which a limit above 0 can be promised."""
    return math.ceil(math.log(1 - confidence) / math.log1p(-limit) - 1e-9)
