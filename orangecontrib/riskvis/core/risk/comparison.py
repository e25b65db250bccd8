"""Whether one score ranks the same cases better than another."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..intervals import Z95, Estimate
from .auc import mean_and_error, placements
from .cases import RankedCases


class AucDifference(NamedTuple):
    """One AUC minus another, and the two-sided p-value of DeLong's paired test."""

    estimate: Estimate
    p: float = math.nan


def auc_difference(first: RankedCases, second: RankedCases) -> AucDifference:
    """The first AUC minus the second, on the cases that both have scored."""
    shared = ~np.isnan(first.risk) & ~np.isnan(second.risk)
    weights = first.scores.weights * shared
    positive, negative = weights * first.is_target, weights * first.is_other
    if not (positive.any() and negative.any()):
        return AucDifference(Estimate())
    gaps = np.zeros(len(first))
    for sign, cases in ((1, first), (-1, second)):
        order = cases.order
        gaps[order] += sign * placements(cases.rising_risk, positive[order], negative[order])
    gap, error = mean_and_error(gaps, positive, negative, first.sizes_among(np.flatnonzero(shared)))
    p = math.erfc(abs(gap) / error / math.sqrt(2)) if error else float(gap == 0)
    return AucDifference(Estimate(gap, gap - Z95 * error, gap + Z95 * error), p)


def auc_differences(
    every: Sequence[RankedCases], active: RankedCases
) -> dict[RankedCases, AucDifference]:
    """Each other score's AUC minus the active one's, with p-values that allow for their number."""
    found = {cases: auc_difference(cases, active) for cases in every if cases is not active}
    adjusted = holm([each.p for each in found.values()])
    return {cases: found[cases]._replace(p=p) for cases, p in zip(found, adjusted, strict=True)}


def holm(p_values: Sequence[float]) -> list[float]:
    """P-values that allow for their number (Holm). An unknown one stays unknown."""
    values = np.array(p_values, dtype=float)
    known = np.flatnonzero(~np.isnan(values))
    order = known[np.argsort(values[known])]
    values[order] = np.maximum.accumulate(values[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return values.tolist()


def identical_pairs(cases_by_model: Sequence[RankedCases]) -> list[tuple[str, str]]:
    """The names of each two models that give every case the same risk."""
    return [
        (first.scores.name, second.scores.name)
        for first, second in combinations(cases_by_model, 2)
        if len(first) == len(second)
        and math.isclose(first.auc.value, second.auc.value, abs_tol=1e-3)
        and np.allclose(first.risk, second.risk, rtol=1e-9, atol=1e-12, equal_nan=True)
    ]
