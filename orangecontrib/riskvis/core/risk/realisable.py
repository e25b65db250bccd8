"""Which operating points of a cross-validated curve the sent model can realise.

Each fold scores a tree's leaf, or a group of identical rows, a little differently. A threshold
among those scores flags a part of the group, whereas the sent model flags all of it or none.
"""

import numpy as np

from ..tables import row_keys
from .curve import ErrorCurve
from .scores import Scores

#: From this many identical rows, a threshold may not part them.
_LARGE_GROUP = 5
#: A model has few scores if no more than this share of new rows get one that it has not given.
_NEW_SCORES = 0.1
#: So few are not worth a point, such as those of rows that stop at a missing value.
_STRAY_SCORES = 0.03


class Realisable:
    """Finds the operating points that the sent model can realise.

    It compares `risk`, shape (cases,), which has NaN for a case without one, with the sent model's.
    """

    def __init__(self, scores: Scores, target: int | None, risk: np.ndarray) -> None:
        self._scores, self._scored = scores, np.flatnonzero(~np.isnan(risk))
        self._risk = risk[self._scored]
        #: The sent model's risks for the scored cases, if it is not the one that scored them.
        self.final_risk: np.ndarray | None = None
        #: All the risks that it can give, if they are few, as a tree's are.
        self._steps: np.ndarray | None = None
        if scores.final is not None and target is not None:
            final = scores.final.cases[self._scored, target]
            self.final_risk = np.where(np.isnan(final), self._risk, final)
            self._steps = _steps(self.final_risk, scores.final.probes[:, target], self._risk)

    @property
    def further_levels(self) -> np.ndarray:
        """The sent model's risks that thresholds must keep clear of: its steps, or its extremes."""
        if self._steps is not None:
            return self._steps
        if self.final_risk is None:
            return np.empty(0)
        ends = np.array([self.final_risk.min(), self.final_risk.max()])
        return ends[[ends[0] < self._risk.min(), ends[1] > self._risk.max()]]

    def indices(self, curve: ErrorCurve) -> np.ndarray:
        """The realisable points of a curve that has `further_levels`, with both of its ends."""
        indices = np.arange(len(curve))
        if self.final_risk is not None:
            thresholds, disagreement = curve.thresholds, self._disagreement(curve.thresholds)
            # Both ends always stay; and of equals, the threshold with most room around it.
            room = np.r_[np.inf, np.diff(curve.levels), np.inf]
            disagreement[[0, -1]] = -1
            for levels in (self._steps, np.unique(self._risk)):
                if levels is not None:
                    gaps = levels.searchsorted(thresholds[indices])
                    best_first = np.lexsort((-room[indices], disagreement[indices], gaps))
                    indices = indices[best_first[np.unique(gaps[best_first], return_index=True)[1]]]
        if self._scores.resampled:
            whole = ~self._parts_identical_rows(curve.thresholds[indices])
            # Where the folds scatter most groups, as kNN's do, no useful point would be left.
            if 2 * whole[1:-1].sum() >= len(indices) - 2:
                indices = indices[whole]
        return indices

    def _disagreement(self, thresholds: np.ndarray) -> np.ndarray:
        """How many cases only the folds flag, or only the sent model does, if that is more."""
        assert self.final_risk is not None
        below = [
            np.sort(risk).searchsorted(thresholds)
            for risk in (self._risk, self.final_risk, np.minimum(self._risk, self.final_risk))
        ]
        return below[2] - np.minimum(below[0], below[1])

    def _parts_identical_rows(self, thresholds: np.ndarray) -> np.ndarray:
        data, rows = self._scores.data, self._scores.rows[self._scored]
        if not data.domain.attributes:
            return np.zeros(len(thresholds), dtype=bool)
        group = np.unique(row_keys(data.X)[self._scored], return_inverse=True)[1]
        # Repeated tests of one row do not make a group.
        sizes = np.bincount(group[np.r_[True, rows[1:] != rows[:-1]]])
        members = np.flatnonzero(sizes[group] >= _LARGE_GROUP)
        lowest, highest = np.full(len(sizes), np.inf), np.full(len(sizes), -np.inf)
        for risk in (self._risk, self.final_risk):
            if risk is not None:
                np.minimum.at(lowest, group[members], risk[members])
                np.maximum.at(highest, group[members], risk[members])
        begun, ended = (np.sort(each[sizes >= _LARGE_GROUP]) for each in (lowest, highest))
        return begun.searchsorted(thresholds) > ended.searchsorted(thresholds)


def _steps(final: np.ndarray, probes: np.ndarray, folds: np.ndarray) -> np.ndarray | None:
    """All the risks that a model can give, or None if new rows keep getting new ones."""
    levels, sizes = np.unique(final, return_counts=True)
    if 2 * (sizes == 1).sum() > len(levels):
        return None
    if np.isin(probes, levels, invert=True).mean() > _STRAY_SCORES:
        # A forest's votes on its training rows are nearly unanimous; new rows get those between.
        levels = np.union1d(levels, np.intersect1d(probes, folds))
    return levels if np.isin(probes, levels, invert=True).mean() <= _NEW_SCORES else None
