"""Whether risks come true as often as they say."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ..intervals import Estimate
from .cases import RankedCases

#: Shares of the highest risk. They are finer near 0, where a rare class has most of its cases.
_EDGES = np.array([0.02, 0.05, *np.arange(1, 10) / 10])
_LEAST_CASES = 20
_ALPHA = 0.05


class RiskBin(NamedTuple):
    """Cases of similar risk: their mean risk, the share that is the target, and their number."""

    predicted: float
    observed: Estimate
    weight: float
    size: float


def risk_bins(cases: RankedCases) -> list[RiskBin]:
    """The labelled cases in bins of rising risk. A bin with too few is joined to the next."""
    positive, negative = cases.ranked_weights()
    counted = np.flatnonzero(positive + negative)
    if not len(counted):
        return []
    risk, positive, weights = (
        a[counted] for a in (cases.rising_risk, positive, positive + negative)
    )
    cuts = [0]
    for cut in risk.searchsorted(_EDGES * risk[-1]).tolist():
        if min(cut - cuts[-1], len(risk) - cut) >= _LEAST_CASES:
            cuts.append(cut)
    bins = []
    for run in (slice(*ends) for ends in pairwise([*cuts, len(risk)])):
        total, size = weights[run].sum(), cases.scores.effective_size(cases.order[counted[run]])
        observed = Estimate.of_share(float(positive[run].sum()), float(total), size)
        bins.append(RiskBin(float(risk[run] @ weights[run] / total), observed, float(total), size))
    return bins


def miscalibration(bins: list[RiskBin]) -> tuple[float, bool]:
    """The mean gap between predicted and observed risk, and whether it is beyond chance.

    The test is Hosmer and Lemeshow's, with a degree of freedom for each bin.
    """
    predicted, observed, weights, sizes = np.array(
        [(each.predicted, each.observed.value, each.weight, each.size) for each in bins]
    ).T
    variances = (predicted * (1 - predicted)).clip(1e-9) / sizes
    p = chdtrc(len(bins), ((observed - predicted) ** 2 / variances).sum())
    return float(np.average(np.abs(observed - predicted), weights=weights)), bool(p < _ALPHA)
