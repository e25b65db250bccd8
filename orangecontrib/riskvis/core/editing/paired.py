"""Comparing two models on the same cases. Only the cases on which they differ tell anything."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, betaincinv

from ..intervals import Estimate

#: The chance on each side of a 95% interval.
_TAIL = 0.025
_QUANTILES = (np.arange(64) + 0.5) / 64


def _worth(weights: np.ndarray, squares: np.ndarray) -> float:
    """Return the factor that turns sums of these weights into effective numbers of cases."""
    return float(weights.sum() / squares.sum()) if squares.any() else 1.0


def beyond_chance(gained: float, lost: float, squares: float) -> bool:
    """Whether McNemar's exact test, at 5%, tells apart the weights of gained and lost cases.

    `squares` is the sum of their squared weights.
    """
    fewer, more = sorted(each * (gained + lost) / (squares or 1) for each in (gained, lost))
    return bool(more > 0 and betainc(more, fewer + 1, 0.5) < _TAIL)


def _lower_limit(gained: float, lost: float, total: float) -> float:
    """Return the lower limit of (gained - lost) / total, from exact limits of its two factors.

    Those are the share of the cases that differ, and the share of gains among them.
    """
    differ, same = gained + lost, max(total - gained - lost, 0.0)
    if not gained:
        return -float(betaincinv(differ + 1, same, 1 - _TAIL)) if same else -1.0
    clear = betainc(gained, lost + 1, 0.5) < _TAIL
    shape = (differ, same + 1) if clear else (differ + 1, same)
    shares = betaincinv(*shape, _QUANTILES).clip(min=1e-300) if shape[1] else np.ones(1)

    def excess(limit: float) -> float:
        return (
            float(betainc(gained, lost + 1, (0.5 + limit / shares / 2).clip(0, 1)).mean()) - _TAIL
        )

    return float(brentq(excess, *((0, 1) if clear else (-1, 0)), xtol=1e-9))


def mean_difference(
    differences: np.ndarray,
    weights: np.ndarray,
    possible: Iterable[float] = (1.0,),
    squares: np.ndarray | None = None,
) -> Estimate:
    """Return the weighted mean of some cases' differences, with its 95% interval.

    Each difference is 0, or plus or minus one of a few sizes. `possible` names those that count
    even if no case shows them. With one size, the interval excludes 0 exactly if `beyond_chance`;
    the intervals of several sizes are added in squares. For groups of cases, `squares` has the sums
    of their squared weights.
    """
    total, squares = float(weights.sum()), weights**2 if squares is None else squares
    differ = np.flatnonzero(differences)
    differences, own = differences[differ], weights[differ]
    mean = below = above = 0.0
    for size in np.unique(np.r_[np.abs(differences), [*possible]].round(9)).tolist():
        these = np.abs(differences).round(9) == size
        telling = differ[these] if own[these].any() else np.arange(len(weights))
        worth = _worth(weights[telling], squares[telling])
        gained, lost = (
            worth * float(own[these & (sign * differences > 0)].sum()) for sign in (1, -1)
        )
        share = (gained - lost) / (worth * total)
        mean += size * share
        below += (size * (share - _lower_limit(gained, lost, worth * total))) ** 2
        above += (size * (share + _lower_limit(lost, gained, worth * total))) ** 2
    return Estimate(mean, mean - math.sqrt(below), mean + math.sqrt(above))
