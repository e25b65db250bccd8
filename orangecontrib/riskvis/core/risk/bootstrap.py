"""How firm a rule's threshold is, by the bootstrap. The scores stay fixed: nothing is refitted."""

from dataclasses import dataclass

import numpy as np

from ..progress import Progress, unwatched
from .cases import RankedCases
from .curve import ErrorCurve
from .threshold_params import ThresholdParams

_MOST_RESAMPLES, _LEAST_RESAMPLES = 400, 50
#: Larger tables, whose thresholds hardly vary, get fewer resamples.
_DRAWN_CASES = 20_000_000
#: With fewer of either class, too many resamples would leave none out.
LEAST_CASES = 5


@dataclass(frozen=True)
class Spread:
    """What a rule gives in resamples of the cases. The ends hold 95% of its thresholds."""

    resamples: int
    low: float
    high: float
    #: The mean of each rate, on the cases that a resample left out.
    miss_rate: float
    false_alarm_rate: float


def flags_all(params: ThresholdParams, cases: RankedCases) -> bool:
    return cases.points.index_at(params.threshold) == 0


def can_resample(params: ThresholdParams, cases: RankedCases) -> bool:
    """Whether a rule has made a choice, among enough cases."""
    chosen = params.rule not in ("own", "manual") and not flags_all(params, cases)
    return chosen and min(cases.effective_sizes) >= LEAST_CASES


def bootstrap(
    params: ThresholdParams, cases: RankedCases, progress: Progress = unwatched
) -> Spread:
    """Resample each class with replacement, apply the rule, and count on the cases left out."""
    rng, points, allowed = np.random.default_rng(0), cases.points, params.allowed_misses(cases)
    unlabelled = ~(cases.is_target | cases.is_other)
    positives, negatives, others = (
        _Stratum(cases, members) for members in (cases.is_target, cases.is_other, unlabelled)
    )
    resamples = int(np.clip(_DRAWN_CASES // len(cases), _LEAST_RESAMPLES, _MOST_RESAMPLES))
    found = np.empty((resamples, 3))
    for step in range(resamples):
        progress(step / resamples)
        draws = [each.draw(rng) for each in (positives, negatives, others)]
        fn, tn, cleared = (
            each.cleared(times)
            for each, times in zip((positives, negatives, others), draws, strict=True)
        )
        cleared = cleared + fn + tn
        curve = ErrorCurve(points.thresholds, tn[-1] - tn, fn, points.levels)
        index = params.pick(curve, cleared[-1] - cleared, allowed)
        # The cases left out must not all fall on one side of the gap that they leave.
        first, after = (cleared.searchsorted(cleared[index], side) for side in ("left", "right"))
        index = 0 if first == 0 else (first + after - 1 + step % 2) // 2
        found[step] = (
            points.thresholds[index],
            positives.cleared_share(draws[0] == 0, index),
            1 - negatives.cleared_share(draws[1] == 0, index),
        )
    low, high = np.quantile(found[:, 0], [0.025, 0.975], method="nearest").tolist()
    return Spread(resamples, low, high, *np.nanmean(found[:, 1:], axis=0).tolist())


class _Stratum:
    """The cases of one class, by rising risk. A row is drawn with all of its tests."""

    def __init__(self, cases: RankedCases, members: np.ndarray) -> None:
        which = cases.order[members[cases.order] & (cases.scores.weights[cases.order] > 0)]
        self._weights = cases.scores.weights[which]
        self._row = np.unique(cases.scores.rows[which], return_inverse=True)[1]
        self._rows = int(self._row.max(initial=-1)) + 1
        #: How many of them each operating point clears.
        self._cuts = cases.risk[which].searchsorted(cases.points.thresholds)

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """How often each case is in a new resample."""
        drawn = rng.integers(max(self._rows, 1), size=self._rows)
        times = np.bincount(drawn, minlength=self._rows)
        return times if self._rows == len(self._row) else times[self._row]

    def cleared(self, times: np.ndarray) -> np.ndarray:
        """The weight of a resample that each operating point clears."""
        return np.concatenate([[0], np.cumsum(times * self._weights)])[self._cuts]

    def cleared_share(self, among: np.ndarray, point: int) -> float:
        weights = self._weights * among
        return float(weights[: self._cuts[point]].sum() / (weights.sum() or np.nan))
